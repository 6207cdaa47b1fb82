"""The strategies that have orders or an auction, found by key and by leg."""

from collections.abc import Container
from itertools import count
from typing import NamedTuple

from auctions.cbook import ComplexBook
from auctions.leg_prices import LegMarket, leg_market
from auctions.strategy import Strategy
from book.series import Series, SeriesState
from fbms.engine.depth import Depth, last_depth, strategy_depth
from fbms.engine.market import Market
from fbms.engine.turns import Turns


class Top(NamedTuple):
    """What strategies see of a leg."""

    status: tuple[SeriesState, bool]
    market: LegMarket
    sizes: list[int]  # at the best bid and offer

    @classmethod
    def of(cls, series: Series) -> "Top":
        sizes = [book.levels[book.best].size if book.best else 0 for book in series.sides.values()]
        return cls((series.state, series.non_firm), leg_market(series), sizes)

    def betters(self, earlier: "Top") -> bool:
        now, then = self.market, earlier.market
        return (now.bid or 0) > (then.bid or 0) or bool(now.ask and (not then.ask or now.ask < then.ask))

    def sizes_up_to(self, most: int) -> list[int]:
        return [min(size, most) for size in self.sizes]


class Strategies:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.books: dict[str, ComplexBook] = {}
        self.unsettled: dict[str, ComplexBook] = {}  # changed since their orders were last tried
        self._ages: dict[str, int] = {}  # lower for a book that was made earlier
        self._made = count()
        self.by_leg: dict[str, dict[str, ComplexBook]] = {}
        self._tops: dict[str, Top] = {}  # each leg, as last seen
        self._largest_ratios: dict[str, int] = {}  # by leg: any more size than this makes a unit for all
        self._unpublished: dict[str, Strategy] = {}
        self._legs_unpublished: dict[str, bool] = {}  # true if all their strategies are, not only some
        self.legs_moved = market.watch()
        self.turns = Turns(market)

    def book_for(self, key: str) -> ComplexBook:
        book = self.books.get(key)
        if book is None:
            strategy = Strategy.from_key(key)
            book = self.books[key] = ComplexBook(strategy, stopped=self.stop(strategy) is not None)
            self._ages[key] = next(self._made)
            for symbol, ratio in strategy.legs:
                self.by_leg.setdefault(symbol, {})[key] = book
                self._largest_ratios[symbol] = max(abs(ratio), self._largest_ratios.get(symbol, 0))
            self.touch(book)
        return book

    def forget(self, book: ComplexBook) -> None:
        key = book.strategy.key
        del self.books[key], self._ages[key]
        self.unsettled.pop(key, None)
        self.turns.drop(book)
        self._unpublished[key] = book.strategy
        for symbol, _ in book.strategy.legs:
            del self.by_leg[symbol][key]
            if not self.by_leg[symbol]:
                del self.by_leg[symbol], self._largest_ratios[symbol]
                self._tops.pop(symbol, None)

    def using(self, symbol: str) -> list[ComplexBook]:
        return [*self.by_leg.get(symbol, {}).values()]

    def touch(self, book: ComplexBook) -> None:
        key = book.strategy.key
        self.unsettled[key] = book
        self._unpublished[key] = book.strategy

    def oldest_unsettled_first(self) -> list[ComplexBook]:
        """Not in the order in which they were touched, since a checkpoint does not keep that."""
        return sorted(self.unsettled.values(), key=lambda book: self._ages[book.strategy.key])

    def follow_legs(self, lost_best_quote: Container[str]) -> None:
        """Touch the strategies whose series have changed in a way that bears on them, and no others."""
        for symbol, series in self.legs_moved.items():
            if symbol in self.by_leg:
                self._follow(symbol, Top.of(series), symbol in lost_best_quote)
        self.legs_moved.clear()

    def _follow(self, symbol: str, top: Top, lost_best_quote: bool) -> None:
        last, self._tops[symbol] = self._tops.get(symbol), top
        if last is None or top.status != last.status or lost_best_quote:
            self.touch_users(symbol)
            return
        moved, most = top.market != last.market, self._largest_ratios[symbol]
        self._publish_users(symbol, moved)
        if top.betters(last):
            for book in self.by_leg[symbol].values():
                self.turns.review(book)
        elif moved or top.sizes_up_to(most) != last.sizes_up_to(most):
            self.turns.review_watchers(symbol)

    def _publish_users(self, symbol: str, everyone: bool) -> None:
        """If not everyone, those to which size matters. However often a leg trades, they are listed once."""
        listed = self._legs_unpublished.get(symbol)
        if listed is None or (everyone and not listed):
            self._legs_unpublished[symbol] = everyone
            for key, book in self.by_leg[symbol].items():
                if everyone or book.size_matters:
                    self._unpublished[key] = book.strategy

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
        self._legs_unpublished.clear()
        return depths

    def _depth(self, strategy: Strategy) -> Depth:
        book = self.books.get(strategy.key)
        if book is None:
            return last_depth(strategy)
        opening = book.auction is not None and book.auction.kind == "coop"
        state, reason = self.stop(strategy) or ("pre_open" if opening else "open", "")
        return strategy_depth(book, self.market.net_market(strategy), state, reason)
