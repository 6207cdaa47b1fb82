"""A trade with all that has happened to it, from the journal rows of any day."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from book.symbols import is_option
from fbms.engine.commands import Tick
from fbms.engine.events import AwayTrade, Execution
from fbms.engine.records import Corrected, FillSplit, Reassigned, Recleared
from fbms.members.history import FirmHistory
from fbms.posttrade.cat.journal import steps_numbered
from fbms.posttrade.cat.step import Step
from fbms.posttrade.fills import Fill, fills_by
from fbms.trading.ids import with_references
from fbms.trading.models import Amendment, Trade
from fbms.trading.projection import Projection
from fbms.trading.standing import Standing, amendments_of

_AMENDING = (FillSplit, Corrected, Reassigned, Recleared)


@dataclass
class Deal:
    """`step` made it. `legs` are its options: a stock leg is traded, and so reported, elsewhere."""

    reference: str
    step: Step
    legs: list[Trade] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)

    def history(self, firms: FirmHistory) -> Iterator[tuple[Amendment | None, list[Fill]]]:
        """The fills that stand: as it traded, and after each amendment."""
        standing = Standing()
        for amendment in (None, *self.amendments):
            if amendment:
                standing.take(amendment.event)
            fills = (fill for leg in self.legs for fill in fills_by(leg, standing, firms))
            yield amendment, [] if standing.busted else [*fills]


def floor_trades(step: Step) -> Iterator[str]:
    """The references of those made by a cross or a verbal report."""
    if '"cross":"' in step.events:
        for event, reference in with_references(step.underlying, step.caused):
            if isinstance(event, Execution) and event.cross:
                yield reference


def amended_trades(step: Step) -> Iterator[str]:
    if step.kind in ("split", "correct", "reassign", "reclear"):
        yield from (event.trade for event in step.caused if isinstance(event, _AMENDING))


def deals_in(page: list[Step]) -> dict[str, Deal]:
    """By reference, each that these steps made on the floor or amended. It takes two queries."""
    numbers = {
        reference: int(number)
        for step in page
        for reference in (*floor_trades(step), *amended_trades(step))
        if (number := reference.removeprefix(f"{step.underlying}-").partition("-")[0]).isdecimal()
    }
    if not numbers:
        return {}
    steps = {step.number: step for step in page}
    steps |= steps_numbered(page[0].underlying, {*numbers.values()} - steps.keys())
    deals: dict[str, Deal] = {}
    for step in (steps[number] for number in {*numbers.values()} & steps.keys()):
        for leg in _legs_traded(step):
            if leg.reference in numbers and is_option(leg.symbol):
                deals.setdefault(leg.reference, Deal(leg.reference, step)).legs.append(leg)
    for amendment in amendments_of(deals.keys()):
        deals[amendment.reference].amendments.append(amendment)
    return deals


def _legs_traded(step: Step) -> Iterable[Trade]:
    """The rows that it committed, which may since have been archived."""
    projection = Projection(step.underlying)
    trades = (event for event in step.caused if isinstance(event, (Execution, AwayTrade)))
    projection.add_events(Tick(), trades, step.number, step.at, step.day)
    for row in projection.tables().get(Trade, ()):
        leg = Trade(**row)
        leg.event = row["state"]
        yield leg
