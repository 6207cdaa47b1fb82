"""Quotes that were sent together are journalled as one command, and recorded as changes to their books.

Quotes are nearly all of an exchange's traffic, and so would be nearly all of its disk.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from book.orders import SIDES, SIGN, Side
from book.prices import to_cents
from book.series import Series
from fbms.engine.commands import Away, Command, Quote
from fbms.engine.depth import LEVELS_SHOWN, Depth, DepthLevel, QuoteSide
from fbms.engine.fields import Label, Price, Size, Symbol
from fbms.engine.handlers import handler
from fbms.engine.market import Market

QuoteTerms = tuple[Symbol, Price | None, Size | None, Price | None, Size | None]


class QuoteRun(Command, tag="quote_run", kw_only=True):
    """A maker's (`member`) or an away `market`'s quotes: symbol, bid, its size, ask, its size.

    Each is taken as a command of its own would be. `stop_at_an_event` ends the run early.
    """

    member: Label = ""
    market: Label = ""
    quotes: list[QuoteTerms]
    stop_at_an_event: bool = False

    def __iter__(self) -> Iterator[Quote | Away]:
        kind: Any = Away if self.market else Quote
        same = {
            "firm": self.firm,
            "sender": self.sender,
            "market" if self.market else "member": self.market or self.member,
        }
        for symbol, bid, bid_size, ask, ask_size in self.quotes:
            yield kind(symbol=symbol, bid=bid, bid_size=bid_size, ask=ask, ask_size=ask_size, **same)


def run_of(quotes: Sequence[Quote] | Sequence[Away]) -> QuoteRun:
    """They are all one sender's, in one name."""
    first = quotes[0]
    return QuoteRun(
        firm=first.firm,
        sender=first.sender,
        underlying=first.underlying,
        member=getattr(first, "member", ""),
        market=getattr(first, "market", ""),
        quotes=[(each.symbol, each.bid, each.bid_size, each.ask, each.ask_size) for each in quotes],
    )


class Requote(Struct, array_like=True, omit_defaults=True):
    """One quote is all that has changed in a book."""

    name: str
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int
    away: bool = False

    def applied_to(self, depth: Depth) -> Depth:
        sides: tuple[tuple[Side, str | None, int], ...] = (
            ("buy", self.bid, self.bid_size),
            ("sell", self.ask, self.ask_size),
        )
        new = [QuoteSide(self.name, side, price, size) for side, price, size in sides if price]
        before = depth.away if self.away else depth.quotes
        after = [each for each in before if each.name != self.name] + new
        if self.away:
            return replace(depth, away=sorted(after, key=lambda each: each.side))
        gone = [replace(each, size=-each.size) for each in before if each.name == self.name]
        bids, asks = (
            _changed(levels, side, gone + new)
            for side, levels in zip(SIDES, (depth.bids, depth.asks), strict=True)
        )
        return replace(depth, quotes=after, bids=bids, asks=asks)


class QuoteRunDesk:
    def __init__(self, market: Market, take: Callable[[Command], None]) -> None:
        self.market, self._take = market, take
        self.taken = 0  # of the last run's quotes
        self._last: tuple[int, QuoteRun | None] = (0, None)
        self._was_plain: dict[str, bool] = {}

    @handler
    def run(self, command: QuoteRun) -> None:
        market, was_plain = self.market, dict[str, bool]()
        self.taken = 0
        for quote in command:
            self.taken += 1
            if quote.symbol not in was_plain:
                was_plain[quote.symbol] = _is_plain(market.series.get(quote.symbol))
            self._take(quote)
            if market.events and command.stop_at_an_event:
                break
        quiet = self.taken > 1 and not market.events
        self._last, self._was_plain = (market.number, command), was_plain if quiet else {}

    def requote_in(self, depth: Depth) -> Requote | None:
        """If the last command was a run, and its quote alone tells this book from the one before."""
        number, run = self._last
        if not (run and number == self.market.number and self._was_plain.get(depth.symbol)):
            return None
        if not _is_plain(self.market.series[depth.symbol]):
            return None
        name, sides = run.market or run.member, depth.away if run.market else depth.quotes
        own = {each.side: (each.price, each.size) for each in sides if each.name == name}
        (bid, bid_size), (ask, ask_size) = (own.get(side, (None, 0)) for side in SIDES)
        return Requote(name, bid, bid_size, ask, ask_size, bool(run.market))


def _is_plain(series: Series | None) -> bool:
    """Whether its depth shows every level, each at its own price."""
    if series is None or series.state != "open":
        return False
    bids, asks = series.sides["buy"], series.sides["sell"]
    whole = len(bids.levels) <= LEVELS_SHOWN >= len(asks.levels)
    return whole and not (bids.held or asks.held or bids.aons or asks.aons)


def _changed(levels: list[DepthLevel], side: Side, changes: list[QuoteSide]) -> list[DepthLevel]:
    by_price = {level.price: level for level in levels}
    for each in changes:
        if each.side == side:
            level = by_price.get(each.price) or DepthLevel(each.price, 0, 0, 0)
            by_price[each.price] = replace(level, size=level.size + each.size)
    standing = (level for level in by_price.values() if level.size)
    return sorted(standing, key=lambda level: -SIGN[side] * to_cents(level.price))
