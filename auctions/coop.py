"""The complex order opening process (COOP): one uncrossing at a permitted net price."""

from collections.abc import Iterable
from typing import NamedTuple

from auctions.clearing import ComplexLevel
from auctions.complex_matching import find_leg_prices
from auctions.leg_prices import NetMarket
from auctions.uncrossing import uncross
from book.allocation import Share
from book.orders import SIDES, Order, Side


class Evaluation(NamedTuple):
    price: int
    volume: int
    leg_prices: list[int]
    shares: dict[Side, list[Share]]


def evaluate(orders: Iterable[Order], market: NetMarket) -> Evaluation | None:
    """PHLX Rule 1080.07(d)(ii)(C). A market order takes no part if a leg has lost its bid or offer."""
    trade = uncross((order for order in orders if order.limit is not None or market.two_sided), market, _rank)
    if trade is None or (leg_prices := find_leg_prices(market, trade.price)) is None:
        return None
    price = trade.price

    def allocate(level: list[Order], quantity: int) -> list[Share]:
        return ComplexLevel(price, level).allocate(quantity).shares

    return Evaluation(price, trade.volume, leg_prices, {side: trade.shares(side, allocate) for side in SIDES})


def _rank(order: Order) -> int:
    return 0 if order.party.origin == "customer" else 2 if order.whole else 1
