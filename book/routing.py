"""Which orders go to other exchanges, and the routes that carry them (PHLX Rule 1080(m))."""

from collections.abc import Callable

from msgspec import Struct

from book.orders import OPPOSITE, PUBLIC_ORIGINS, SIGN, Order, Origin, Routing, Side
from book.prices import to_text
from book.refusal import Refusal
from book.series import Series

MayRoute = Callable[[Order], bool]


class Route(Struct, gc=False):
    """An intermarket sweep order that has not been answered."""

    id: str
    order: str
    market: str
    quantity: int
    price: int
    sent_at: int
    time: int = 0


def default_routing(origin: Origin) -> Routing:
    """A published rule."""
    return "srch" if origin in PUBLIC_ORIGINS else "find"


def never_routes(_: Order) -> bool:
    return False


def routes_on_receipt(order: Order) -> bool:
    """Anyone's FIND order does, and any order that routes at all times (SR-Phlx-2012-41)."""
    return routes_at_any_time(order) or (order.route == "find" and not (order.aon or order.immediate))


def routes_at_any_time(order: Order) -> bool:
    """Only a customer's or a professional's SRCH order (SR-Phlx-2012-41)."""
    return (
        order.route == "srch" and order.party.origin in PUBLIC_ORIGINS and not (order.aon or order.immediate)
    )


def routes_in_an_opening(order: Order) -> bool:
    """Only customers' and professionals' orders (SR-Phlx-2012-41)."""
    return order.party.origin in PUBLIC_ORIGINS and routes_on_receipt(order)


def searching(series: Series, side: Side) -> list[Order]:
    """Resting SRCH orders that an away quote locks or crosses: best price, then oldest (SR-Phlx-2012-41)."""
    away = series.away[OPPOSITE[side]].best
    reached = [] if away is None else series.sides[side].reaching(away)
    return sorted(
        filter(routes_at_any_time, reached), key=lambda order: (-SIGN[side] * (order.limit or 0), order.time)
    )


def check_result(route: Route, side: Side, quantity: int, price: int) -> None:
    """House rule: a route fills no more than was sent, and at no worse a price."""
    if quantity > route.quantity:
        raise Refusal("bad_route_result", f"Route {route.id} was for {route.quantity}, not {quantity}.")
    if SIGN[side] * (price - route.price) > 0 or (quantity and price <= 0):
        raise Refusal(
            "bad_route_result",
            f"Route {route.id} was to {side} at {to_text(route.price)}, and cannot fill at {to_text(price)}.",
        )
