"""The path of an order: its latency, idle and under load, the committed rate, and how late auctions end."""

import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import calculator, load
from benchmarks.wire import Figure, Poster, bare, p99, rate, seconds_of
from book.prices import to_text
from fbms.common import clock
from tests.support.client import Socket, entry, of_type
from tests.support.pit import Pit

_BATCH = 500
_WARM_UP = 50


def measure(url: str, scale: float = 1.0, chain: Path | None = None) -> list[Figure]:
    turns, seconds = int(1000 * scale), 10 * scale
    with Pit(url) as pit, pit.broker.socket() as socket:
        pit.maker.quote(pit.call(20), None, "1.00", size=999_999)
        socket.subscribe(pit.underlying, expiries=["2027-01-15"])
        fill, insert = lambda: _fill(pit, socket), bare(url)
        post = Poster(url, "/api/v1/commands/", pit.broker.token)
        each_turn = (insert, fill, lambda: _fill_by_rest(pit, socket, post))
        timed = [[*map(seconds_of, each_turn)] for _ in range(turns + _WARM_UP)]
        inserts, fills, rest_fills = zip(*timed[_WARM_UP:], strict=True)
        yardstick = median(inserts)
        idle_lateness = _auction_lateness_ms(pit, socket, int(30 * scale) + 2)

        bare_rate = max(rate([bare(url) for _ in range(clients)], seconds / 3) for clients in (1, 4))
        order_rate = _BATCH * rate([_order_batches(Pit(url)) for _ in range(3)], seconds)
        quote_rate = _BATCH * rate([_quote_batches(pit) for _ in range(3)], seconds)

        flooded = _cancels_in_a_flood(pit, seconds / 2)

        watchers = [each.token for each in (pit.broker2, pit.maker2)] * 50
        others = load.Load(url, pit.underlying, watchers, pit.maker.token, pit.symbols[2:], order_rate / 4)
        idle = [seconds_of(fill) for _ in range(turns)]
        with load.running(others) as pipe:
            loaded = [seconds_of(fill) for _ in range(turns)]
            loaded_lateness = _auction_lateness_ms(pit, socket, int(30 * scale) + 2)
            pipe.send(turns)
            trades_seen, reached = pipe.recv()
    return [
        ("Bare view, median ms", yardstick * 1000, ""),
        ("Bare view, requests a second", bare_rate, ""),
        ("Order to fill on the socket, median / bare", median(fills) / yardstick, "at most 2.5"),
        ("The same, 99th percentile / bare's median", p99(fills) / yardstick, "at most 10"),
        ("The same, sent over REST, median / bare", median(rest_fills) / yardstick, "at most 2.5"),
        ("Orders and cancels committed a second", order_rate, ""),
        ("The same / bare's rate", order_rate / bare_rate, "at least 10"),
        ("Quotes committed a second, one class", quote_rate, ""),
        ("Slowest cancel while another firm floods its class, s", max(flooded), ""),
        ("Load: quotes a second / the order rate", reached / order_rate, "0.25"),
        ("Order to fill, 100 watching, median / idle", median(loaded) / median(idle), "at most 3"),
        ("The same, 99th percentile / idle's median", p99(loaded) / median(idle), ""),
        ("Trades that a watcher missed", sum(turns - seen for seen in trades_seen), "0"),
        ("A 500 ms auction ends late, idle, median ms", median(idle_lateness), "at most 10"),
        ("The same, 99th percentile ms", p99(idle_lateness), ""),
        ("The same under load, median ms", median(loaded_lateness), ""),
        ("The same under load, 99th percentile ms", p99(loaded_lateness), ""),
        (
            "15-leg calculation, 99th percentile / bare",
            p99(calculator.calculation_seconds(chain, turns)) / yardstick,
            "at most 3",
        ),
    ]


def _fill(pit: Pit, socket: Socket) -> None:
    """Until the fill has come both as the answer and as a numbered update."""
    socket.say("commands", commands=entry("order", "buy", 1, pit.call(20), "1.00"))
    awaited = {"answer", "update"}
    while awaited:
        message = socket.next("answer", "update")
        if of_type(message["events"], "trade"):
            awaited.discard(message["type"])


def _fill_by_rest(pit: Pit, socket: Socket, post: Poster) -> None:
    post(entry("order", "buy", 1, pit.call(20), "1.00"))
    socket.events_until("trade")


def _auction_lateness_ms(pit: Pit, socket: Socket, auctions: int) -> list[float]:
    """From an auction's due time until the broker has its end."""
    lateness = []
    for _ in range(auctions):
        order = entry("order", "buy", 1, [(pit.call(30), 1), (pit.call(35), -1)], "0.05", tif="ioc")
        pit.maker.post(load.quotes([pit.call(30), pit.call(35)], 0, 2))
        socket.say("commands", commands=order)
        [started] = of_type(socket.events_until("auction_ended"), "auction_started")
        lateness.append((clock.now() - started["ends_at"]) / 1000)
    return lateness


def _cancels_in_a_flood(pit: Pit, seconds: float) -> list[float]:
    def flood() -> None:
        with suppress(AssertionError):  # refused, as a flood should be
            Poster(pit.url, "/api/v1/commands/", pit.maker.token)(load.quotes(pit.symbols[2:], 0, 1000))

    with ThreadPoolExecutor(1) as pool:
        flooding, waits = pool.submit(rate, [flood] * 16, seconds), []
        while not flooding.done():
            [state] = pit.broker2.order("buy", 1, pit.put(20), "0.05")
            waits.append(seconds_of(partial(pit.broker2.send, "cancel", id=state["id"])))
    return waits


def _order_batches(pit: Pit) -> Callable[[], object]:
    """Of every five commands, three are orders that rest, one trades, and one is a cancel."""
    post, chance = Poster(pit.url, "/api/v1/commands/", pit.broker.token), random.Random(1)

    def five() -> list[dict[str, Any]]:
        symbol = chance.choice(pit.symbols)
        bid, ask = to_text(chance.randint(95, 99)), to_text(chance.randint(101, 105))
        resting = [
            entry("order", side, 10, symbol, price)
            for side, price in (("buy", bid), ("sell", ask), ("buy", bid))
        ]
        taker = entry("order", *chance.choice([("sell", 10, symbol, "0.95"), ("buy", 10, symbol, "1.05")]))
        return [*resting, {"type": "cancel", "id": resting[2]["id"], "underlying": pit.underlying}, taker]

    return lambda: post([command for _ in range(_BATCH // 5) for command in five()])


def _quote_batches(pit: Pit) -> Callable[[], object]:
    post, turns = Poster(pit.url, "/api/v1/commands/", pit.maker.token), count()
    return lambda: post(load.quotes(pit.symbols[2:], next(turns), _BATCH))
