"""A class's settings and its trading day."""

from collections.abc import Iterable, Iterator

from msgspec import UNSET
from msgspec.structs import asdict

from book.checks import check_not_negative
from book.prices import to_cents, to_text
from book.refusal import Refusal
from book.series import Series, SeriesState
from fbms.engine import commands
from fbms.engine.books import ElectronicBooks
from fbms.engine.events import ClassState, Rejected, StockState
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.handlers import handler
from fbms.engine.listing import DELISTED, Listing
from fbms.engine.opening import open_series
from fbms.engine.restating import Restater
from fbms.engine.versions import PIXL_TIMED, VOLUME_IS_THE_DAYS

CONFIGURABLE = ("increments", "specialist", "cola_ms", "coop_ms", "price_protection", "pixl_ms")


class SessionDesk:
    def __init__(self, books: ElectronicBooks, floor: FloorDesk, restater: Restater) -> None:
        self.market = books.simple.market
        self.risk = books.simple.risk
        self.books = books
        self.floor = floor
        self.listing = Listing(books, floor)
        self._restater = restater

    @handler
    def configure(self, command: commands.Configure) -> None:
        settings = self.market.settings
        if settings.underlying and command.underlying not in (None, settings.underlying):
            raise Refusal(
                "wrong_class", f"This is the class {settings.underlying}, not {command.underlying}."
            )
        settings.underlying = command.underlying or settings.underlying
        for name in CONFIGURABLE:
            if (value := getattr(command, name)) is not UNSET:
                setattr(settings, name, value)
        if command.roots:
            self.listing.specify(command.roots, cancels=True)
        self.report()

    @handler
    def list_series(self, command: commands.List) -> None:
        new, known = self.listing.read(command.symbols), self.market.settings.roots
        if unknown := {root: spec for root, spec in command.roots.items() if root not in known}:
            self.listing.specify(unknown, cancels=False)
            self.report()
        self.listing.add(new, command.like_class)

    @handler
    def delist(self, command: commands.Delist) -> None:
        listed = [symbol for symbol in dict.fromkeys(command.symbols) if symbol in self.market.series]
        forgotten = sorted({*command.forget}.intersection(command.symbols))
        self.listing.remove(listed, command.reason or DELISTED, forgotten)

    @handler
    def start_day(self, command: commands.StartDay) -> None:
        settings = self.market.settings
        if command.date != settings.date and self.market.rules >= VOLUME_IS_THE_DAYS:
            self._zero_volumes()
        settings.date, settings.holidays = command.date, command.holidays
        self.market.rotation = tuple(dict.fromkeys(command.rotation))
        self.listing.expire(day_is_over=False)
        closed = [series for series in self.market.series.values() if series.state == "closed"]
        self._restater.move(closed, "pre_open", "", self._await_opening, command.books_together)
        if settings.state == "closed":
            settings.state = "pre_open"
        self.report()

    @handler
    def open(self, command: commands.Open) -> None:
        """House rule: a series that cannot open is refused alone, and the rest of its class opens."""
        openable = ("pre_open",) if command.keep_halts else ("pre_open", "halted", "closed")
        if command.keep_halts and self.market.settings.state in ("halted", "closed"):
            return
        shut = [series for series in self._chosen(command.symbol) if series.state in openable]
        self._restater.move(shut, "open", "", self._open, command.books_together)
        if not command.symbol:
            self._become("open", command.reason)

    @handler
    def halt(self, command: commands.Halt) -> None:
        """House rule: a halt removes quotes and keeps orders."""
        self._stop_all(self._chosen(command.symbol), "halted", command.reason, command.books_together)
        if not command.symbol:
            self._become("halted", command.reason)

    @handler
    def non_firm(self, command: commands.NonFirm) -> None:
        series = self.market.find_series(command.symbol)
        series.non_firm = command.on
        self.market.touch(series)

    @handler
    def end_day(self, command: commands.EndDay) -> None:
        """House rule: the day's end cancels all but GTC orders, and GTC orders in expired series."""
        for pixl in [*self.market.pixls.values()]:
            # Closed first, so that its trade elects no stop.
            self.market.series[pixl.agency.symbol].state = "closed"
            self.books.pixl.interrupt(pixl, "the day ended")
        self.floor.end_day()
        for order in self.market.orders.values():
            if order.tif != "gtc":
                self.books.withdraw(order, "the day ended")
        self.listing.expire(day_is_over=True)
        self._stop_all(self._to_close(command.keep_halts), "closed", "", command.books_together)
        self.risk.start_over()
        if not (command.keep_halts and self.market.settings.state == "halted"):
            self._become("closed", "")

    @handler
    def stock(self, command: commands.Stock) -> None:
        bid, ask = to_cents(command.bid) or None, to_cents(command.ask) or None
        check_not_negative(bid, ask)
        self.market.stock_bid, self.market.stock_ask = bid, ask
        self.books.complex.strategies.touch_users(self.market.settings.underlying)
        self.market.emit(StockState(bid=to_text(bid), ask=to_text(ask)))

    @handler
    def drop_quotes(self, _: commands.DropQuotes) -> None:
        for series in self.market.series.values():
            self.risk.remove_quotes(series)
        self.books.simple.router.drop_quotes()

    def report(self) -> None:
        fields = asdict(self.market.settings)
        del fields["underlying"]
        if self.market.rules < PIXL_TIMED:
            del fields["pixl_ms"]
        self.market.emit(ClassState(**fields))

    def _chosen(self, symbol: str | None) -> Iterable[Series]:
        return [self.market.find_series(symbol)] if symbol else self.market.series.values()

    def _zero_volumes(self) -> None:
        """House rule: a series' volume is its trading date's, and its last price stays until it trades."""
        market = self.market
        market.volume_after = market.number
        for series in market.series.values():
            if series.volume:
                series.volume = 0
                market.touch(series)

    def _await_opening(self, series: Series) -> None:
        series.state = "pre_open"
        self.market.touch(series)

    def _open(self, series: Series) -> None:
        try:
            open_series(self.books.simple, series)
        except Refusal as refusal:
            self.market.emit(Rejected(reason=refusal.reason, message=refusal.message, symbol=series.symbol))

    def _to_close(self, keep_halts: bool) -> Iterator[Series]:
        """One that stays halted loses its quotes, in its turn."""
        for series in self.market.series.values():
            if keep_halts and series.state == "halted":
                self.risk.remove_quotes(series)
            else:
                yield series

    def _stop_all(self, chosen: Iterable[Series], state: SeriesState, reason: str, together: bool) -> None:
        def stop(series: Series) -> None:
            series.state, series.reason = state, reason
            self.risk.remove_quotes(series)
            self.market.touch(series)

        self._restater.move(chosen, state, reason, stop, together)

    def _become(self, state: SeriesState, reason: str) -> None:
        self.market.settings.state, self.market.settings.reason = state, reason
        self.report()
