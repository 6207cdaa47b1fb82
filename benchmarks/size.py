"""Large classes and long days: an opening's effect on others, the worker's memory, and its recovery."""

import datetime
import os
import random
import signal
import threading
import time
from collections import defaultdict
from functools import partial
from itertools import islice, product

from benchmarks.load import quotes
from benchmarks.usage import database_bytes, resident_mib
from benchmarks.wire import Figure, Poster, seconds_of
from book.symbols import Contract
from fbms.engine.commands import Halt, Open
from fbms.marketops.classes import list_series
from fbms.trading.directory import lane_of
from tests.support.client import entry
from tests.support.pit import Pit
from tests.support.stack import RunningFloor, eventually


def measure(floor: RunningFloor, scale: float = 1.0) -> list[Figure]:
    return [*_long_day(floor, int(1_000_000 * scale)), _large_opening(floor.url), *_quote_costs(floor.url)]


def _large_opening(url: str) -> Figure:
    large, neighbour = Pit(url), Pit(url)
    while lane_of(neighbour.option_class.pk) != lane_of(large.option_class.pk):
        neighbour = Pit(url)
    large.system(Halt())
    _list(large, 19_000)
    opening = threading.Thread(target=large.system, args=[Open()])
    opening.start()
    waits = []
    while opening.is_alive() or not waits:
        waits.append(seconds_of(lambda: neighbour.broker.order("buy", 1, neighbour.call(30), "1.00")))
    return "Slowest order in the same lane while 19,000 series open, s", max(waits), "at most 1"


def _list(pit: Pit, series: int) -> list[str]:
    expiries = [datetime.date(2027, 3, 5) + datetime.timedelta(weeks=week) for week in range(38)]
    terms = islice(product(expiries, range(5_000, 1_255_000, 5_000), "CP"), series)
    symbols = [Contract(pit.underlying, expiry, right, strike).symbol for expiry, strike, right in terms]
    list_series(pit.option_class, symbols)
    return symbols


def _quote_costs(url: str) -> list[Figure]:
    """From sent to committed, checkpoints included, in lists of 190 series of a fully quoted class."""
    chance, seconds = random.Random(1), defaultdict(float)
    classes = [(pit := Pit(url), _list(pit, series)) for series in (190, 19_000)]

    def send(pit: Pit, symbols: list[str], turn: int, away: bool) -> None:
        commands = quotes(symbols, turn, len(symbols))
        if away:
            commands = [
                each | {"type": "away", "market": "AWAY", "bid": "0.90", "ask": "1.40"} for each in commands
            ]
        Poster(url, (pit.router if away else pit.maker).token)(commands)

    for (pit, symbols), away in product(classes, (False, True)):
        for start in range(0, len(symbols), 1000):
            send(pit, symbols[start : start + 1000], 0, away)
    for turn, away, (pit, symbols) in product(range(200), (False, True), classes):
        drawn = chance.sample(symbols, 190)
        seconds[away, len(symbols)] += seconds_of(partial(send, pit, drawn, turn, away))
    return [
        (
            f"Cost of {what} end to end, 19,000 series / 190",
            seconds[away, 19_000] / seconds[away, 190],
            "at most 1.5",
        )
        for away, what in ((False, "a maker's quote"), (True, "an away quote"))
    ]


def _long_day(floor: RunningFloor, commands: int) -> list[Figure]:
    """Every order ends filled or cancelled, so history grows and the book does not."""
    pit = Pit(floor.url)
    post = Poster(floor.url, pit.broker.token)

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

    memory, disk = [], database_bytes()
    for _ in range(10):
        for _ in range(max(commands // 10_000, 1)):
            thousand()
        memory.append(resident_mib(floor.pid("matching")))
    disk, resumed = database_bytes() - disk, []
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
        ("Disk per order or cancel, with its trades and indexes, bytes", disk / commands, ""),
        (
            "From killing the only worker to the next order's answer, slowest of 3, s",
            max(resumed),
            "at most 5",
        ),
    ]
