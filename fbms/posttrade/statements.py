"""A client's statement: its fills as they stand, a line for each leg and account, with commissions."""

import calendar
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from book.orders import SIGN, Side, TiedStock
from book.prices import to_text
from book.symbols import is_option
from fbms.common import clock
from fbms.members.models import Client
from fbms.posttrade.archive import records
from fbms.posttrade.archive.spans import in_an_archive
from fbms.posttrade.clients import RATE_UNITS_PER_CENT, rate_at, rate_text
from fbms.posttrade.fills import STOCK_COLUMNS, all_fills, premium_cents, stock_cells
from fbms.trading.ids import own_id
from fbms.trading.models import FOR_A_CLIENT, Trade
from fbms.trading.standing import ever_of
from fbms.web.downloads import in_pages

COLUMNS = (
    *("date", "time", "trade", "id", "side", "quantity", "symbol", "price", "open_close"),
    *("account", "clearing", "premium", "rate", "commission", *STOCK_COLUMNS),
)


class Period(NamedTuple):
    first: date
    last: date

    @classmethod
    def read(cls, text: str) -> "Period":
        """A trading date as YYYY-MM-DD, or a month as YYYY-MM."""
        if not re.fullmatch(r"2[0-9]{3}-[0-9]{2}(-[0-9]{2})?", text):
            raise ValueError(text)
        day = date.fromisoformat(f"{text}-01"[:10])
        if text == str(day):
            return cls(day, day)
        return cls(day, day.replace(day=calendar.monthrange(day.year, day.month)[1]))

    def __str__(self) -> str:
        return str(self.first) if self.is_a_day else f"{self.first:%Y-%m}"

    @property
    def is_a_day(self) -> bool:
        return self.first == self.last

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]


class Line(NamedTuple):
    """`premium` is in cents received, so a purchase's is negative. `commission` is in cents owed."""

    trade: Trade
    id: str
    side: Side
    quantity: int
    price: int
    open_close: str
    account: str
    clearing: str
    premium: int
    rate: int
    commission: int
    stock: TiedStock | None

    @property
    def time(self) -> str:
        return f"{clock.to_datetime(self.trade.at):%H:%M:%S}"

    @property
    def cells(self) -> tuple[object, ...]:
        """Under `COLUMNS`."""
        return (
            *(self.trade.day, self.time, self.trade.reference, self.id, self.side, self.quantity),
            *(self.trade.symbol, to_text(self.price), self.open_close, self.account, self.clearing),
            *(to_text(self.premium), rate_text(self.rate), to_text(self.commission)),
            *stock_cells(self.stock),
        )


@dataclass
class Totals:
    lines: int = 0
    contracts: int = 0
    premium: int = 0
    commission: int = 0

    def add(self, line: Line) -> None:
        self.lines += 1
        self.contracts += line.quantity if is_option(line.trade.symbol) else 0
        self.premium += line.premium
        self.commission += line.commission


def statement_of(client: Client, period: Period) -> Iterator[Line]:
    """Archives are opened at once, so that a missing one is known before anything is sent."""
    firm = client.firm.code
    archived = {day: records.pages_of("trades", day) for day in period.days}
    kept = Trade.objects.filter(FOR_A_CLIENT, ever_of(firm), ~in_an_archive())

    def pages() -> Iterator[list[Trade]]:
        for day, moved in archived.items():
            for page in moved:
                if own := [trade for trade in page if firm in (trade.buy_firm, trade.sell_firm)]:
                    yield own
            yield from in_pages(kept.filter(day=day))

    return _lines(client, pages())


def _lines(client: Client, pages: Iterable[list[Trade]]) -> Iterator[Line]:
    """House rule: every option leg's contracts pay, stock does not, and each line is rounded to the cent."""
    whose = (client.firm.code, client.name.casefold())
    for fill in all_fills(pages):
        if fill.status == "busted" or (fill.party.firm, fill.party.client.casefold()) != whose:
            continue
        trade, is_stock = fill.trade, not is_option(fill.trade.symbol)
        rate = 0 if is_stock else rate_at(client, trade.at)
        for each in fill.allocations:
            yield Line(
                *(trade, own_id(fill.key), fill.side, each.quantity, fill.price),
                *(each.open_close or "", each.account, each.clearing),
                premium=-SIGN[fill.side]
                * premium_cents(each.quantity * fill.price, trade.multiplier, is_stock),
                rate=rate,
                commission=(each.quantity * rate + RATE_UNITS_PER_CENT // 2) // RATE_UNITS_PER_CENT,
                stock=each.stock,
            )
