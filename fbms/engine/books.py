"""Every desk that holds orders, as the floor and the trading day see them: as one."""

from collections.abc import Callable, Iterable

from auctions.pixl import WAITS_FOR_PIXL
from auctions.strategy import is_strategy
from book.orders import Order, Side
from book.queues import by_time
from book.refusal import Refusal
from book.stops import WAITS_FOR_STOP
from fbms.engine.complex import ComplexDesk
from fbms.engine.pixl import PixlDesk
from fbms.engine.simple import SimpleDesk
from fbms.engine.stops import StopDesk


class ElectronicBooks:
    def __init__(self, simple: SimpleDesk, complex_desk: ComplexDesk) -> None:
        self.simple = simple
        self.complex = complex_desk
        self.stops = StopDesk(simple)
        self.pixl = PixlDesk(simple.market)

    def desk_for(self, order: Order) -> SimpleDesk | ComplexDesk:
        return self.complex if is_strategy(order.symbol) else self.simple

    def check_cancellable(self, order: Order) -> None:
        self.complex.check_not_auctioned(order)
        if order.waits_for == WAITS_FOR_PIXL and order.kind != "response":
            raise Refusal("in_auction", "The order is in a PIXL, and cannot be changed.")

    def withdraw(self, order: Order, why: str) -> None:
        if not order.withdrawn and (order.left or order.routed):
            order.withdrawn = order.routed > 0
            if order.waits_for == WAITS_FOR_STOP:
                self.stops.cancel(order, why)
            elif order.waits_for == WAITS_FOR_PIXL:
                self.pixl.cancel(order, why)
            else:
                self.desk_for(order).cancel(order, why)

    def resume_waiting(self, pixl_ends_at: Callable[[str], int]) -> None:
        """After a restart, for the orders that are on no book."""
        waiting = sorted(
            (order for order in self.simple.market.orders.values() if order.waits_for), key=by_time
        )
        self.pixl.resume((order for order in waiting if order.waits_for == WAITS_FOR_PIXL), pixl_ends_at)
        for order in waiting:
            if order.waits_for == WAITS_FOR_STOP:
                self.stops.wait(order)

    def booked_complex(self, key: str, side: Side) -> Iterable[Order]:
        book = self.complex.strategies.books.get(key)
        return book.sides[side] if book else ()

    def fill_complex(self, order: Order, quantity: int) -> None:
        self.complex.trader.fill(self.complex.strategies.books[order.symbol], order, quantity)
