"""Starts, times and ends the complex auctions, COLA and COOP."""

from bisect import insort
from collections.abc import Iterable

from auctions import cola
from auctions.cbook import Auction, ComplexBook
from book.orders import OPPOSITE, SIDES, Order, retry_order
from book.prices import to_text
from fbms.engine.complex_trader import ComplexTrader
from fbms.engine.events import AuctionEnded, AuctionStarted
from fbms.engine.fields import legs_of
from fbms.engine.risk import RiskDesk


class Auctioneer:
    def __init__(self, trader: ComplexTrader, risk: RiskDesk) -> None:
        self.trader = trader
        self.strategies = trader.strategies
        self.market = trader.market
        self.risk = risk
        self._timers: list[tuple[int, int, str]] = []  # each auction's end, time and strategy, soonest first

    @property
    def next_timer(self) -> int | None:
        return self._timers[0][0] if self._timers else None

    def start_cola(self, book: ComplexBook, order: Order) -> None:
        ends_at = self.market.now + self.market.settings.cola_ms * 1000
        book.joined[order.time] = order
        started = self._start(book, Auction("cola", ends_at, order.time, order.side))
        started.side, started.quantity, started.price = order.side, order.left, to_text(order.limit)

    def start_coop(self, book: ComplexBook) -> None:
        ends_at = self.market.now + self.market.settings.coop_ms * 1000
        self._start(book, Auction("coop", ends_at, self.market.next_time()))
        for order in [order for side in book.sides.values() for order in side.unpriced.values()]:
            book.remove(order)
            book.joined[order.time] = order

    def run(self, book: ComplexBook, auction: Auction) -> None:
        book.auction = auction
        insort(self._timers, (auction.ends_at, auction.time, book.strategy.key))

    def join(self, book: ComplexBook, auction: Auction, order: Order) -> None:
        """House rule: all wait unseen for a COLA's end. In a COOP, an order that can rest is booked."""
        if auction.kind == "coop" and order.can_rest:
            self.trader.rest(book, order)
        else:
            book.joined[order.time] = order

    def end_next(self) -> None:
        book = self.strategies.books[self._timers[0][2]]
        auction = book.auction
        assert auction is not None
        volume = self._settle_cola(book, auction) if auction.kind == "cola" else self._settle_coop(book)
        self._close(book, auction, volume, interrupted=False)

    def interrupt(self, book: ComplexBook) -> None:
        """House rule: if a leg stops trading, the auction ends with no trade and its orders wait."""
        if book.auction:
            self._close(book, book.auction, 0, interrupted=True)

    def lost_best_quote(self, book: ComplexBook) -> bool:
        """Whether the risk monitor has just pulled a quote from a leg's best price."""
        lost_best_quote = self.risk.lost_best_quote
        return bool(lost_best_quote) and any(symbol in lost_best_quote for symbol, _ in book.strategy.legs)

    def _settle_cola(self, book: ComplexBook, auction: Auction) -> int:
        """House rule: the auctioned side trades in turn, sweeps expire, and opposite orders are entered."""
        assert auction.side is not None
        booked = self.trader.marketable(book, auction.side)
        turns = cola.turns(book, auction, booked)
        opposite, answers = book.sides[OPPOSITE[auction.side]].standing, book.answers(OPPOSITE[auction.side])
        for answer in answers:  # they stand with the booked orders, for these turns only
            opposite.add(answer, cola.improvable(book, answer))
        volume = self._take_turns(book, turns, in_cola=True)
        for answer in answers:
            opposite.discard(answer)
        self._expire_sweeps(book)
        self._take_turns(book, book.answers(OPPOSITE[auction.side]))
        return volume

    def _settle_coop(self, book: ComplexBook) -> int:
        """One uncrossing; sweeps expire, and the rest goes to the CBOOK (PHLX Rule 1080.07(d)(ii)(C))."""
        volume = self.trader.uncross(book)
        self._expire_sweeps(book)
        for side in SIDES:
            if answers := book.answers(side):
                self._take_turns(book, retry_order(answers + self.trader.marketable(book, side)))
        return volume

    def _take_turns(self, book: ComplexBook, orders: Iterable[Order], in_cola: bool = False) -> int:
        volume = 0
        for order in orders:
            if self.lost_best_quote(book):
                break
            volume += self.trader.trade(book, order, in_cola)
            if order.time in book.joined:
                self.trader.rest(book, order)
            self.risk.enforce()
        return volume

    def _expire_sweeps(self, book: ComplexBook) -> None:
        for sweep in [order for order in book.joined.values() if order.kind == "sweep"]:
            self.trader.rest(book, sweep)

    def _start(self, book: ComplexBook, auction: Auction) -> AuctionStarted:
        self.run(book, auction)
        strategy = book.strategy
        started = AuctionStarted(
            kind=auction.kind, symbol=strategy.key, legs=legs_of(strategy), ends_at=auction.ends_at
        )
        self.market.emit(started)
        return started

    def _close(self, book: ComplexBook, auction: Auction, volume: int, interrupted: bool) -> None:
        key = book.strategy.key
        book.auction = None
        self._timers.remove((auction.ends_at, auction.time, key))
        for order in [*book.joined.values()]:
            self.trader.wait(book, order)
        self.strategies.touch(book)
        self.market.emit(AuctionEnded(kind=auction.kind, symbol=key, volume=volume, interrupted=interrupted))
