"""One class's desks, wired together, with the timers and the reactions that follow each command."""

from collections import deque

from book.refusal import Refusal
from book.symbols import has_expired
from fbms.engine import commands
from fbms.engine.books import ElectronicBooks
from fbms.engine.commands import Command, TwoSided
from fbms.engine.complex import ComplexDesk
from fbms.engine.depth import Depth, public_levels, series_depth
from fbms.engine.entry import EntryDesk
from fbms.engine.events import Book, Rejected, RulesChanged
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.handlers import handler, handlers_of
from fbms.engine.market import Market
from fbms.engine.quote_runs import QuoteRunDesk
from fbms.engine.records import RecordsDesk
from fbms.engine.restating import Restater
from fbms.engine.risk import RiskDesk
from fbms.engine.routing import Router
from fbms.engine.session import SessionDesk
from fbms.engine.shortcut import Shortcut
from fbms.engine.simple import SimpleDesk
from fbms.engine.states import order_state
from fbms.engine.versions import KNOWN_VERSIONS


class Desks:
    def __init__(self) -> None:
        market = self.market = Market()
        risk = self.risk = RiskDesk(market)
        router = self.router = Router(market)
        self.simple = SimpleDesk(market, router, risk)
        self.complex = ComplexDesk(market, risk)
        books = self.books = ElectronicBooks(self.simple, self.complex)
        self.floor = FloorDesk(market, books)
        entry = EntryDesk(books, self.floor)
        self._unpublished, legs = market.watch(), self.complex.strategies.by_leg
        self.restater = Restater(self.floor, self._unpublished, legs)
        session = self.session = SessionDesk(books, self.floor, self.restater)
        self.shortcuts = Shortcut(self.floor, self._unpublished, legs).ways()
        self.quote_runs = QuoteRunDesk(market, self._take_in_full)
        others = (
            self.simple,
            self.floor,
            self.floor.tickets,
            self.quote_runs,
            RecordsDesk(self.floor.tickets),
        )
        self.handlers = handlers_of(self, entry, session, risk, router, *others)

    @property
    def next_timer(self) -> int | None:
        auction, cross = self.complex.auctioneer.next_timer, self.floor.next_timer
        soonest = cross if auction is None else auction if cross is None else min(auction, cross)
        if not self.market.pixls:
            return soonest
        return min(due for due in (self.books.pixl.next_timer, soonest) if due is not None)

    def advance(self, until: int) -> None:
        """House rule: timers fire in order, each at its own time. At a tie, as `settle` has them."""
        while (due := self.next_timer) is not None and due <= until:
            self.market.now = due
            if due == self.books.pixl.next_timer:
                self.books.pixl.end_next()
            elif due == self.complex.auctioneer.next_timer:
                self.complex.auctioneer.end_next()
            else:
                self.floor.fire_timers(due)
            self.settle()
        self.market.now = until

    def drop_stale_quotes(self, command: commands.DropQuotes) -> None:
        """House rule: an overdue cross is returned first, or it could execute in the emptied market."""
        self.floor.fire_timers(command.at or 0)
        self.session.drop_quotes(command)
        self.settle()

    def settle(self) -> None:
        """House rule: what a change sets off, in this order, starting over whenever one changes anything."""
        market = self.market
        market.found = {}
        while (
            (market.monitors_due and self.risk.enforce())
            or (market.pixls and self.books.pixl.react())
            or self.simple.react()
            or ((market.stops_due or market.elected) and self.books.stops.react())
            or self.complex.react()
            or (self.floor.crosses.waiting and self.floor.retry_crosses())
        ):
            market.found.clear()
        market.found = None

    def report(self) -> None:
        """Say how a command left each ticket and order that it changed, and forget the finished ones."""
        market = self.market
        if self.floor.tickets.open or self.floor.crosses.changed:
            self.floor.report()
        for order in market.changed_orders.values():
            market.events.append(order_state(order, market.number, market.now))
            if not (order.left or order.routed):
                del market.orders[order.id]
        market.changed_orders.clear()

    def publish_all(self) -> None:
        self._unpublished.update(self.market.series)
        self.complex.strategies.publish_all()

    def forget_depths(self) -> None:
        self._unpublished.clear()
        self.restater.latest = None
        self.complex.strategies.take_depths()

    def take_depths(self) -> list[Depth]:
        increments = self.market.settings.increments
        depths = [series_depth(series, increments) for series in self._unpublished.values()]
        self._unpublished.clear()
        self.restater.latest = None
        return depths + self.complex.strategies.take_depths()

    def _take_in_full(self, command: Command) -> None:
        try:
            self.handlers[type(command)](command)
        except Refusal as refusal:
            self.market.emit(rejection_of(command, refusal))
        self.settle()
        self.report()

    @handler
    def _tick(self, _: commands.Tick) -> None:
        """Time has passed, which is all."""

    @handler
    def _change_rules(self, command: commands.ChangeRules) -> None:
        market = self.market
        if command.version not in KNOWN_VERSIONS:
            raise Refusal("unknown_rules", f"This release has no version {command.version} of the rules.")
        for maker, monitor in market.monitors.items():
            market.recent_fills.by_maker.setdefault(maker, deque(monitor.fills))
        market.rules = command.version
        market.emit(RulesChanged(version=command.version))

    @handler
    def _show(self, command: commands.Show) -> None:
        """An expired series is no longer listed, and its book is empty."""
        market, book = self.market, Book(symbol=command.symbol, bids=[], asks=[])
        if command.symbol in market.series or not has_expired(command.symbol, market.settings.date):
            series, increments = market.find_series(command.symbol), market.settings.increments
            book.bids = public_levels(series, "buy", increments)
            book.asks = public_levels(series, "sell", increments)
        market.emit(book)


def rejection_of(command: Command, refusal: Refusal) -> Rejected:
    about = getattr(command, "id", None)
    symbol = command.symbol if isinstance(command, TwoSided) else None
    return Rejected(reason=refusal.reason, message=refusal.message, id=about, symbol=symbol)
