"""The complex order opening process (COOP): one uncrossing at a permitted net price."""

from collections.abc import Iterable
from typing import NamedTuple

from auctions.complex_levels import ComplexLevel
from auctions.complex_matching import able_to_trade, find_leg_prices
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
    """The COOP evaluation (PHLX Rule 1080.07(d)(ii)(C))."""
    trade = uncross(able_to_trade(orders, market), market, _rank)
    if trade is None or (leg_prices := find_leg_prices(market, trade.price)) is None:
        return None
    price = trade.price

    def allocate(level: list[Order], quantity: int) -> list[Share]:
        return ComplexLevel(price, level).allocate(quantity).shares

    return Evaluation(price, trade.volume, leg_prices, {side: trade.shares(side, allocate) for side in SIDES})


def _rank(order: Order) -> int:
    return 0 if order.party.origin == "customer" else 2 if order.whole else 1
