"""The market as a floor trade is tested against it: plain values, so that a snapshot can keep them."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from book.matching import resting_interest, step_one
from book.orders import SIDES, Side
from book.series import Series

LEVELS_VIEWED = 10


class Interest(NamedTuple):
    """Size at one price, with no word of whose it is. `first` is interest that a cross yields to there."""

    price: int
    size: int
    first: bool = False
    aon: bool = False
    market: str = ""  # an away market's name


BySide = dict[Side, list[Interest]]  # each in order of priority


class LegView(Struct, frozen=True):
    """One series, or the stock. `stopped` says why it is not trading, as in "is halted"."""

    symbol: str
    name: str
    stopped: str
    book: BySide
    away: BySide


class MarketView(Struct, frozen=True):
    """A series alone, or a strategy's legs in the stored form with its complex book."""

    legs: list[LegView]
    complex_book: BySide

    def without_aons(self) -> "MarketView":
        legs = [LegView(leg.symbol, leg.name, leg.stopped, _shown(leg.book), leg.away) for leg in self.legs]
        return MarketView(legs, _shown(self.complex_book))


def view_series(series: Series) -> LegView:
    return _view(series, series.stopped, LEVELS_VIEWED)


def view_option_leg(series: Series) -> LegView:
    """A leg matters only as far as its best price."""
    return _view(series, series.stopped_as_a_leg, 1)


def view_stock(symbol: str, bid: int | None, ask: int | None) -> LegView:
    book: BySide = {
        "buy": [] if bid is None else [Interest(bid, 0)],
        "sell": [] if ask is None else [Interest(ask, 0)],
    }
    stopped = "is not open" if bid is None or ask is None else ""
    return LegView(symbol, f"{symbol} stock", stopped, book, no_interest())


def no_interest() -> BySide:
    return {side: [] for side in SIDES}


def _view(series: Series, stopped: str, levels: int) -> LegView:
    book = {side: [*_booked(series, side, levels)] for side in SIDES}
    away = {
        side: [
            Interest(quote.price, quote.size, market=quote.market)
            for quote in sorted(quotes.quotes.values(), key=lambda quote: quote.price, reverse=side == "buy")
        ]
        for side, quotes in series.away.items()
    }
    return LegView(series.symbol, str(series.contract), stopped, book, away)


def _booked(series: Series, side: Side, levels: int) -> Iterator[Interest]:
    """The best displayed levels, and every all-or-none order that stands among or ahead of them."""
    for level, aons in resting_interest(series, side):
        if aons:
            yield from (Interest(level.price, order.left, True, order.aon) for order in step_one(level, aons))
        elif level.customer_size:
            yield Interest(level.price, level.customer_size, first=True)
        if level.size > level.customer_size:
            yield Interest(level.price, level.size - level.customer_size)
        levels -= level.size > 0
        if not levels:
            return


def _shown(book: BySide) -> BySide:
    return {side: [interest for interest in queue if not interest.aon] for side, queue in book.items()}
