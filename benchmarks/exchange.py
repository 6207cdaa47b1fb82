"""A whole exchange: its day, a floor-wide halt, recovery, its pages, and what a quote costs."""

import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from django.db.models import Max

from benchmarks import pages
from benchmarks.load import quotes
from benchmarks.usage import cpu_seconds, database_bytes, resident_mib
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

SERIES_PER_CLASS = 200
_PROCESSES = ("matching", "web", "postgres")
Classes = dict[str, list[str]]


def measure(floor: RunningFloor, scale: float = 1.0) -> list[Figure]:
    with Pit(floor.url) as pit:
        recovery = _quoted_recovery(floor, pit)
        classes = list_classes(pit, "E", int(4000 * scale), SERIES_PER_CLASS, opened=False)
        return [
            recovery,
            *_empty_books(floor, pit, classes),
            *_pages(pit, classes),
            *_quoted(floor, pit, classes),
        ]


def _quoted_recovery(floor: RunningFloor, pit: Pit) -> Figure:
    classes = list_classes(pit, "Q", 40, 200)
    post = Poster(pit.url, pit.maker.token)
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


def _empty_books(floor: RunningFloor, pit: Pit, classes: Classes) -> list[Figure]:
    names, size = [*classes], f"{len(classes):,} classes of {SERIES_PER_CLASS} series"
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


def _pages(pit: Pit, classes: Classes) -> list[Figure]:
    underlying, [symbol, *_] = next(reversed(classes.items()))
    fetched = {path: pages.fetch(member, path) for member, path in pages.paths(pit, underlying, symbol)}
    slowest, largest = (max(fetched, key=lambda path, place=place: fetched[path][place]) for place in (0, 1))
    return [
        (f"The slowest of {len(fetched)} pages and lists, {slowest}, s", fetched[slowest][0], "at most 1"),
        (f"The largest, {largest}, KB", fetched[largest][1] / 1000, ""),
    ]


def _quoted(floor: RunningFloor, pit: Pit, classes: Classes) -> list[Figure]:
    """A maker quotes every series before the opening, and again after it. No list has a series twice."""
    names, supervisor = [*classes], directory.read().actors[pit.supervisor.name]
    symbols = [symbol for each in classes.values() for symbol in each]

    def quote_all(turn: int) -> None:
        def send(start: int) -> None:
            some = symbols[start : start + 1000]
            Poster(pit.url, pit.maker.token)(quotes(some, turn, len(some)))

        with ThreadPoolExecutor(2) as senders:
            [*senders.map(send, range(0, len(symbols), 1000))]

    quote_all(0)
    opened = seconds_of(lambda: control.move_classes("open", names, "A benchmark", supervisor))
    disk, cpu = database_bytes(), {name: cpu_seconds(floor.pid(name)) for name in _PROCESSES}
    quoting = seconds_of(lambda: quote_all(1))
    disk, cpu = database_bytes() - disk, {name: cpu_seconds(floor.pid(name)) - cpu[name] for name in cpu}
    memory = resident_mib(floor.pid("matching"))
    last_trade, halted = _halt(pit, names, classes[names[-1]][0])
    return [
        ("With every series quoted: opening them all, s", opened, "at most 5"),
        ("Quotes committed a second", len(symbols) / quoting, ""),
        *((f"CPU per quote in {name}, µs", cpu[name] / len(symbols) * 1e6, "") for name in cpu),
        ("Disk per quote, indexes included, bytes", disk / len(symbols), "at most 200"),
        ("The worker's memory, MiB", memory, ""),
        ("A floor-wide halt: the last trade after it was sent, s", last_trade, "at most 1"),
        ("The same: done after, s", halted, "at most 5"),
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
