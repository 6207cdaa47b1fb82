"""The simulated makers' and away exchanges' quotes, and the stock feed."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from book.prices import one_increment_worse, round_down, round_up
from book.symbols import is_option
from fbms.engine.commands import Command
from fbms.engine.depth import Depth
from fbms.practice import cast
from fbms.practice.marks import away_quote, maker_quote, stock_quote
from fbms.practice.plans import Mark
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market
from fbms.practice.simulator.stage import Stage

# Beyond these first series the specialist quotes alone, until someone takes an interest.
_CROWDED_SERIES = 1_500
_MENDED_PER_TICK = 100
_MOVES_PER_SECOND = 2
_STOCK_QUOTES_PER_SECOND = 0.5
_AWAY_ALONE_AT_THE_BEST = 0.04  # on each side, when a series moves
_REFRESH_SECONDS = (0.6, 1.6)
_RETRY_SECONDS = (4, 300)
_FOLLOW_SECONDS = 60
_AWAY_SILENCE_SECONDS = 15
_SIZES = (10, 15, 20, 25, 30, 40, 50, 75, 100)


class _Retry(NamedTuple):
    at: float
    pause_seconds: float


class Quoting:
    def __init__(self, market: Market, stage: Stage) -> None:
        self._market, self._stage = market, stage
        self._bare: dict[str, _Retry] = {}
        self._refresh_at: dict[str, float] = {}
        self._followed_until: dict[str, float] = {}
        self._away_speaks_at = 0.0

    def see(self, message: Message) -> None:
        for book in message.books:
            if self._is_bare(book):
                self._bare.setdefault(book.symbol, _Retry(0, _RETRY_SECONDS[0]))
            else:
                self._bare.pop(book.symbol, None)
        for event in () if message.is_snapshot else message.events:
            if event["type"] == "trade":
                self.refresh_soon(event["symbol"])

    def refresh_soon(self, symbol: str) -> None:
        """Someone has taken an interest: quote it afresh, and keep it moving for a while."""
        now = self._stage.clock.time()
        self._refresh_at.setdefault(symbol, now + self._stage.chance.uniform(*_REFRESH_SECONDS))
        self._followed_until[symbol] = now + _FOLLOW_SECONDS

    def quote(self, symbols: Iterable[str], away_may_lead: bool = False) -> None:
        """Everyone who quotes these series does so now."""
        commands: dict[cast.Part, list[Command]] = defaultdict(list)
        for symbol in filter(is_option, symbols):
            for part, command in self._quotes(symbol, self._advance(symbol), away_may_lead):
                commands[part].append(command)
        for part, own in commands.items():
            self._stage.send(part, own)

    def tick(self, seconds: float) -> None:
        market, stage, now = self._market, self._stage, self._stage.clock.time()
        if not market.is_held(market.underlying, now):
            market.move_stock(seconds, stage.chance)
        if stage.happens(_STOCK_QUOTES_PER_SECOND, seconds):
            stage.send(cast.EXCHANGES, [stock_quote(market.underlying, market.stock)])
        due = dict.fromkeys([*self._due_refreshes(now), *self._due_mends(now)])
        self.quote(filter(market.is_open, due))
        if stage.happens(_MOVES_PER_SECOND, seconds):
            self._stir(now)
        if now >= self._away_speaks_at and market.symbols:
            self._keep_away_talking(now)

    def _is_bare(self, book: Depth) -> bool:
        """Whether quotes that should be here are not: they were filled, dropped, or removed by a halt."""
        market = self._market
        if not market.is_open(book.symbol):
            return False
        mark = market.shown(book.symbol)
        for price, levels in ((mark.bid, book.bids), (mark.ask, book.asks)):
            if price and not any(level.size > level.customer for level in levels):
                return True
        crowded = bool(mark.bid or mark.ask) and market.ranks[book.symbol] < _CROWDED_SERIES
        return crowded and not {quote.name for quote in book.away}.issuperset(cast.AWAY_MARKETS)

    def _due_refreshes(self, now: float) -> list[str]:
        due = [symbol for symbol, at in self._refresh_at.items() if at <= now][:_MENDED_PER_TICK]
        for symbol in due:
            del self._refresh_at[symbol]
        return due

    def _due_mends(self, now: float) -> list[str]:
        """A series that stays bare is tried less and less often."""
        ranks = self._market.ranks
        ready = (symbol for symbol, retry in self._bare.items() if retry.at <= now and symbol in ranks)
        due = heapq.nsmallest(_MENDED_PER_TICK, ready, key=ranks.__getitem__)
        for symbol in due:
            pause = self._bare[symbol].pause_seconds
            self._bare[symbol] = _Retry(now + pause, min(2 * pause, _RETRY_SECONDS[1]))
        return due

    def _stir(self, now: float) -> None:
        """One series follows the stock. If that leaves its prices alone, one quote changes size."""
        market, chance = self._market, self._stage.chance
        self._followed_until = {symbol: at for symbol, at in self._followed_until.items() if at > now}
        followed = [*self._followed_until]
        symbol = (
            chance.choice(followed) if followed and chance.random() < 0.25 else market.pick_series(chance)
        )
        if not market.is_open(symbol) or market.is_held(symbol, now):
            return
        shown = market.shown(symbol)
        if market.worth(symbol)[:2] != shown[:2]:
            self.quote([symbol], away_may_lead=True)
        elif quotes := [*self._quotes(symbol, shown)][: len(cast.MAKERS)]:
            part, command = chance.choice(quotes)
            self._stage.send(part, [command])

    def _keep_away_talking(self, now: float) -> None:
        """The floor drops the quotes of an exchange that goes silent."""
        self._away_speaks_at = now + _AWAY_SILENCE_SECONDS
        symbol = self._market.symbols[0]
        shown = self._market.shown(symbol)
        quotes = [away_quote(name, symbol, self._resized(shown)) for name in cast.AWAY_MARKETS]
        self._stage.send(cast.EXCHANGES, quotes)

    def _advance(self, symbol: str) -> Mark:
        """A step toward the series' worth. It never reaches the old quotes, which others may still show."""
        market = self._market
        old = market.shown(symbol)
        if market.is_held(symbol, self._stage.clock.time()):
            return old
        new = worth = market.worth(symbol)
        if old.ask and new.bid >= old.ask:
            new = new._replace(bid=round_down(old.ask - 1, market.increments))
        if 0 < new.ask <= old.bid:
            new = new._replace(ask=round_up(old.bid + 1, market.increments))
        if new != worth:
            self.refresh_soon(symbol)
        market.quoted[symbol] = new
        return new

    def _quotes(
        self, symbol: str, best: Mark, away_may_lead: bool = False
    ) -> Iterator[tuple[cast.Part, Command]]:
        """The specialist's first, at the best prices here. The others join them or stand just behind."""
        if not (best.bid or best.ask):
            return
        here = self._behind(best, _AWAY_ALONE_AT_THE_BEST if away_may_lead else 0)
        yield cast.SPECIALIST, maker_quote(cast.SPECIALIST.username, symbol, here)
        if self._market.ranks.get(symbol, 0) >= _CROWDED_SERIES and symbol not in self._followed_until:
            return
        for maker in cast.MAKERS[1:]:
            yield maker, maker_quote(maker.username, symbol, self._resized(self._behind(here, 0.5)))
        for place, name in enumerate(cast.AWAY_MARKETS):
            yield cast.EXCHANGES, away_quote(name, symbol, self._resized(self._behind(best, 0.7 * place)))

    def _behind(self, mark: Mark, likelihood: float) -> Mark:
        bid, ask = (
            (one_increment_worse(price, sign, self._market.increments) or price)
            if price and self._stage.chance.random() < likelihood
            else price
            for price, sign in ((mark.bid, 1), (mark.ask, -1))
        )
        return mark._replace(bid=bid, ask=ask)

    def _resized(self, mark: Mark) -> Mark:
        return Mark(mark.bid, mark.ask, *self._stage.chance.choices(_SIZES, k=2))
