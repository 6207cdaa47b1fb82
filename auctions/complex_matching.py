"""What a complex order would trade with the complex interest opposite it. Planning changes nothing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from auctions.complex_levels import ComplexLevel
from auctions.leg_prices import NetMarket
from book.allocation import Share
from book.orders import Order
from book.refusal import Refusal

Pricing = Callable[[Share, int], tuple[Share, int]]  # a share and its level's price, as they trade


class ComplexFill(NamedTuple):
    share: Share
    leg_prices: list[int]


class ComplexMatch(NamedTuple):
    """The shares at one level, and the trades that they make."""

    price: int
    shares: list[Share]
    fills: list[ComplexFill]
    unlisted_size: int = 0


def able_to_trade(orders: Iterable[Order], market: NetMarket) -> Iterable[Order]:
    """House rule: a market order trades only while every leg has a bid and an offer."""
    return orders if market.two_sided else [order for order in orders if order.limit is not None]


def plan_complex(
    order: Order, levels: Iterable[ComplexLevel], market: NetMarket, pricing: Pricing | None = None
) -> list[ComplexMatch]:
    """House rule: best net price first. An all-or-none or fill-or-kill order trades only if that fills it."""
    matches, left = [], order.left
    for level in levels:
        allocation, fills = level.allocate(left), []
        for share in allocation.shares:
            if share.quantity:
                priced, price = pricing(share, level.price) if pricing else (share, level.price)
                if (leg_prices := find_leg_prices(market, price)) is None:
                    return []
                fills.append(ComplexFill(priced, leg_prices))
        matches.append(ComplexMatch(level.price, allocation.shares, fills, allocation.unlisted_size))
        if not (left := allocation.left):
            break
    return [] if left == order.left or (left and order.whole) else matches


def find_leg_prices(market: NetMarket, net: int) -> list[int] | None:
    """In mid-match nothing may refuse, so prices too hard to find count as none."""
    try:
        return market.prices(net)
    except Refusal:
        return None
