"""The audit pages at ten times the journal, and the orders sent during an export and a verification.

A simulated run of orders and quotes goes through the floor. Its rows are then copied in SQL, again and again,
into a scratch class with new ids, numbers and times, and removed at the end.
"""

import random
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import httpx
from django.db import connection, transaction

from benchmarks.importing import trade_during
from benchmarks.wire import Figure, seconds_of
from fbms.common import clock
from fbms.oversight.models import Verification
from fbms.oversight.tasks import run_verification
from fbms.oversight.wording import moment
from fbms.trading import models
from fbms.trading.reading import head_of
from tests.support.client import entry
from tests.support.pit import Pit
from tests.support.stack import eventually

COPIED = (models.JournalEntry, models.Order, models.Trade, models.Mention, models.BookState)
_SCRATCH = "ZZZZZZ"
_QUIET_SECONDS = 5
_TIMES_FETCHED = 21


def measure(url: str, scale: float = 1.0) -> list[Figure]:
    with Pit(url) as pit, _browser(pit) as browser:
        simulate(pit, round(20_000 * scale))
        copies = Copies(pit)
        try:
            copies.grow_to(5)
            small_rows, small = copies.rows, _time_pages(browser, copies)
            meanwhile = _orders_meanwhile(pit, browser)
            copies.grow_to(50)
            large = _time_pages(browser, copies)
        finally:
            copies.remove()
    sizes = f"{copies.rows:,} journal rows against {small_rows:,}"
    pages = [
        (f"{page}, {sizes}", large[page] / small[page], target)
        for page, (_, target) in copies.pages().items()
    ]
    return pages + meanwhile


class Copies:
    """The pit's history, repeated end to end under the scratch class's name."""

    def __init__(self, pit: Pit) -> None:
        self._pit, self._count = pit, 0
        self._length = head_of(pit.underlying).number
        first = models.JournalEntry.objects.get(underlying=pit.underlying, number=1)
        self._began, self._span = first.at, clock.now() - first.at
        self._traded = models.Trade.objects.filter(underlying=pit.underlying).latest("pk")

    @property
    def rows(self) -> int:
        return self._count * self._length

    def grow_to(self, count: int) -> None:
        with connection.cursor() as cursor:
            for copy in range(self._count, count):
                for model in COPIED:
                    columns = [field for field in model._meta.concrete_fields if field.name != "id"]
                    names = ", ".join(f'"{field.name}"' for field in columns)
                    values = ", ".join(self._copied(field, copy) for field in columns)
                    table, real = model._meta.db_table, of_class(model, self._pit.underlying)
                    cursor.execute(
                        f"INSERT INTO {table} ({names}) SELECT {values} FROM {table} "
                        f"WHERE {real} AND number <= {self._length}"
                    )
            cursor.execute(f"VACUUM ANALYZE {', '.join(model._meta.db_table for model in COPIED)}")
        self._count = count

    def pages(self) -> dict[str, tuple[str, str]]:
        """Each page's address and target. They look into the middle of the history."""
        middle, trade = self._count // 2, self._traded
        at = moment(trade.at + self._shift(middle))
        series, firm, key = (
            text.replace(self._pit.underlying, _SCRATCH)
            for text in (trade.symbol, trade.buy_firm, self._an_order())
        )
        flat = "at most 2"
        return {
            "Orders by class": (f"search/orders/?underlying={_SCRATCH}", flat),
            "Orders by series and time": (f"search/orders/?series={series}&until={at}", flat),
            "Trades by firm and time": (f"search/trades/?firm={firm}&until={at}", flat),
            "A timeline": (f"timeline/?key={key.replace(':n', f':{middle}n')}", flat),
            "The book at an instant": (f"book/?series={series}&at={at}", flat),
            "Orders by an origin that none has": ("search/orders/?origin=away_market_maker", ""),
        }

    def remove(self) -> None:
        with transaction.atomic(), connection.cursor() as cursor:
            for model in COPIED:
                table = model._meta.db_table
                cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
                cursor.execute(f"DELETE FROM {table} WHERE {of_class(model, _SCRATCH)}")
                cursor.execute(f"ALTER TABLE {table} ENABLE TRIGGER USER")

    def _an_order(self) -> str:
        return max(self._traded.buy_key, self._traded.sell_key, key=lambda key: ":" in key)

    def _shift(self, copy: int) -> int:
        return copy * self._span - self._began // 2

    def _copied(self, field: Any, copy: int) -> str:
        column = f'"{field.name}"'
        if field.name in ("number", "first_number"):
            return f"{column} + {copy * self._length}"
        if field.name in ("at", "received_at"):
            return f"{column} + {self._shift(copy)}"
        if field.name == "reference":
            return f"'{_SCRATCH}-{copy}-' || id"
        if field.get_internal_type() == "TextField":
            return f"replace(replace({column}, '{self._pit.underlying}', '{_SCRATCH}'), ':n', ':{copy}n')"
        return column


def of_class(model: Any, underlying: str) -> str:
    return (
        f"starts_with(symbol, '{underlying}')"
        if model is models.BookState
        else f"underlying = '{underlying}'"
    )


def _browser(pit: Pit) -> httpx.Client:
    cookies = {"sessionid": pit.supervisor.session_key}
    return httpx.Client(base_url=f"{pit.url}/oversight/", cookies=cookies, timeout=600, trust_env=False)


def simulate(pit: Pit, commands: int) -> None:
    """Half quotes and half orders, of which about half trade."""
    chance = random.Random(1)
    for _ in range(max(commands // 200, 1)):
        quote = {"type": "quote", "bid": "1.00", "ask": "1.10", "bid_size": 50, "ask_size": 50}
        pit.maker.post(
            [quote | {"symbol": chance.choice(pit.symbols)} for _ in range(100)]
        ).raise_for_status()
        orders = [
            entry(
                "order",
                chance.choice(["buy", "sell"]),
                chance.randint(1, 20),
                chance.choice(pit.symbols),
                f"1.{chance.randint(0, 10):02d}",
            )
            for _ in range(100)
        ]
        chance.choice([pit.broker, pit.broker2]).post(orders).raise_for_status()


def _time_pages(browser: httpx.Client, copies: Copies) -> dict[str, float]:
    def seconds(address: str) -> float:
        return seconds_of(lambda: browser.get(address).raise_for_status())

    return {
        page: median(seconds(address) for _ in range(_TIMES_FETCHED))
        for page, (address, _) in copies.pages().items()
    }


def _orders_meanwhile(pit: Pit, browser: httpx.Client) -> list[Figure]:
    def export() -> None:
        with browser.stream("GET", f"search/orders/?underlying={_SCRATCH}&format=csv") as response:
            assert sum(1 for _ in response.raise_for_status().iter_lines()) > 1

    def verify() -> None:
        asked = Verification.objects.create(requested_by=pit.supervisor.name, underlying=pit.underlying)
        run_verification.delay(asked.pk)
        done = eventually(Verification.objects.filter(pk=asked.pk).exclude(finished_at=None).first, 600)
        assert done.outcome == "agrees", done.reports
        connection.close()

    _, quiet = trade_during(pit, partial(time.sleep, _QUIET_SECONDS))
    jobs: dict[str, Callable[[], None]] = {"an export": export, "verify": verify}
    figures = []
    for name, job in jobs.items():
        _, waits = trade_during(pit, job)
        figures += [
            (f"The median order during {name}, against a quiet floor's", median(waits) / median(quiet), ""),
            (f"The slowest order during {name}, against one second", max(waits), "at most 1"),
        ]
    return figures
