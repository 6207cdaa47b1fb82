"""A class's series: listing them, their roots' specifications, and their end."""

from collections.abc import Callable, Container, Iterable
from datetime import date, timedelta

from auctions.strategy import Strategy, is_strategy
from book.refusal import Refusal
from book.series import Series
from book.specs import STANDARD, Spec
from book.symbols import Contract
from fbms.engine.books import ElectronicBooks
from fbms.engine.events import Delisted, Listed
from fbms.engine.floor.desk import FloorDesk

DELISTED = "the series was delisted"
_EXPIRED = "the series expired"
_SATURDAY = 5


def _business_day_after(day: date, holidays: Container[date]) -> date:
    while day < date.max:
        day += timedelta(days=1)
        if day.weekday() < _SATURDAY and day not in holidays:
            break
    return day


class Listing:
    def __init__(self, books: ElectronicBooks, floor: FloorDesk) -> None:
        self.market, self.books, self.floor = books.simple.market, books, floor

    def read(self, symbols: Iterable[str]) -> list[Series]:
        """Those that are not listed yet."""
        try:
            return [Series(symbol) for symbol in dict.fromkeys(symbols) if symbol not in self.market.series]
        except ValueError as error:
            raise Refusal("bad_symbol", f"{error}.") from None

    def add(self, new: list[Series], like_class: bool) -> None:
        """An AM-settled series whose last day has passed is left out."""
        market, is_over = self.market, self._past_its_last_day(self.market.settings.state == "closed")
        new = [series for series in new if not is_over(series.contract)]
        for series in new:
            if like_class:
                series.state, series.reason = market.settings.state, market.settings.reason
            market.series[series.symbol] = series
            market.touch(series)
        market.emit(Listed(symbols=[series.symbol for series in new]))

    def specify(self, roots: dict[str, Spec], cancels: bool) -> None:
        """House rule: a new multiplier `cancels` what was priced with the old one.

        In any case a complex order goes if it could no longer be entered.
        """
        market, before = self.market, self.market.settings.roots
        market.settings.roots = now = dict(sorted((before | roots).items()))
        if cancels:
            resized = {
                root for root in roots if roots[root].multiplier != before.get(root, STANDARD).multiplier
            }
            symbols = [symbol for symbol, series in market.series.items() if series.contract.root in resized]
            self._cancel_in(symbols, "the root's multiplier changed")
            for symbol in symbols:
                self.books.simple.risk.remove_quotes(market.series[symbol])
        for order in market.orders.values():
            if is_strategy(order.symbol) and not Strategy.from_key(order.symbol).conforms(now):
                self.books.withdraw(order, "a leg's deliverable changed")
        self._expire(self._past_its_last_day(market.settings.state == "closed"))

    def expire(self, day_is_over: bool) -> None:
        if today := self.market.settings.date:
            is_over = self._past_its_last_day(day_is_over)
            self._expire(
                lambda each: each.expiry < today or (day_is_over and each.expiry == today) or is_over(each)
            )

    def remove(self, symbols: list[str], why: str, forgotten: Iterable[str] = ()) -> None:
        self._cancel_in(symbols, why)
        for symbol in symbols:
            self.market.remove_series(symbol)
        self.market.emit(Delisted(symbols=symbols, forgotten=[*forgotten]))

    def _past_its_last_day(self, day_is_over: bool) -> Callable[[Contract], bool]:
        """A published rule: an AM-settled series last trades on the business day before it settles."""
        settings = self.market.settings
        morning = {root for root, spec in settings.roots.items() if spec.settlement == "am"}
        if not (morning and settings.date):
            return lambda _: False
        holidays = {*settings.holidays}
        first_live = _business_day_after(settings.date, holidays)
        if day_is_over:
            first_live = _business_day_after(first_live, holidays)
        return lambda contract: contract.root in morning and contract.expiry < first_live

    def _expire(self, is_past: Callable[[Contract], bool]) -> None:
        if expired := [symbol for symbol, series in self.market.series.items() if is_past(series.contract)]:
            self.remove(expired, _EXPIRED)

    def _cancel_in(self, symbols: list[str], why: str) -> None:
        gone = set(symbols)
        self.floor.delist(gone, DELISTED if why == _EXPIRED else why)  # journals have tickets say so
        self.books.complex.delist(symbols, why)
        for order in self.market.orders.values():
            if order.symbol in gone:
                self.books.withdraw(order, why)
