"""Why a trade went as it did, from the allocations recorded with it."""

from collections.abc import Iterator
from typing import NamedTuple

from fbms.engine.codec import decode_events
from fbms.engine.events import Allocated, Event, Execution, Standing
from fbms.trading.ids import with_references
from fbms.trading.models import JournalEntry


class Sharing(NamedTuple):
    """`party` is the one of those standing who is in this trade; nobody, at a price that was passed over."""

    allocated: Allocated
    party: str | None
    in_the_crowd: bool

    @property
    def total(self) -> int:
        return sum(each.got for each in self.allocated.standing)


def sharings_of(reference: str, entry: JournalEntry) -> list[Sharing]:
    run: list[Allocated] = []
    previous: Event | None = None
    for event, its_reference in with_references(entry.underlying, decode_events(entry.events)):
        if isinstance(event, Allocated):
            run = [*run, event] if isinstance(previous, Allocated) else [event]
        elif its_reference == reference and isinstance(event, Execution):
            return [*_bearing_on(event, run)]
        previous = event
    return []


def passed_over(allocated: Allocated) -> list[Standing]:
    """The all-or-none orders whose turn came, and which did not fit."""
    return [each for each in allocated.standing if not each.got and "all-or-none for" in each.why]


def _bearing_on(trade: Execution, run: list[Allocated]) -> Iterator[Sharing]:
    """Allocations come together just before their trades. A cross's last one is among its contras."""
    for allocated in run:
        party = trade.buy if allocated.side == "buy" else trade.sell
        served = {each.id for each in allocated.standing if each.got}
        in_the_crowd = bool(trade.cross) and allocated is run[-1]
        if allocated.symbol != trade.symbol:
            continue
        # A cross may have cleared the book at several prices. A COLA may trade away from the one stood at.
        if party in served and (in_the_crowd or not trade.cross or allocated.price == trade.price):
            yield Sharing(allocated, party, in_the_crowd)
        elif allocated.standing and not served:
            yield Sharing(allocated, None, in_the_crowd)
