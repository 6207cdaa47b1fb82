"""Orders as they are recorded, and back again."""

from auctions.strategy import Strategy, is_strategy
from book.orders import Order, status_of
from book.prices import to_cents, to_text
from fbms.engine.commands import NewOrder
from fbms.engine.events import OrderState
from fbms.engine.fields import legs_of
from fbms.engine.terms import Terms

ORDER_TERMS = Terms(NewOrder, Order, OrderState)


def order_state(order: Order, command: int = 0, at: int = 0) -> OrderState:
    # Python makes a call with over 15 keywords through a dict, at three times the cost.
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
        status=status_of(order),
        tif=order.tif,
        route=order.route,
        party=order.party,
        received_at=order.received_at,
        time=order.time,
    )
    state.command, state.at = command, at
    ORDER_TERMS.into_state(order, state)
    if order.held:
        state.held_at = to_text(order.resting_at)
    if is_strategy(order.symbol):
        state.legs = legs_of(Strategy.from_key(order.symbol), order.party.by_leg)
    return state


def order_from_state(state: OrderState) -> Order:
    """It is on no book yet, and so is not held."""
    order = Order(
        state.id, state.symbol, state.side, state.quantity, state.left, to_cents(state.price), state.party
    )
    ORDER_TERMS.from_state(state, order)
    return order
