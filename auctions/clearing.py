"""Clearing the book: what one side of a cross would first trade with the priority interest opposite it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from auctions.leg_prices import NetMarket
from auctions.views import Interest, step_one
from book.allocation import Allocation, Entitlement, Rotation, Share
from book.levels import Level
from book.matching import Match, Plan, allocate, by_time, resting_interest
from book.orders import OPPOSITE, SIGN, Order, Side
from book.series import Series


class ComplexLevel(NamedTuple):
    """The complex orders that would trade at one net price, oldest first."""

    price: int
    orders: list[Order]

    def ranked(self) -> tuple[list[Order], list[Order], list[Order], list[Order]]:
        """Customers, market makers, the others, and professionals' all-or-none orders."""
        ranks: tuple[list[Order], list[Order], list[Order], list[Order]] = ([], [], [], [])
        for order in self.orders:
            origin = order.party.origin
            ranks[
                0 if origin == "customer" else 3 if order.whole else 1 if origin == "market_maker" else 2
            ].append(order)
        return ranks

    def allocate(self, quantity: int, customers_only: bool = False) -> Allocation:
        """Customers in time order, makers pro rata, then others pro rata (PHLX Rule 1080.07(d)(ii)(C)).

        House rule: odd lots go in time order, and all-or-none orders that are not customers' come last.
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


def clear_series(
    series: Series, side: Side, quantity: int, price: int, rotation: Rotation, specialist: str | None
) -> Plan:
    """House rule: trade as an incoming order, but at the cross's own price only with first-ranking orders."""
    entitlement = Entitlement(specialist, quantity) if specialist else None
    best = series.sides[OPPOSITE[side]].best
    matches = []
    for level, aons in resting_interest(series, OPPOSITE[side]):
        if not quantity or SIGN[side] * (level.price - price) > 0:
            break
        if level.price == price:
            allocation = Allocation(quantity, rotation)
            allocation.in_time_order(step_one(level, aons))
        else:
            allocation = allocate(
                level, aons, quantity, rotation, entitlement if level.price == best else None
            )
        if allocation.shares:
            matches.append(Match(level.price, allocation.shares, level))
        quantity, rotation = allocation.left, allocation.rotation
    return Plan(matches, quantity, rotation)


def complex_levels(orders: Iterable[Order], side: Side, market: NetMarket) -> list[ComplexLevel]:
    """House rule: each complex order stands at the nearest permitted price within its limit. Best first."""
    by_price: dict[int, list[Order]] = {}
    for order in sorted(orders, key=by_time):
        if (price := market.within(side, order.limit)) is not None:
            by_price.setdefault(price, []).append(order)
    return [ComplexLevel(price, by_price[price]) for price in sorted(by_price, reverse=side == "buy")]


def clear_complex_book(
    opposite: list[ComplexLevel], side: Side, quantity: int, net: int, rotation: Rotation
) -> Plan:
    """House rule: trade with complex orders at a better net price, and with customers at the same one."""
    matches = []
    for level in opposite:
        if not quantity or SIGN[side] * (level.price - net) > 0:
            break
        allocation = level.allocate(quantity, customers_only=level.price == net)
        if allocation.shares:
            matches.append(Match(level.price, allocation.shares, Level(level.price)))
        quantity = allocation.left
    return Plan(matches, quantity, rotation)


def aon_not_filled(plan: Plan) -> tuple[Share, int, int] | None:
    """PHLX Advice A-9: a cross may not skip an AON it reaches. Gives it, its price and the size needed."""
    ahead = 0
    for match in plan.matches:
        for share in match.shares:
            if share.order.aon and not share.quantity:
                return share, match.price, ahead + share.order.left
            ahead += share.quantity
    return None
