"""A whole exchange: its day, a floor-wide halt, recovery, and the disk that a quote takes."""

import os
import random
import signal
import threading
import time
from datetime import timedelta

from django.db import connection
from django.db.models import Max

from benchmarks.load import quotes
from benchmarks.wire import Figure, Poster, seconds_of
from fbms.common import clock
from fbms.listings.models import DayHours, OptionClass
from fbms.marketops import control
from fbms.trading import directory, reading
from fbms.trading.models import JournalEntry, Trade
from tests.support.classes import list_classes
from tests.support.client import entry
from tests.support.pit import Pit
from tests.support.stack import RunningFloor, eventually

SERIES_PER_CLASS = int(os.environ.get("SERIES_PER_CLASS", "200"))


def measure(floor: RunningFloor, scale: float = 1.0) -> list[Figure]:
    with Pit(floor.url) as pit:
        return [
            _disk_per_quote(pit),
            _quoted_recovery(floor, pit),
            *_whole_exchange(floor, pit, int(4000 * scale)),
        ]


def _disk_per_quote(pit: Pit) -> Figure:
    [symbols], chance = list_classes(pit, "D", 1, 200).values(), random.Random(1)
    posts = [Poster(pit.url, "/api/v1/commands/", maker.token) for maker in (pit.maker, pit.maker2)]
    before = _database_bytes()
    for turn in range(100):
        posts[turn % 2](quotes(chance.choices(symbols, k=500), turn, 500))
    return (
        "Disk per maker's quote, indexes included, bytes",
        (_database_bytes() - before) / 50_000,
        "at most 200",
    )


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        return cursor.fetchone()[0]


def _quoted_recovery(floor: RunningFloor, pit: Pit) -> Figure:
    classes = list_classes(pit, "Q", 40, 200)
    post = Poster(pit.url, "/api/v1/commands/", pit.maker.token)
    for turn in range(3):
        for symbols in classes.values():
            post(quotes(symbols, turn, 1000))
    seconds = _seconds_to_trade_again(floor, pit, [symbols[0] for symbols in classes.values()])
    return (
        "From killing the worker to an order's answer in all 40 classes of 3,000 quotes, s",
        seconds,
        "at most 3",
    )


def _seconds_to_trade_again(floor: RunningFloor, pit: Pit, symbols: list[str]) -> float:
    time.sleep(1)
    orders = [entry("order", "buy", 1, symbol, "0.05") for symbol in symbols]
    os.kill(floor.pid("matching"), signal.SIGKILL)
    return seconds_of(lambda: eventually(lambda: pit.broker.post(orders).status_code == 200, seconds=300))


def _whole_exchange(floor: RunningFloor, pit: Pit, count: int) -> list[Figure]:
    classes = list_classes(pit, "E", count, SERIES_PER_CLASS, opened=False)
    names, size = [*classes], f"{count:,} classes of {SERIES_PER_CLASS} series"
    hours = DayHours.objects.create(date=clock.today(), opens="23:58", closes="23:59")
    following = OptionClass.objects.filter(underlying__in=names)
    began = clock.now()
    following.update(follows_calendar=True)
    started = _seconds_until(names, "start_day", began)

    opens = (clock.to_datetime(clock.now()) + timedelta(seconds=5)).replace(microsecond=0)
    DayHours.objects.filter(pk=hours.pk).update(opens=opens.time())
    opened = _seconds_until(names, "open", clock.to_microseconds(opens))
    following.update(follows_calendar=False)
    last_trade, halted = _halt(pit, names, classes[names[-1]][0])
    again = _seconds_to_trade_again(
        floor, pit, [classes[name][0] for name in random.Random(1).sample(names, 3)]
    )
    return [
        (f"Start of day, {size}, s", started, "at most 10"),
        ("The last of them is open late by, s", opened, "at most 5"),
        ("A floor-wide halt: the last trade after it was sent, s", last_trade, "at most 1"),
        ("The same: done after, s", halted, "at most 5"),
        ("From killing the worker to an order's answer in 3 of them, s", again, "at most 3"),
    ]


def _seconds_until(names: list[str], kind: str, since: int) -> float:
    """Until every class has committed such a command. The last few are watched first, which is cheaper."""
    for name in sorted(names)[-8:]:
        eventually(JournalEntry.objects.filter(underlying=name, kind=kind).exists, seconds=600)
    wanted = "open" if kind == "open" else "pre_open"

    def all_there() -> bool:
        states = reading.class_states()
        return all(states[name].date and states[name].state == wanted for name in names)

    eventually(all_there, seconds=600)
    return (clock.now() - since) / clock.SECOND


def _halt(pit: Pit, names: list[str], symbol: str) -> tuple[float, float]:
    """While a broker keeps trading in the class that comes last."""
    pit.maker.post({"type": "quote", "symbol": symbol, "ask": "1.00", "ask_size": 999_999})
    done = threading.Event()

    def keep_trading() -> None:
        while not done.wait(0.02):
            pit.broker.post(entry("order", "buy", 1, symbol, "1.00", tif="ioc"))

    trading = threading.Thread(target=keep_trading)
    trading.start()
    time.sleep(1)
    sent_at, supervisor = clock.now(), directory.read().actors[pit.supervisor.name]
    seconds = seconds_of(lambda: control.move_classes("halt", names, "A benchmark", supervisor))
    done.set()
    trading.join()
    last = Trade.objects.filter(symbol=symbol).aggregate(at=Max("at"))["at"]
    return max(last - sent_at, 0) / clock.SECOND, seconds
