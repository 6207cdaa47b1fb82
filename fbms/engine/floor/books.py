"""The electronic market as the floor sees it."""

from collections.abc import Iterable
from typing import Protocol

from auctions.complex_levels import ComplexLevel, complex_levels
from auctions.strategy import Strategy
from auctions.views import LegView, MarketView, no_interest, view_option_leg, view_series, view_stock
from book.orders import SIDES, Order, Side
from fbms.engine.market import Market


class Books(Protocol):
    """What the floor needs from the desks that keep simple and complex orders."""

    def check_cancellable(self, order: Order) -> None:
        """Refuse (`in_auction`) if a broker may not cancel this order now."""

    def withdraw(self, order: Order, why: str) -> None:
        """Cancel an order whatever its state: in an auction, out on a route, or cancelled already."""

    def booked_complex(self, key: str, side: Side) -> Iterable[Order]:
        """The orders resting on one side of a strategy's complex book, in any order."""

    def fill_complex(self, order: Order, quantity: int) -> None:
        """Take a fill off one of those orders. The floor prints the trade."""


class MarketReader:
    """Reads the market for the floor. Changes nothing."""

    def __init__(self, market: Market, books: Books) -> None:
        self.market = market
        self.books = books

    def view(self, symbol: str, strategy: Strategy | None) -> MarketView:
        if strategy is None:
            return MarketView([view_series(self.market.series[symbol])], no_interest())
        complex_book = {
            side: [interest for level in self.complex_levels(strategy, side) for interest in level.interest()]
            for side in SIDES
        }
        return MarketView(self.legs(strategy), complex_book)

    def legs(self, strategy: Strategy) -> list[LegView]:
        market = self.market
        return [
            view_stock(leg.symbol, market.stock_bid, market.stock_ask)
            if leg.is_stock
            else view_option_leg(market.series[leg.symbol])
            for leg in strategy.legs
        ]

    def complex_levels(self, strategy: Strategy, side: Side) -> list[ComplexLevel]:
        orders = [*self.books.booked_complex(strategy.key, side)]
        return complex_levels(orders, side, self.market.net_market(strategy)) if orders else []
