"""House rule: what a cross first takes from the book was sent there, as a route that could not wait."""

from collections.abc import Iterator

from book.orders import OPPOSITE, SIDES, SIGN, Side
from book.prices import to_cents
from fbms.engine.events import ComplexTrade, Execution
from fbms.engine.fields import Leg
from fbms.engine.floor.events import TicketState
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.orders import FirmOrder
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.step import Step, stand_in
from fbms.posttrade.cat.terms import Session
from fbms.trading.ids import qualify


def sweep_records(step: Step, reporter: Reporter, session: Session) -> Iterator[Record | Gap]:
    """One route for each ticket in each cross, for all that it took, at the worst of its prices."""
    for place, ((_, key, side), trades) in enumerate(_taken_from_the_book(step).items(), 1):
        ticket = step.states[key]
        if ticket.firm != reporter.code:
            continue
        worst = max(trades, key=lambda trade: SIGN[side] * to_cents(trade.price))
        name = f"{step.underlying}-{step.number}-B{place}"
        route = stand_in(
            id=qualify(ticket.firm, name),
            kind="order",
            symbol=ticket.symbol,
            legs=[Leg(leg.symbol, leg.ratio) for leg in worst.legs]
            if isinstance(worst, ComplexTrade)
            else None,
            side=side,
            quantity=sum(trade.quantity for trade in trades),
            price=worst.price,
            tif="ioc",
            party=ticket.party,
            received_at=worst.at,
        )
        order = FirmOrder(ticket, reporter, session, name, worst.at)
        yield from order.if_complete([order.routed(route)])


def _taken_from_the_book(step: Step) -> dict[tuple[str, str, Side], list[Execution]]:
    """By cross, ticket and side."""
    taken: dict[tuple[str, str, Side], list[Execution]] = {}
    for trade in step.caused:
        if isinstance(trade, Execution) and trade.cross:
            for side in SIDES:
                key = getattr(trade, side)
                if isinstance(step.states.get(key), TicketState) and step.was_booked(trade, OPPOSITE[side]):
                    taken.setdefault((trade.cross, key, side), []).append(trade)
    return taken
