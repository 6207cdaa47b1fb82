"""House rule: after an outage, makers' and away quotes are stale, and are dropped before they can trade."""

from collections.abc import Callable, Iterable

from fbms.common import clock

OUTAGE_SECONDS = 7


class Freshness:
    """An outage is any time for which a lane answered nothing, whether it was dead, frozen, slow or loading.

    Times are by `clock.steady`.
    """

    def __init__(self, as_of: int | None, classes: Callable[[], Iterable[str]]) -> None:
        self._served_through, self._classes = as_of, classes
        self.stale: set[str] = set()

    @property
    def as_of(self) -> int | None:
        """For the lane's next owner: when every class's quotes were last known to be fresh."""
        return None if self.stale else self._served_through

    @property
    def until(self) -> int:
        """When an outage will have begun, if nothing is served meanwhile."""
        return (self._served_through or 0) + OUTAGE_SECONDS * clock.SECOND

    def note_served(self, through: int) -> None:
        """All that had been sent by then has been answered."""
        self._look_for_an_outage()
        self._served_through = max(self._served_through or 0, through)

    def take_stale(self, underlying: str) -> bool:
        """Ask just before each write. If it is true, drop the quotes first."""
        self._look_for_an_outage()
        stale = underlying in self.stale
        self.stale.discard(underlying)
        return stale

    def _look_for_an_outage(self) -> None:
        now = clock.steady()
        if self._served_through is None or now > self.until:
            self.stale.update(self._classes())
            self._served_through = now
