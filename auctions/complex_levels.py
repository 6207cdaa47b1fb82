"""Complex orders by the net price at which they stand, and who gets what at one such price."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from auctions.leg_prices import NetMarket
from auctions.views import Interest
from book.allocation import Allocation
from book.matching import by_time
from book.orders import Order, Side


class ComplexLevel(NamedTuple):
    """The complex orders that would trade at one net price, oldest first."""

    price: int
    orders: list[Order]

    def ranked(self) -> tuple[list[Order], list[Order], list[Order], list[Order]]:
        """Customers, market makers, the others, and non-customers' AON and FOK orders."""
        customers, makers, others, last = [], [], [], []
        for order in self.orders:
            if order.party.origin == "customer":
                customers.append(order)
            elif order.whole:
                last.append(order)
            elif order.party.origin == "market_maker":
                makers.append(order)
            else:
                others.append(order)
        return customers, makers, others, last

    def allocate(self, quantity: int, customers_only: bool = False) -> Allocation:
        """Customers in time order, makers pro rata, then others pro rata (PHLX Rule 1080.07(d)(ii)(C)).

        House rule: odd lots go in time order, and AON and FOK orders that are not customers' come last.
        """
        customers, makers, others, last = self.ranked()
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
