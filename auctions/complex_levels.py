"""Complex orders by the net price at which they stand, and who gets what at one such price."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from auctions.leg_prices import NetMarket
from auctions.views import Interest
from book.allocation import Allocation
from book.orders import Order, Side
from book.queues import Merged, SizedQueue, by_time, left_in_time_order


class Ranks(Merged):
    """The orders at one net price, kept by their step of the allocation."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__(*(SizedQueue() for _ in range(5)))

    def add(self, order: Order) -> None:
        self._queue_for(order).add(order)

    def remove(self, order: Order) -> None:
        self._queue_for(order).remove(order)

    def steps(self) -> tuple[Merged, SizedQueue, SizedQueue, SizedQueue]:
        customers, makers, others, last, whole_customers = self.queues
        return Merged(customers, whole_customers), makers, others, last

    def left_of(self, quantity: int) -> int:
        """What `ComplexLevel.allocate` would leave."""
        customers, makers, others, last, whole_customers = self.queues
        if whole_customers:
            quantity = left_in_time_order(quantity, customers, (whole_customers,)) + customers.size
        quantity = max(0, quantity - customers.size - makers.size - others.size)
        return left_in_time_order(quantity, (), (last,)) if quantity and last else quantity

    def _queue_for(self, order: Order) -> SizedQueue:
        step = _step(order)
        return self.queues[-1 if order.whole and not step else step]


def _step(order: Order) -> int:
    if order.party.origin == "customer":
        return 0
    return 3 if order.whole else 1 if order.party.origin == "market_maker" else 2


class ComplexLevel(NamedTuple):
    """The complex orders that would trade at one net price, oldest first."""

    price: int
    orders: Collection[Order]

    def ranked(self) -> tuple[list[Order], list[Order], list[Order], list[Order]]:
        """Customers, market makers, the others, and non-customers' AON and FOK orders."""
        steps: tuple[list[Order], list[Order], list[Order], list[Order]] = [], [], [], []
        for order in self.orders:
            steps[_step(order)].append(order)
        return steps

    def allocate(self, quantity: int, customers_only: bool = False) -> Allocation:
        """Customers in time order, makers pro rata, then others pro rata (PHLX Rule 1080.07(d)(ii)(C)).

        House rule: odd lots go in time order, and AON and FOK orders that are not customers' come last.
        """
        orders = self.orders
        customers, makers, others, last = orders.steps() if isinstance(orders, Ranks) else self.ranked()
        allocation = Allocation(quantity)
        allocation.in_time_order(customers)
        if not customers_only:
            allocation.pro_rata(makers, "makers pro rata")
            allocation.pro_rata(others)
            allocation.in_time_order(last)
        return allocation

    def interest(self) -> Iterator[Interest]:
        for orders in self.ranked():
            for order in orders:
                yield Interest(self.price, order.left, order.party.origin == "customer", order.aon)


def complex_levels(orders: Iterable[Order], side: Side, market: NetMarket) -> list[ComplexLevel]:
    """House rule: each complex order stands at the nearest permitted price within its limit. Best first."""
    by_price: dict[int, list[Order]] = {}
    for order in sorted(orders, key=by_time):
        if (price := market.within(side, order.limit)) is not None:
            by_price.setdefault(price, []).append(order)
    return [ComplexLevel(price, by_price[price]) for price in sorted(by_price, reverse=side == "buy")]
