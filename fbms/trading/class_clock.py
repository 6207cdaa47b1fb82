"""A class's time, and what falls due by it. It keeps its pace whichever way the machine's clock steps."""

from django.conf import settings

from fbms.common import clock
from fbms.engine.machine import Engine

# A step is believed once it has lasted this long, since one forward can never be taken back.
STEP_BELIEVED_AFTER = 60 * clock.SECOND
_SMALLEST_STEP = clock.SECOND // 10


class MachineClock:
    """The time of day, as an offset from `clock.steady`, with any step ignored until it has lasted."""

    def __init__(self) -> None:
        self._offset = clock.now() - clock.steady()
        self._step_seen_at: int | None = None

    def offset(self) -> int:
        machine, steady = clock.now(), clock.steady()
        if abs(machine - steady - self._offset) < _SMALLEST_STEP:
            self._offset, self._step_seen_at = machine - steady, None
        elif (seen_at := self._step_seen_at) is None:
            self._step_seen_at = steady
        elif steady - seen_at >= STEP_BELIEVED_AFTER:
            self._offset, self._step_seen_at = machine - steady, None
        return self._offset


MACHINE = MachineClock()


class ClassClock:
    """The machine's time, but it never goes back. If it is left ahead, it waits while the class is closed."""

    def __init__(self) -> None:
        self._offset = MACHINE.offset()
        self._stepped_to = 0

    def now(self, engine: Engine) -> int:
        behind, steady = MACHINE.offset() - self._offset, clock.steady()
        if behind >= _SMALLEST_STEP:
            if engine.next_timer is None:
                self._offset += behind
                self._stepped_to = steady + self._offset
        elif behind > 0 or (engine.market.settings.state == "closed" and self.next_due(engine) is None):
            self._offset += behind
        return steady + self._offset_for(engine, steady)

    def next_due(self, engine: Engine) -> int | None:
        """When a command of our own is next needed, by `clock.steady`."""
        due = min(filter(None, (engine.next_timer, *self._silence_ends(engine).values())), default=None)
        return due and due - self._offset_for(engine, clock.steady())

    def silent_market(self, engine: Engine) -> str | None:
        """House rule: an away market that sends no quote in a class for a set time has its quotes dropped."""
        now = self.now(engine)
        return next((market for market, ends in self._silence_ends(engine).items() if ends <= now), None)

    def _offset_for(self, engine: Engine, steady: int) -> int:
        """Never behind the journal, which a worker with another clock may have written."""
        self._offset = max(self._offset, engine.market.now - steady)
        return self._offset

    def _silence_ends(self, engine: Engine) -> dict[str, int]:
        """The engine remembers when each market last quoted, so a restart neither hastens nor delays this."""
        allowed = round(settings.AWAY_SILENCE_SECONDS * clock.SECOND)
        quoted = engine.desks.router.last_quoted_at
        return {market: max(at, self._stepped_to) + allowed for market, at in quoted.items()}
