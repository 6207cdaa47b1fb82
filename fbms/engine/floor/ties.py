"""Tickets tied to stock. The options trade by the usual rules, and each fill gets its share of the stock."""

from collections.abc import Iterator
from fractions import Fraction

from msgspec.structs import replace

from book.orders import OPPOSITE, SIDES, Side
from book.prices import to_cents
from book.refusal import Refusal
from book.specs import Roots, spec_of
from book.symbols import parse_symbol
from fbms.engine.events import AwayTrade, Event, Execution, Trade
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import Tie
from fbms.engine.floor.ticket import Ticket


def check_tie(ticket: Ticket, tie: Tie, roots: Roots) -> None:
    """House rule: the delta is one that the options could have, so that a wrong sign is caught."""
    if to_cents(tie.stock_price) <= 0:
        raise Refusal("bad_tie", "The stock's price must be above zero.")
    if ticket.strategy and ticket.strategy.has_stock:
        raise Refusal("bad_tie", "The ticket already has a stock leg. Drop that, or the tie.")
    delta, extremes = Fraction(str(tie.delta)), []
    for leg in ticket.legs or [Leg(ticket.symbol, 1)]:
        spec, sign = spec_of(leg.symbol, roots), 1 if parse_symbol(leg.symbol).right == "C" else -1
        extremes.append(sign * leg.ratio * max(spec.shares or 0, spec.multiplier))
    least, most = sum(min(each, 0) for each in extremes), sum(max(each, 0) for each in extremes)
    if not delta:
        raise Refusal("bad_tie", "A delta of 0 has no stock. Give another, or drop the tie.")
    if not least <= delta <= most:
        raise Refusal(
            "bad_tie", f"Bought, this has a delta from {least:,} to {most:,} shares, not {tie.delta}."
        )


def share_out_stock(ticket: Ticket, events: list[Event], with_the_crowd: list[Event]) -> None:
    """House rule: a crowd member takes the other side of the stock. An order on the book takes none."""
    fills = [*_fills(ticket, events)]
    done = ticket.filled - sum(units for _, _, units in fills)
    for trade, side, units in fills:
        stock = ticket.stock_for(done, done := done + units)
        assert stock is not None
        if isinstance(trade, AwayTrade):
            trade.party = replace(trade.party, stock=stock)
            continue
        own, other = f"{side}er", f"{OPPOSITE[side]}er"
        setattr(trade, own, replace(getattr(trade, own), stock=stock))
        if any(trade is each for each in with_the_crowd):
            mirrored = replace(stock, side=OPPOSITE[stock.side])
            setattr(trade, other, replace(getattr(trade, other), stock=mirrored))


def _fills(ticket: Ticket, events: list[Event]) -> Iterator[tuple[Execution | AwayTrade, Side, Fraction]]:
    """Each with the units that it fills. What an order legs is counted by its first leg."""
    keys = {ticket.id, *ticket.orders}
    for event in events:
        if isinstance(event, AwayTrade) and event.id in keys:
            yield event, event.side, Fraction(event.quantity)
        elif isinstance(event, Execution):
            first = ticket.strategy.legs[0] if ticket.strategy and isinstance(event, Trade) else None
            for side in SIDES:
                if getattr(event, side) in keys and (first is None or first.symbol == event.symbol):
                    yield event, side, Fraction(event.quantity, first.ratio if first else 1)
