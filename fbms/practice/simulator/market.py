"""One class as the simulated traders know it: its books, its stock, and what each series is worth."""

from collections.abc import Iterable
from datetime import date
from math import ceil, sqrt
from random import Random
from typing import NamedTuple

from auctions.strategy import LegLike
from book.orders import SIDES, Side
from book.prices import Increments, round_down, round_up, to_cents
from book.symbols import is_option, parse_symbol
from fbms.engine.depth import Depth
from fbms.engine.events import ClassState, Delisted, Listed, StockState
from fbms.practice import pricing
from fbms.practice.marks import model_mark, stock_mark
from fbms.practice.plans import ClassPlan, Mark
from fbms.practice.simulator.link import Message

# The stock strays about this far from where it began, and takes about this long to come back.
_STOCK_DEVIATION = 0.001
_STOCK_MEMORY_SECONDS = 300
_EXPIRIES_WATCHED = 100
_LIVELY_SERIES = 50


class Spread(NamedTuple):
    """A bid and an offer in cents. A strategy's may be zero or negative."""

    bid: int
    ask: int

    def lean(self, side: Side, price: int) -> float:
        """How far an order's price reaches across: 0 at its own side of the market, 1 at the other."""
        return (price - self.bid if side == "buy" else self.ask - price) / max(self.ask - self.bid, 1)

    def at(self, side: Side, lean: float) -> int:
        """The first price in pennies that reaches so far across."""
        reach = ceil((self.ask - self.bid) * lean)
        return self.bid + reach if side == "buy" else self.ask - reach


class Market:
    def __init__(self, plan: ClassPlan) -> None:
        self.underlying = plan.underlying
        self.state: ClassState | None = None
        self.books: dict[str, Depth] = {}
        self.stock = float(plan.stock)
        self.quoted: dict[str, Mark] = {}  # the best that any simulated quote shows, where it has moved
        self.held_until: dict[str, float] = {}  # what is being worked in the crowd, and is left alone
        self._plan = plan
        self._marks = dict(plan.marks)
        self._volatilities: dict[str, float] = {}
        self._list(plan.marks)

    @property
    def increments(self) -> Increments:
        return self.state.increments if self.state else self._plan.increments

    def expiries(self) -> list[date]:
        return self._expiries

    def see(self, message: Message) -> None:
        if message.is_snapshot:
            if self.state is None:
                self._resume_stock(message)
            self.books.clear()
            self._list(message.symbols)
        for listed in message.each(Listed):
            self._list([*self.symbols, *listed.symbols])
        for delisted in message.each(Delisted):
            self._list(self.ranks.keys() - {*delisted.symbols})
        for state in message.each(ClassState):
            self.state = state
        for book in message.books:
            if book.legs and book.state == "closed":
                self.books.pop(book.symbol, None)
            else:
                self.books[book.symbol] = book

    def is_open(self, symbol: str) -> bool:
        return symbol in self.ranks and symbol in self.books and self.books[symbol].state == "open"

    def is_held(self, symbol: str, now: float) -> bool:
        return self.held_until.get(symbol, 0) > now

    def is_free(self, symbol: str, now: float) -> bool:
        return self.is_open(symbol) and not self.is_held(symbol, now)

    def national(self, symbol: str) -> Spread | None:
        """What the book shows, everyone's orders included, if it is two-sided and not locked."""
        book = self.books[symbol]
        bids, asks = (
            [to_cents(level.price) for level in levels if level.size]
            + [to_cents(quote.price) for quote in book.away if quote.side == side]
            for side, levels in zip(SIDES, (book.bids, book.asks), strict=True)
        )
        return Spread(max(bids), min(asks)) if bids and asks and max(bids) < min(asks) else None

    def delta(self, symbol: str) -> float:
        return self._value(symbol, self.stock + 0.5) - self._value(symbol, self.stock - 0.5)

    def pick_series(self, chance: Random) -> str:
        """Mostly near the money, in a near expiry. Empty if nothing is listed."""
        place = int(chance.expovariate(1 / _LIVELY_SERIES))
        return self.symbols[place % len(self.symbols)] if self.symbols else ""

    def move_stock(self, seconds: float, chance: Random) -> None:
        start, share = self._plan.stock, seconds / _STOCK_MEMORY_SECONDS
        self.stock += (start - self.stock) * share + chance.gauss(
            0, start * _STOCK_DEVIATION * sqrt(2 * share)
        )

    def shown(self, symbol: str) -> Mark:
        return self.quoted.get(symbol) or self._first_mark(symbol)

    def worth(self, symbol: str) -> Mark:
        """The first market, moved as far as the stock's move has changed the model's value."""
        mark = self._first_mark(symbol)
        if self.stock == self._plan.stock:
            change = 0.0
        else:
            change = self._value(symbol, self.stock) - self._value(symbol, self._plan.stock)
        ask = mark.ask and max(self.nearest_price(mark.ask + change), round_up(1, self.increments))
        bid = mark.bid and max(self.nearest_price(mark.bid + change), 0)
        return mark._replace(bid=min(bid, round_down(ask - 1, self.increments)) if ask else bid, ask=ask)

    def spread(self, legs: Iterable[LegLike]) -> Spread:
        """The net market of the simulated quotes. The model stands in for a missing offer."""
        bid = ask = 0
        for leg in legs:
            mark = self.shown(leg.symbol) if is_option(leg.symbol) else stock_mark(self.stock)
            offer = mark.ask or max(self._model_mark(leg.symbol).ask, mark.bid + 10)
            low, high = sorted((leg.ratio * mark.bid, leg.ratio * offer))
            bid, ask = bid + low, ask + high
        return Spread(bid, ask)

    def nearest_price(self, cents: float) -> int:
        below, above = round_down(round(cents), self.increments), round_up(round(cents), self.increments)
        return below if cents - below <= above - cents else above

    def _list(self, symbols: Iterable[str]) -> None:
        listed = set(symbols)
        planned = [symbol for symbol in self._plan.marks if symbol in listed]
        self.symbols = planned + sorted(listed.difference(planned))
        self.ranks = {symbol: rank for rank, symbol in enumerate(self.symbols)}
        self._expiries = sorted({parse_symbol(symbol).expiry for symbol in listed})[:_EXPIRIES_WATCHED]

    def _resume_stock(self, snapshot: Message) -> None:
        for stock in snapshot.each(StockState):
            if stock.bid and stock.ask:
                self.stock = (to_cents(stock.bid) + to_cents(stock.ask)) / 2

    def _first_mark(self, symbol: str) -> Mark:
        if symbol not in self._marks:
            self._marks[symbol] = self._model_mark(symbol)
        return self._marks[symbol]

    def _model_mark(self, symbol: str) -> Mark:
        return model_mark(parse_symbol(symbol), self._plan.date, self._plan.stock)

    def _value(self, symbol: str, stock: float) -> float:
        contract, today = parse_symbol(symbol), self._plan.date
        if symbol not in self._volatilities:
            mark = self._first_mark(symbol)
            middle = (mark.bid + (mark.ask or mark.bid)) / 2
            self._volatilities[symbol] = pricing.implied_volatility(contract, today, self._plan.stock, middle)
        return pricing.value(contract, today, stock, self._volatilities[symbol])
