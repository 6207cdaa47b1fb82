"""House rule: a series opens with an uncrossing inside the away market."""

from typing import NamedTuple

from auctions.uncrossing import Uncrossing, uncross
from book.allocation import Rotation, Share
from book.levels import Level
from book.matching import allocate
from book.orders import OPPOSITE, PUBLIC_ORIGINS, SIDES, Order, Side
from book.prices import Increments, round_down, round_up
from book.queues import by_time
from book.series import Series


class PriceRange(NamedTuple):
    """Every increment from `low` to `high`."""

    low: int
    high: int
    increments: Increments

    def within(self, side: Side, limit: int | None) -> int | None:
        if side == "buy":
            price = round_down(self.high if limit is None else min(limit, self.high), self.increments)
        else:
            price = round_up(self.low if limit is None else max(limit, self.low), self.increments)
        return price if self.low <= price <= self.high else None


def away_is_crossed(series: Series) -> bool:
    bid, ask = series.away["buy"].best, series.away["sell"].best
    return bid is not None and ask is not None and bid > ask


def book_is_crossed(series: Series) -> bool:
    """Locked counts, and all-or-none orders do not."""
    bid, ask = series.bids.best, series.offers.best
    return bid is not None and ask is not None and bid >= ask


def may_uncross(series: Series) -> bool:
    """False for the usual series, whose limit orders and quotes all stand apart."""
    bids, offers = series.bids, series.offers
    return bool(bids.aons or offers.aons or bids.unpriced or offers.unpriced) or book_is_crossed(series)


def opening_trade(series: Series, increments: Increments) -> Uncrossing | None:
    """Within the away bid and offer, and on a side with no away quote within the limits present."""
    if not may_uncross(series):
        return None
    orders = [*series]
    limits = [order.limit for order in orders if order.limit is not None]
    low = series.away["buy"].best or min(limits, default=None)
    high = series.away["sell"].best or max(limits, default=None)
    if low is None or high is None:
        return None
    return uncross(orders, PriceRange(low, high, increments), _rank)


def opening_shares(trade: Uncrossing, rotation: Rotation) -> tuple[dict[Side, list[Share]], Rotation]:
    """The usual allocation, without the specialist's entitlement."""

    def share(orders: list[Order], quantity: int) -> list[Share]:
        nonlocal rotation
        level = Level(trade.price)
        for order in orders:
            if not order.aon:
                level.queue_for(order)[order.time] = order
        allocation = allocate(level, [order for order in orders if order.aon], quantity, rotation, None)
        rotation = allocation.rotation
        return allocation.shares

    return {side: trade.shares(side, share) for side in SIDES}, rotation


def to_enter_again(series: Series) -> list[Order]:
    """Market orders, and those that lock or cross the away best: customers and professionals first."""
    orders: list[Order] = []
    for side, book in series.sides.items():
        away = series.away[OPPOSITE[side]].best
        if book.unpriced or (away is not None and book.levels):
            orders += book.unpriced.values() if away is None else book.reaching(away)
    oldest_first = sorted((order for order in orders if not order.aon), key=by_time)
    return sorted(oldest_first, key=lambda order: order.party.origin not in PUBLIC_ORIGINS)


def _rank(order: Order) -> int:
    return 0 if order.aon or order.party.origin == "customer" else 1
