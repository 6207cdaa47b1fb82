"""The strategies that have orders or an auction, found by key and by leg."""

from collections.abc import Container
from itertools import count

from auctions.cbook import ComplexBook
from auctions.leg_prices import LegMarket, leg_market
from auctions.strategy import Strategy
from book.series import SeriesState
from fbms.engine.depth import Depth, last_depth, strategy_depth
from fbms.engine.market import Market


class Strategies:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.books: dict[str, ComplexBook] = {}
        self.unsettled: dict[str, ComplexBook] = {}  # changed since their orders were last tried
        self._ages: dict[str, int] = {}  # lower for a book that was made earlier
        self._made = count()
        self._by_leg: dict[str, dict[str, ComplexBook]] = {}
        self._tops: dict[str, tuple[SeriesState, bool, LegMarket]] = {}  # each leg, as last seen
        self._unpublished: dict[str, Strategy] = {}
        self._legs_moved = market.watch()

    def book_for(self, key: str) -> ComplexBook:
        book = self.books.get(key)
        if book is None:
            strategy = Strategy.from_key(key)
            book = self.books[key] = ComplexBook(strategy, stopped=self.stop(strategy) is not None)
            self._ages[key] = next(self._made)
            for leg in strategy.legs:
                self._by_leg.setdefault(leg.symbol, {})[key] = book
            self.touch(book)
        return book

    def forget(self, book: ComplexBook) -> None:
        key = book.strategy.key
        del self.books[key], self._ages[key]
        self.unsettled.pop(key, None)
        self._unpublished[key] = book.strategy
        for symbol, _ in book.strategy.legs:
            del self._by_leg[symbol][key]
            if not self._by_leg[symbol]:
                del self._by_leg[symbol]
                self._tops.pop(symbol, None)

    def using(self, symbol: str) -> list[ComplexBook]:
        return [*self._by_leg.get(symbol, {}).values()]

    def touch(self, book: ComplexBook) -> None:
        key = book.strategy.key
        self.unsettled[key] = book
        self._unpublished[key] = book.strategy

    def oldest_unsettled_first(self) -> list[ComplexBook]:
        """An order that owes nothing to how they were found, which a checkpoint does not keep."""
        return sorted(self.unsettled.values(), key=lambda book: self._ages[book.strategy.key])

    def follow_legs(self, lost_best_quote: Container[str]) -> None:
        """Touch the strategies whose series have changed in a way that bears on them, and no others."""
        for symbol, series in self._legs_moved.items():
            if users := self._by_leg.get(symbol):
                top = series.state, series.non_firm, leg_market(series)
                moved = top != self._tops.get(symbol) or symbol in lost_best_quote
                self._tops[symbol] = top
                for book in users.values():
                    if moved or book.size_matters:
                        self.touch(book)
        self._legs_moved.clear()

    def touch_users(self, symbol: str) -> None:
        for book in self.using(symbol):
            self.touch(book)

    def stop(self, strategy: Strategy) -> tuple[SeriesState, str] | None:
        """Why a strategy cannot trade, if it cannot (PHLX Rule 1080.07(c)(ii))."""
        market = self.market
        for symbol, _ in strategy.legs:
            series = market.series.get(symbol)
            if series is None:
                if market.stock_bid is None or market.stock_ask is None:
                    return "halted", "The stock is not open"
            elif why := series.stopped_as_a_leg:
                return "halted" if series.state == "open" else series.state, f"{series.contract} {why}"
        return None

    def publish_all(self) -> None:
        self._unpublished.update((key, book.strategy) for key, book in self.books.items())

    def take_depths(self) -> list[Depth]:
        depths = [self._depth(strategy) for strategy in self._unpublished.values()]
        self._unpublished.clear()
        return depths

    def _depth(self, strategy: Strategy) -> Depth:
        book = self.books.get(strategy.key)
        if book is None:
            return last_depth(strategy)
        opening = book.auction is not None and book.auction.kind == "coop"
        state, reason = self.stop(strategy) or ("pre_open" if opening else "open", "")
        return strategy_depth(book, self.market.net_market(strategy), state, reason)
