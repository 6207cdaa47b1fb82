"""What came of it."""

from collections.abc import Iterable
from typing import NamedTuple

from book.orders import OPPOSITE, Party
from book.prices import to_cents, to_text
from fbms.engine import events, records
from fbms.engine.events import Event
from fbms.engine.floor import events as floor
from fbms.oversight.audit.explain import passed_over
from fbms.oversight.audit.narration import phrases
from fbms.oversight.audit.narration.phrases import listed
from fbms.oversight.wording import series_name, terms, tied_stock, words

# By the state that comes with them, or by their command.
_SAID_ALREADY = (events.Routed, floor.Returned, floor.Responded, floor.CrowdAsked, events.RulesChanged)


class Line(NamedTuple):
    """`tone` is a class of the style sheet. `trade` and `key` lead to a trade's page and a timeline."""

    text: str
    tone: str = ""
    trade: str = ""
    key: str = ""


def tell_events(referenced: Iterable[tuple[Event, str]]) -> list[Line]:
    """Events paired with their trades' references. Who got what share is left for the trade's own page."""
    lines = []
    for event, reference in referenced:
        if isinstance(event, events.Allocated):
            lines += [
                Line(f"At {event.price}, {each.id} was {each.why}", "warn", key=each.id)
                for each in passed_over(event)
            ]
        elif not isinstance(event, _SAID_ALREADY):
            lines.append(
                _dealt(event, reference) or _state(event) or _notice(event) or Line(phrases.plainly(event))
            )
    return lines


def _dealt(event: Event, reference: str) -> Line | None:
    match event:
        case events.Execution():
            dealt = terms(event.quantity, series_name(event.symbol), event.price)
            marked = ", as a cabinet trade" if getattr(event, "cabinet", False) else ""
            stock = _stock((event.buy, event.buyer), (event.sell, event.seller))
            return Line(f"{event.buy} bought {dealt} from {event.sell}{marked}{stock}", "good", reference)
        case events.AwayTrade():
            verb = "bought" if event.side == "buy" else "sold"
            dealt = terms(event.quantity, series_name(event.symbol), event.price)
            stock = _stock((event.id, event.party))
            return Line(f"{event.id} {verb} {dealt} on {event.market}{stock}", "good", reference)
        case records.FillSplit():
            return Line(f"The {event.side} clears as {phrases.split_parts(event.parts)}", trade=event.trade)
        case records.Corrected():
            outcome = {"bust": "void", "reprice": "repriced", "resize": f"for {event.quantity or 0:,}"}
            return Line(f"The trade is {outcome[event.action]}", "warn", event.trade)
        case records.Reassigned():
            return Line(f"The {event.side}er is {getattr(event.stands, event.side)}", "warn", event.trade)
        case records.Recleared():
            return Line(f"The {event.side} clears as {event.clearing}", "warn", event.trade)
    return None


def _stock(*sides: tuple[str, Party]) -> str:
    shares = listed(*(f"{key} is to {tied_stock(party.stock)}" for key, party in sides if party.stock))
    return shares and f". Stock, for execution elsewhere: {shares}"


