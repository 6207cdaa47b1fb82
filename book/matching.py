"""What an incoming order would trade. Planning changes nothing, so an AON can be tried and dropped."""

from collections.abc import Collection, Iterable, Iterator
from heapq import merge
from itertools import chain, repeat
from typing import NamedTuple

from book.allocation import Allocation, Entitlement, Rotation, Share
from book.levels import Level
from book.orders import OPPOSITE, SIGN, Order, Side
from book.queues import CROWDED, Merged, by_time, left_in_time_order
from book.series import Series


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
    level: Level, aons: Collection[Order], quantity: int, rotation: Rotation, entitlement: Entitlement | None
) -> Allocation:
    """The four steps at one price (PHLX Rule 1014(g)(vii))."""
    allocation = Allocation(quantity, rotation)
    allocation.in_time_order(step_one(level, aons))
    if allocation.left:
        crowd, makers = level.crowd, level.makers
        if makers:
            allocation.to_makers(
                crowd.makers if crowd and len(makers) > CROWDED else makers.values(), entitlement
            )
        if level.others:
            allocation.pro_rata(crowd.others if crowd else level.others.values())
    return allocation


def not_reached(match: Match) -> Iterator[Order]:
    """The displayed orders that an allocation stopped short of. A crowd that shared in it was reached."""
    level, reached = match.level, {share.order.time for share in match.shares}
    for queue in (level.customers, level.makers, level.others):
        if queue is level.customers or len(queue) <= CROWDED or queue.keys().isdisjoint(reached):
            for time, order in queue.items():
                if time not in reached:
                    yield order


def step_one(level: Level, aons: Collection[Order]) -> Iterable[Order]:
    """Customers and all-or-none professionals at one price, in time order (PHLX Advice A-9)."""
    return merge(level.customers.values(), aons, key=by_time) if aons else level.customers.values()


def resting_interest(series: Series, side: Side) -> Iterator[tuple[Level, Collection[Order]]]:
    """Each price on a side, best first, with the all-or-none orders that stand there."""
    book = series.sides[side]
    return _with_aons(series, side) if book.aons else zip(book.best_first(), repeat(()))


def aons_at(series: Series, side: Side, price: int) -> Collection[Order]:
    """The all-or-none orders that stand at one price."""
    if series.sides[side].aons:
        for each, aons in series.aon_levels(side):
            if SIGN[side] * (each - price) <= 0:
                return aons if each == price else ()
    return ()


def would_trade(series: Series, order: Order, worst_price: int | None) -> bool:
    """Whether a plan would trade an order, found without listing the AON orders that it passes over."""
    left, sign = order.left, SIGN[order.side]
    for level, aons in _with_aons(series, OPPOSITE[order.side]):
        if worst_price is not None and sign * (level.price - worst_price) > 0:
            break
        if aons.queues:
            left = left_in_time_order(left, level.customers.values(), aons.queues) + level.customer_size
        left -= level.size
        if left <= 0 or (left < order.left and not order.whole):
            return True
    return False


def _with_aons(series: Series, side: Side) -> Iterator[tuple[Level, Merged]]:
    sign, levels, none = SIGN[side], series.sides[side].best_first(), Merged()
    level = next(levels, None)
    for price, aons in series.aon_levels(side):
        while level and sign * (level.price - price) > 0:
            yield level, none
            level = next(levels, None)
        if level and level.price == price:
            yield level, aons
            level = next(levels, None)
        else:
            yield Level(price), aons
    if level:
        yield from zip(chain((level,), levels), repeat(none))


def worst_price_here(series: Series, order: Order) -> int | None:
    """An order trades up to its limit, and never through the away best (PHLX Rule 1080(m))."""
    return series.away_reached(order) or order.limit


def aons_worth_trying(series: Series) -> list[Order]:
    """Of the resting AON orders that reach the other side, the first of each kind, oldest first."""
    orders: list[Order] = []
    for side, book in series.sides.items():
        if book.aons and (price := series.sides[OPPOSITE[side]].best_with_aons) is not None:
            orders += book.aon_ladder.first_of_each_kind(price)
    return sorted(orders, key=by_time)
