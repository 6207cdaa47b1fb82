"""House rule: an order that works a ticket on the book stays inside that ticket."""

from msgspec.structs import replace

from auctions.strategy import stored_form
from book.orders import Order, Party
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.commands import NewOrder
from fbms.engine.floor.ticket import Ticket
from fbms.engine.versions import ORDERS_TAKE_THEIR_TICKETS_ACCOUNT


def check_new_order(ticket: Ticket, command: NewOrder) -> None:
    """It has the ticket's instrument, side, origin and AON, within its limit and what it has left."""
    symbol, side, limit = command.symbol, command.side, to_cents(command.price)
    if command.legs:
        entered = stored_form(command.legs)
        symbol, side = entered.strategy.key, entered.side(side)
        limit = None if limit is None else entered.net(limit)
    if symbol != ticket.symbol:
        raise _outside("The order must be in the ticket's series or strategy.")
    if side != ticket.stored_side:
        raise _outside(f"The ticket is to {ticket.side}, and the order is on the other side.")
    if command.origin != ticket.party.origin:
        raise _outside(f"The order must have the ticket's origin, {ticket.party.origin.replace('_', ' ')}.")
    if command.aon != ticket.aon:
        raise _outside(f"The ticket is {'' if ticket.aon else 'not '}all-or-none, and the order must match.")
    _check_size_and_limit(ticket, command.quantity, ticket.left, limit)


def party_working(ticket: Ticket, own: Party, rules: int) -> Party:
    """It has the ticket's client, and its account and each leg's opening or closing unless given."""
    if rules >= ORDERS_TAKE_THEIR_TICKETS_ACCOUNT and not own.account:
        own = replace(own, account=ticket.party.account)
    by_leg = (ticket.party.by_leg or {}) | (own.by_leg or {})
    return replace(own, by_leg=by_leg or None, client=ticket.party.client or own.client)


def check_replaced_order(ticket: Ticket, order: Order, quantity: int, limit: int | None) -> None:
    _check_size_and_limit(ticket, quantity, order.quantity + ticket.left, limit)


def why_orders_no_longer_fit(amended: Ticket) -> Refusal | None:
    if not amended.working:
        return None
    advice = "Replace or cancel the order on the book first."
    if amended.left < 0 or (amended.aon and amended.left):
        return _outside(f"{amended.filled} have filled and {amended.working} are working. {advice}")
    for order in amended.orders.values():
        if (order.left or order.routed) and not amended.accepts(order.limit):
            return _outside(f"The new limit would leave a working order outside it. {advice}")
        if (order.left or order.routed) and order.party.origin != amended.party.origin:
            return _outside("An order is working with the old origin. Cancel it first.")
    return None


def _check_size_and_limit(ticket: Ticket, quantity: int, available: int, limit: int | None) -> None:
    if quantity > available:
        raise _outside(f"The ticket has only {available} for this order, not {quantity}.")
    if ticket.aon and quantity < available:
        raise _outside(f"The ticket is all-or-none, so the order must be for all {available}.")
    if not ticket.accepts(limit):
        raise _outside(f"The order needs a limit within the ticket's, {to_text(ticket.limit)}.")


def _outside(message: str) -> Refusal:
    return Refusal("outside_ticket", message)
