"""Orders as they are recorded, and back again."""

from auctions.strategy import Strategy, is_strategy
from book.orders import Order
from book.prices import to_cents, to_text
from fbms.engine.events import OrderState
from fbms.engine.fields import legs_of


def order_state(order: Order) -> OrderState:
    # The rarer fields are set apart: CPython is several times slower at a call with over 15 keywords.
    state = OrderState(
        firm=order.party.firm,
        id=order.id,
        kind=order.kind,
        symbol=order.symbol,
        side=order.side,
        quantity=order.quantity,
        filled=order.filled,
        left=order.left,
        price=to_text(order.limit),
        status=order.status,
        tif=order.tif,
        route=order.route,
        party=order.party,
        received_at=order.received_at,
        time=order.time,
    )
    state.aon, state.ticket = order.aon, order.ticket
    if order.routes_sent:
        state.routed, state.routes_sent, state.withdrawn = order.routed, order.routes_sent, order.withdrawn
    if order.held:
        state.held_at = to_text(order.resting_at)
    if is_strategy(order.symbol):
        state.legs = legs_of(Strategy.from_key(order.symbol))
        state.reversed, state.do_not_auction = order.reversed, order.do_not_auction
    return state


def order_from_state(state: OrderState) -> Order:
    """It is on no book yet, and so is not held."""
    return Order(
        id=state.id,
        symbol=state.symbol,
        side=state.side,
        quantity=state.quantity,
        left=state.left,
        limit=to_cents(state.price),
        party=state.party,
        kind=state.kind,
        tif=state.tif,
        aon=state.aon,
        route=state.route,
        ticket=state.ticket,
        received_at=state.received_at,
        time=state.time,
        filled=state.filled,
        routed=state.routed,
        routes_sent=state.routes_sent,
        withdrawn=state.withdrawn,
        reversed=state.reversed,
        do_not_auction=state.do_not_auction,
    )
