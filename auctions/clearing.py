"""Clearing the book: what one side of a cross would first trade with the priority interest opposite it."""

from auctions.complex_levels import ComplexLevel
from book.allocation import Allocation, Entitlement, Rotation, Share
from book.levels import Level
from book.matching import Match, Plan, allocate, resting_interest, step_one
from book.orders import OPPOSITE, SIGN, Side
from book.series import Series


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
