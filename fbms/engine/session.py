"""A class's settings, its listings and its trading day."""

from msgspec import UNSET
from msgspec.structs import asdict

from book.prices import to_cents, to_text
from book.refusal import Refusal
from book.series import Series
from fbms.engine.commands import Configure, EndDay, Halt, List, Open, StartDay, Stock
from fbms.engine.events import ClassState, Listed, StockState
from fbms.engine.market import Market
from fbms.engine.simple import SimpleDesk

_CONFIGURABLE = ("increments", "specialist", "cola_ms", "coop_ms", "price_protection")


class SessionDesk:
    def __init__(self, market: Market, simple: SimpleDesk) -> None:
        self.market = market
        self.simple = simple

    def configure(self, command: Configure) -> None:
        settings = self.market.settings
        if settings.underlying and command.underlying not in (None, settings.underlying):
            raise Refusal(
                "wrong_class", f"This is the class {settings.underlying}, not {command.underlying}."
            )
        settings.underlying = command.underlying or settings.underlying
        for name in _CONFIGURABLE:
            if (value := getattr(command, name)) is not UNSET:
                setattr(settings, name, value)
        self._report()

    def list(self, command: List) -> None:
        try:
            new = {symbol: Series(symbol) for symbol in command.symbols if symbol not in self.market.series}
        except ValueError as error:
            raise Refusal("bad_symbol", f"{error}.") from None
        self.market.series.update(new)
        self.market.emit(Listed(symbols=[*new]))

    def start_day(self, command: StartDay) -> None:
        self.market.settings.date = command.date
        self.market.rotation = tuple(dict.fromkeys(command.rotation))
        if self.market.settings.state == "closed":
            self.market.settings.state = "pre_open"
            for series in self.market.series.values():
                series.state = "pre_open"
                self.market.touch(series)
        self._report()

    def open(self, command: Open) -> None:
        market = self.market
        for series in [market.find_series(command.symbol)] if command.symbol else market.series.values():
            series.state, series.reason = "open", ""
            market.touch(series)
        if not command.symbol:
            market.settings.state, market.settings.reason = "open", command.reason
            self._report()

    def halt(self, command: Halt) -> None:
        market = self.market
        for series in [market.find_series(command.symbol)] if command.symbol else market.series.values():
            series.state, series.reason = "halted", command.reason
            market.touch(series)
            for member in [*series.quotes]:
                self.simple.remove_quote(series, member)
        if not command.symbol:
            market.settings.state, market.settings.reason = "halted", command.reason
            self._report()

    def end_day(self, _: EndDay) -> None:
        market = self.market
        for order in market.orders.values():
            if order.tif != "gtc":
                self.simple.cancel(order, "the day ended")
        for series in market.series.values():
            series.state, series.reason = "closed", ""
            market.touch(series)
            for member in [*series.quotes]:
                self.simple.remove_quote(series, member)
        market.settings.state, market.settings.reason = "closed", ""
        self._report()

    def stock(self, command: Stock) -> None:
        bid, ask = to_cents(command.bid), to_cents(command.ask)
        self.market.stock_bid, self.market.stock_ask = bid, ask
        self.market.emit(StockState(bid=to_text(bid), ask=to_text(ask)))

    def _report(self) -> None:
        fields = asdict(self.market.settings)
        del fields["underlying"]
        self.market.emit(ClassState(**fields))
