"""The classes that a lane has in memory: their writers, timers and checkpoints, and which are stopped."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fbms.alerts.raising import raise_alert
from fbms.common import clock
from fbms.engine.commands import DropAway, DropQuotes, Tick
from fbms.trading import metrics
from fbms.trading.freshness import Freshness
from fbms.trading.leases import LaneLease
from fbms.trading.preloading import classes_in
from fbms.trading.publishing import Committed
from fbms.trading.reading import head_of, heads_of
from fbms.trading.server_faults import SERVER_FAULTS, Superseded
from fbms.trading.store import Store
from fbms.trading.writer import ClassWriter

logger = logging.getLogger(__name__)
RETRY_SECONDS = 30
_NEVER = 2**62


class LoadedClasses:
    """Times are by `clock.steady`."""

    def __init__(self, lease: LaneLease, store: Store, announce: Callable[[Committed], None]) -> None:
        self._lease, self._store, self._announce = lease, store, announce
        self._writers: dict[str, ClassWriter] = {}
        self._timers: dict[str, int] = {}
        self.next_due = _NEVER  # no timer is due before it
        self._unsaved: set[str] = set()
        self._stopped_at: dict[str, int] = {}
        self.freshness = Freshness(lease.fresh_at, lambda: {*classes_in(lease.lane), *self._writers})

    @property
    def fresh_at(self) -> int | None:
        return None if self._stopped_at else self.freshness.as_of

    @property
    def has_unsaved(self) -> bool:
        return bool(self._unsaved)

    def urgency(self, underlying: str) -> tuple[bool, bool]:
        """Lowest for a class that a timer could make trade, and highest for one that must first be loaded."""
        writer = self._writers.get(underlying)
        return writer is None, writer is None or writer.engine.next_timer is None

    def check_against_the_database(self) -> None:
        for underlying, head in heads_of(self._writers).items():
            if head != self._writers[underlying].head:
                raise Superseded(underlying)

    @contextmanager
    def containing_faults(self, underlying: str) -> Iterator[None]:
        """A fault that its writer cannot get past stops the class, and not the rest of the lane."""
        try:
            yield
        except SERVER_FAULTS:
            raise
        except Exception:
            logger.exception("%s is stopped", underlying)
            self._writers.pop(underlying, None)
            self._timers.pop(underlying, None)
            self._unsaved.discard(underlying)
            self._stopped_at[underlying] = clock.steady()
            message = f"{underlying} takes no commands, as it cannot be rebuilt. See the worker's log."
            key = f"{underlying} {head_of(underlying).number}"
            raise_alert("class_stopped", key, message, underlying=underlying)

    def prepare(self, underlying: str) -> ClassWriter | None:
        """The class's writer, with no stale quotes and no timer overdue. None while the class is stopped."""
        self._lease.note_progress()
        if underlying not in self._writers and not self._load(underlying):
            self.freshness.take_stale(underlying)  # it will drop its quotes anyway, if it ever loads
            return None
        # Asked last, since the loading may itself have been the outage.
        if self.freshness.take_stale(underlying):
            self._drop_quotes(self._writers[underlying])
        if writer := self._writers.get(underlying):
            writer.fresh_until = self.freshness.until
            self._fire(underlying)
        return self._writers.get(underlying)

    def after_commit(self, writer: ClassWriter) -> None:
        if writer.checkpoints.due:
            writer.checkpoints.save(writer.engine)
        elif writer.checkpoints.due_when_idle:
            self._unsaved.add(writer.underlying)
        if (due := writer.clock.next_due(writer.engine)) is None:
            self._timers.pop(writer.underlying, None)
        else:
            self._timers[writer.underlying], self.next_due = due, min(self.next_due, due)

    def save_one(self) -> None:
        """For a lane with nothing else to do."""
        if self._unsaved and (writer := self._writers[self._unsaved.pop()]).checkpoints.due_when_idle:
            writer.checkpoints.save(writer.engine)

    def fire_timers(self) -> None:
        if (now := clock.steady()) < self.next_due:
            return
        for underlying in [underlying for underlying, due in self._timers.items() if due <= now]:
            self.prepare(underlying)
        self.next_due = min(self._timers.values(), default=_NEVER)

    def _fire(self, underlying: str) -> None:
        """Any command fires the engine's own timers, but only we drop a silent market."""
        while (due := self._timers.get(underlying, _NEVER)) <= clock.steady():
            metrics.TIMER_LATENESS.observe((clock.steady() - due) / clock.SECOND)
            writer = self._writers[underlying]
            with self.containing_faults(underlying):
                silent = writer.clock.silent_market(writer.engine)
                writer.write_own(DropAway(market=silent) if silent else Tick())
                self.after_commit(writer)

    def _load(self, underlying: str) -> bool:
        stopped_at = self._stopped_at.get(underlying)
        if stopped_at and clock.steady() - stopped_at < RETRY_SECONDS * clock.SECOND:
            return False
        with self.containing_faults(underlying):
            writer = self._writers[underlying] = ClassWriter(
                underlying, self._store, self._announce, self._lease.note_loading
            )
            if self._stopped_at.pop(underlying, None) or writer.lost_commits:
                self.freshness.stale.add(underlying)
            self.after_commit(writer)
        return underlying in self._writers

    def _drop_quotes(self, writer: ClassWriter) -> None:
        writer.fresh_until = None
        if writer.engine.holds_quotes:
            with self.containing_faults(writer.underlying):
                writer.write_own(DropQuotes(before_timers=True))
                self.after_commit(writer)
