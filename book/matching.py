"""What an incoming order would trade. Planning changes nothing, so an AON can be tried and dropped."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from operator import attrgetter
from typing import NamedTuple

from book.allocation import Allocation, Entitlement, Rotation, Share
from book.levels import Level
from book.orders import OPPOSITE, SIGN, Order, Side
from book.series import Series

by_time = attrgetter("time")


class Match(NamedTuple):
    """The shares at one price, and the displayed orders that stood there."""

    price: int
    shares: list[Share]
    level: Level


class Plan(NamedTuple):
    matches: list[Match]
    left: int
    rotation: Rotation


def plan(
    series: Series,
    side: Side,
    quantity: int,
    worst_price: int | None,
    rotation: Rotation,
    entitlement: Entitlement | None = None,
) -> Plan:
    """House rule: at resting prices, best first, with the specialist's entitlement at the best only."""
    matches = []
    sign = SIGN[side]
    best = series.sides[OPPOSITE[side]].best
    for level, aons in resting_interest(series, OPPOSITE[side]):
        if not quantity or (worst_price is not None and sign * (level.price - worst_price) > 0):
            break
        allocation = allocate(level, aons, quantity, rotation, entitlement if level.price == best else None)
        matches.append(Match(level.price, allocation.shares, level))
        quantity, rotation = allocation.left, allocation.rotation
    return Plan(matches, quantity, rotation)


def allocate(
    level: Level, aons: Sequence[Order], quantity: int, rotation: Rotation, entitlement: Entitlement | None
) -> Allocation:
    """The four steps at one price (PHLX Rule 1014(g)(vii))."""
    allocation = Allocation(quantity, rotation)
    allocation.in_time_order(step_one(level, aons))
    if allocation.left:
        allocation.to_makers(level.makers.values(), entitlement)
        allocation.pro_rata(level.others.values())
    return allocation


def step_one(level: Level, aons: Sequence[Order]) -> Iterable[Order]:
    """Customers and all-or-none professionals at one price, in time order (PHLX Advice A-9)."""
    return merge(level.customers.values(), aons, key=by_time) if aons else level.customers.values()


def resting_interest(series: Series, side: Side) -> Iterator[tuple[Level, Sequence[Order]]]:
    """Each price on a side, best first, with the all-or-none orders that stand there."""
    book = series.sides[side]
    if not book.aons:
        return ((level, ()) for level in book.best_first())
    aons = series.aons_by_price(side)
    hidden = [Level(price) for price in sorted(aons, reverse=side == "buy") if price not in book.levels]
    levels = merge(book.best_first(), hidden, key=attrgetter("price"), reverse=side == "buy")
    return ((level, aons.get(level.price, ())) for level in levels)


def worst_price_here(series: Series, order: Order) -> int | None:
    """An order trades up to its limit, and never through the away best (PHLX Rule 1080(m))."""
    return series.away_reached(order) or order.limit


def aons_within_reach(series: Series) -> list[Order]:
    """The resting AON orders whose limits reach enough on the other side to fill them, oldest first."""
    orders: list[Order] = []
    for side, book in series.sides.items():
        for limit, aons in book.aons_by_price().items():
            if size := series.sides[OPPOSITE[side]].size_reaching(limit):
                orders += [order for order in aons if order.left <= size]
    return sorted(orders, key=by_time)
