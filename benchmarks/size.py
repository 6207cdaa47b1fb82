"""Large classes and long days: an opening's effect on others, the worker's memory, and its recovery."""

import datetime
import os
import signal
import threading
import time
from pathlib import Path

from benchmarks.wire import Figure, Poster, seconds_of
from book.symbols import Contract
from fbms.engine.commands import Halt, Open
from fbms.listings.classes import list_series
from fbms.trading.directory import lane_of
from tests.support.client import entry
from tests.support.pit import Pit
from tests.support.stack import RunningFloor, eventually


def measure(floor: RunningFloor, scale: float = 1.0) -> list[Figure]:
    return [*_long_day(floor, int(1_000_000 * scale)), _large_opening(floor.url)]


def _large_opening(url: str) -> Figure:
    large, neighbour = Pit(url), Pit(url)
    while lane_of(neighbour.option_class.pk) != lane_of(large.option_class.pk):
        neighbour = Pit(url)
    large.system(Halt())
    expiries = [datetime.date(2027, 3, 5) + datetime.timedelta(weeks=week) for week in range(38)]
    terms = [
        (expiry, right, strike * 5000) for expiry in expiries for right in "CP" for strike in range(1, 251)
    ]
    list_series(large.option_class, [Contract(large.underlying, *each).symbol for each in terms])
    opening = threading.Thread(target=large.system, args=[Open()])
    opening.start()
    waits = []
    while opening.is_alive() or not waits:
        waits.append(seconds_of(lambda: neighbour.broker.order("buy", 1, neighbour.call(30), "1.00")))
    return "Slowest order in the same lane while 19,000 series open, s", max(waits), "at most 1"


def _long_day(floor: RunningFloor, commands: int) -> list[Figure]:
    """Every order ends filled or cancelled, so history grows and the book does not."""
    pit = Pit(floor.url)
    post = Poster(floor.url, "/api/v1/commands/", pit.broker.token)

    def thousand() -> None:
        batch = []
        for _ in range(250):
            rests, filled, taker = (
                entry("order", side, 1, pit.call(30), "1.00") for side in ("buy", "buy", "sell")
            )
            batch += [
                rests,
                filled,
                {"type": "cancel", "id": rests["id"], "underlying": pit.underlying},
                taker,
            ]
        post(batch)

    memory = []
    for _ in range(10):
        for _ in range(max(commands // 10_000, 1)):
            thousand()
        memory.append(_resident_mib(floor.pid("matching")))
    resumed = []
    for _ in range(3):
        for _ in range(3):  # further from the last checkpoint each time
            thousand()
        os.kill(floor.pid("matching"), signal.SIGKILL)
        order = entry("order", "buy", 1, pit.call(30), "1.00")
        resumed.append(
            seconds_of(lambda order=order: eventually(lambda: pit.broker.post(order).status_code == 200))
        )
        eventually(floor.healthy)
        time.sleep(1)
    return [
        (f"Worker memory after {commands:,} commands, MiB", memory[-1], ""),
        ("The same / after a tenth of them", memory[-1] / memory[0], "about 1"),
        (
            "From killing the only worker to the next order's answer, slowest of 3, s",
            max(resumed),
            "at most 5",
        ),
    ]


def _resident_mib(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
