"""A class's settings, its listings and its trading day."""

from msgspec import UNSET
from msgspec.structs import asdict

from book.refusal import Refusal
from book.series import Series
from fbms.engine.commands import Configure, List, Open, StartDay
from fbms.engine.events import ClassState, Listed
from fbms.engine.market import Market

_CONFIGURABLE = ("increments", "specialist", "cola_ms", "coop_ms", "price_protection")


class SessionDesk:
    def __init__(self, market: Market) -> None:
        self.market = market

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
        self._report()

    def open(self, command: Open) -> None:
        market = self.market
        for series in [market.find_series(command.symbol)] if command.symbol else market.series.values():
            series.state = "open"
            market.touch(series)
        if not command.symbol:
            market.settings.state, market.settings.reason = "open", command.reason
            self._report()

    def _report(self) -> None:
        fields = asdict(self.market.settings)
        del fields["underlying"]
        self.market.emit(ClassState(**fields))
