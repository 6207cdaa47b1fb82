"""Loads the classes that no command has asked for yet, so that their timers fire and stale quotes go."""

import threading
from collections.abc import Callable, Collection

from fbms.common import clock
from fbms.listings.models import OptionClass
from fbms.trading.directory import lane_of
from fbms.trading.models import Condition, Cross

# A busy lane gives it a fifth of its time.
_BUSY_PAUSE = 4
# A worker's lanes share one core, so only one preloads at a time.
_turn = threading.Lock()


def classes_in(lane: int) -> list[str]:
    return [name for pk, name in OptionClass.objects.values_list("pk", "underlying") if lane_of(pk) == lane]


class Preloader:
    def __init__(self, lane: int) -> None:
        auctions, crosses = Condition.objects.filter(kind="auction"), Cross.objects.all()
        timed = {
            name
            for rows in (auctions, crosses)
            for name in rows.filter(live=True).values_list("underlying", flat=True)
        }
        self._unloaded = sorted(classes_in(lane), key=timed.__contains__)  # taken from the end
        self._not_before = 0

    def has_work(self, stale: Collection[str]) -> bool:
        return bool(self._unloaded or stale)

    def work(self, prepare: Callable[[str], object], stale: Collection[str], idle: bool) -> None:
        """Prepares at most one class."""
        began = clock.steady()
        if self.has_work(stale) and (idle or began >= self._not_before) and _turn.acquire(blocking=False):
            try:
                prepare(self._unloaded.pop() if self._unloaded else next(iter(stale)))
            finally:
                _turn.release()
            self._not_before = clock.steady() + _BUSY_PAUSE * (clock.steady() - began)