def _state(event: Event) -> Line | None:
    match event:
        case events.OrderState():
            return Line(_order_state(event), "dim", key=event.id)
        case floor.TicketState(status="recorded") if getattr(event, "offered", False):
            waiting = f"{event.quantity:,} at {event.price or 'the market'}"
            return Line(
                f"Ticket {event.id} is offered: {waiting}, for a broker to accept", "dim", key=event.id
            )
        case floor.TicketState():
            progress = listed(
                f"{event.filled:,} of {event.quantity:,} filled",
                event.working and f"{event.working:,} working on the book",
                event.left and f"{event.left:,} left with {event.broker or 'no broker yet'}",
            )
            return Line(f"Ticket {event.id} is {words(event.status)}: {progress}", "dim", key=event.id)
        case floor.CrossState() if event.status in ("waiting", "returned"):
            outcome = "is waiting" if event.status == "waiting" else "was returned"
            return Line(
                f"Cross {event.id} {outcome} ({words(event.reason)}). {event.message}", "warn", key=event.id
            )
        case floor.CrossState():
            return Line(
                f"{'Verbal trade' if event.because else 'Cross'} {event.id} was {event.status}",
                "dim",
                key=event.id,
            )
        case events.RouteState(status="pending"):
            sent = f"{event.side} {event.quantity:,} at {event.price}"
            return Line(f"Routed to {event.market} as {event.id}: {sent}")
        case events.RouteState():
            return Line(
                f"{event.market} filled {event.filled:,} of {event.quantity:,} on route {event.id}", "dim"
            )
        case events.ClassState():
            return Line(
                listed(
                    f"The class is {words(event.state)}",
                    event.date and f"trading date {event.date}",
                    event.reason,
                )
            )
    return None


def _order_state(order: events.OrderState) -> str:
    side, price = order.side, order.price
    if order.reversed:
        side, price = OPPOSITE[side], price and to_text(-to_cents(price))
    than = "worse" if order.gained and order.gained.startswith("-") else "better"
    progress = listed(
        f"{order.filled:,} of {order.quantity:,} filled",
        order.routed and f"{order.routed:,} routed away",
        order.left and f"{order.left:,} left to {side} at {price or 'the market'}",
        order.held_at and f"held at {order.held_at} by the away market",
        order.waits_for
        and ("in the PIXL" if order.waits_for == "pixl" else f"waiting for its stop of {order.stop}"),
        order.gained and f"${order.gained.lstrip('-')} {than} than the start price",
    )
    kind = "Initiating order" if order.kind == "initiating" else order.kind.capitalize()
    return f"{kind} {order.id} is {words(order.status)}: {progress}"


def _notice(event: Event) -> Line | None:
    match event:
        case events.Rejected():
            return Line(f"Refused ({words(event.reason)}). {event.message}", "bad")
        case events.Elected():
            return Line(f"The stop order {event.id} was elected by {event.why}", "warn", key=event.id)
        case floor.Flagged():
            return Line(f"Flagged ({words(event.reason)}). {event.message}", "warn", key=event.id)
        case events.Cancelled():
            return Line(f"Cancelled {event.quantity:,} of {event.id}{event.why and f': {event.why}'}", "warn")
        case floor.Announced(status="open", left=0):
            return Line("Nothing is left for the crowd", "dim")
        case floor.Announced(status="open"):
            market = phrases.two_sided(event.bid, event.ask)
            tied = event.stock and f"tied to {tied_stock(event.stock)}"
            heard = listed(f"{event.left:,} to {event.side}", tied, f"represented on a market of {market}")
            return Line(f"The crowd hears {heard}")
        case floor.Announced():
            return Line(f"{event.key} has left the crowd", "dim")
        case events.AuctionStarted():
            return Line(f"A {event.kind.upper()} began, for {(event.ends_at - event.at) // 1000:,} ms")
        case events.AuctionEnded():
            ending = "was interrupted" if event.interrupted else "ended"
            ending += f", and {event.volume:,} traded" if event.volume or not event.interrupted else ""
            return Line(f"The {event.kind.upper()} in [{series_name(event.symbol)}] {ending}")
        case events.Listed() | events.Delisted():
            return Line(f"{type(event).__name__} {phrases.some_series(event.symbols) or 'no series'}")
        case events.MakerState():
            setting = f"{'has tripped' if event.pulled else 'is set'} at {event.percent:,}%"
            return Line(f"The risk monitor of {event.member} {setting} in {event.window_ms:,} ms", "dim")
        case events.StockState():
            return Line(f"The stock is {'open' if event.bid and event.ask else 'not open'}", "dim")
        case events.QuotesPulled():
            return Line(f"The quotes of {event.member} were pulled", "warn")
    return None
