"""Importing ten times the series, and the slowest order in another class of the same lane meanwhile."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import partial
from itertools import count
from statistics import median

from django.db import connection

from benchmarks.wire import Figure, seconds_of
from fbms.chains import read_chain
from fbms.listings.models import OptionClass
from fbms.marketops.importing import import_chain
from fbms.marketops.planning import listed_symbols
from fbms.trading.directory import lane_of
from tests.support.pit import Pit

_SERIES_PER_EXPIRY = 1_000
_QUIET_SECONDS = 2
_ORDER_GAP_SECONDS = 0.02


def measure(url: str, scale: float = 1.0) -> list[Figure]:
    small = round(19_000 * scale)
    with Pit(url) as pit:
        _, quiet = trade_during(pit, partial(time.sleep, _QUIET_SECONDS))
        small_seconds, _ = trade_during(pit, _import_beside(pit, small))
        large_seconds, waits = trade_during(pit, _import_beside(pit, 10 * small))
    return [
        (f"Importing {10 * small:,} series, against {small:,}", large_seconds / small_seconds, "at most 12"),
        ("The median order meanwhile, against a quiet floor's", median(waits) / median(quiet), ""),
        ("The slowest order meanwhile, against one second", max(waits), "at most 1"),
    ]


def _import_beside(pit: Pit, series: int) -> Callable[[], None]:
    """Reading and listing a simulated file, in a new class on the pit's lane."""
    for number in count():
        name = f"I{pit.underlying[1:4]}{number}"
        row, made = OptionClass.objects.get_or_create(underlying=name, follows_calendar=False)
        if made and lane_of(row.pk) == lane_of(pit.option_class.pk):
            break
    lines = ["underlying,expiry,strike,type,bid,ask"]
    for place in range(series):
        weeks, step = divmod(place, _SERIES_PER_EXPIRY)
        expiry = date(2090, 1, 6) + timedelta(weeks=weeks)
        lines.append(f"{name},{expiry},{5 + step // 2 * 5},{'CP'[step % 2]},1.00,1.10")
    data = "\n".join(lines).encode()

    def run() -> None:
        import_chain(read_chain(data))
        assert len(listed_symbols(name)) == series
        connection.close()

    return run


def trade_during(pit: Pit, work: Callable[[], None]) -> tuple[float, list[float]]:
    """How many seconds the work took, and each order."""
    waits = []
    with ThreadPoolExecutor(1) as pool:
        began, running = time.perf_counter(), pool.submit(work)
        while not running.done():
            waits.append(seconds_of(lambda: pit.broker.order("buy", 1, pit.call(30), "1.00", tif="ioc")))
            time.sleep(_ORDER_GAP_SECONDS)
        running.result()
    return time.perf_counter() - began, waits
