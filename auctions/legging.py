"""A complex order against its legs' own books (PHLX Rule 1080.07(e)(vi)(A)(1))."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auctions.strategy import Strategy
from book.allocation import Entitlement, Rotation
from book.levels import Level
from book.matching import Match, allocate, aons_at
from book.orders import OPPOSITE, Order, Side
from book.series import Series


class LegBest(NamedTuple):
    """The best level that one leg of an order would take, on the book's `side`."""

    series: Series
    ratio: int
    side: Side
    level: Level


class LegOffer(NamedTuple):
    """What the legs' best prices offer. House rule: only displayed size counts toward the whole `units`."""

    price: int
    units: int
    legs: list[LegBest]


def may_leg(order: Order) -> bool:
    """An AON order never does, nor a sweep (SR-Phlx-2015-49). House rule: nor a fill-or-kill order."""
    return order.kind == "order" and not order.whole


def legs_price(strategy: Strategy, side: Side, listed: Mapping[str, Series]) -> int | None:
    """The net of the best prices that an order on `side` would take. Stock never legs (SR-Phlx-2015-49)."""
    if strategy.has_stock:
        return None
    price = 0
    for symbol, ratio in strategy.legs:
        best = listed[symbol].sides[OPPOSITE[side] if ratio > 0 else side].best
        if best is None:
            return None
        price += ratio * best
    return price


def leg_offer(strategy: Strategy, side: Side, listed: Mapping[str, Series]) -> LegOffer | None:
    """What an order on `side` could leg now."""
    if (price := legs_price(strategy, side, listed)) is None:
        return None
    legs = []
    for symbol, ratio in strategy.legs:
        series, resting_side = listed[symbol], OPPOSITE[side] if ratio > 0 else side
        legs.append(LegBest(series, ratio, resting_side, next(series.sides[resting_side].best_first())))
    units = min(leg.level.size // abs(leg.ratio) for leg in legs)
    return LegOffer(price, units, legs) if units else None


def plan_legs(
    order: Order, units: int, offer: LegOffer, first: LegOffer, rotation: Rotation, specialist: str | None
) -> tuple[Sequence[Match], Rotation]:
    """House rule: the usual allocation in each leg, with the entitlement at the `first` prices only."""
    matches = []
    for (series, ratio, side, level), on_arrival in zip(offer.legs, first.legs, strict=True):
        entitlement = None
        if specialist and level.price == on_arrival.level.price:
            entitlement = Entitlement(specialist, order.quantity * abs(ratio))
        aons = aons_at(series, side, level.price)
        allocation = allocate(level, aons, units * abs(ratio), rotation, entitlement)
        matches.append(Match(level.price, allocation.shares, level))
        rotation = allocation.rotation
    return matches, rotation
