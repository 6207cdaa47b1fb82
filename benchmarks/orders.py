"""The path of an order: its latency, idle and under load, the committed rate, and how late auctions end."""

import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import calculator, limit, load
from benchmarks.wire import Figure, Poster, asker, p99, rate, seconds_of
from book.prices import to_text
from fbms.common import clock
from tests.support.classes import list_classes
from tests.support.client import Socket, entry, of_type
from tests.support.pit import Member, Pit

_BATCH = 500
_WARM_UP = 50
_SPREAD_OVER = 200


def measure(url: str, scale: float = 1.0, chain: Path | None = None) -> list[Figure]:
    turns, seconds = int(1000 * scale), 10 * scale
    with limit.running() as limit_url, Pit(url) as pit, pit.broker.socket() as socket:
        pit.maker.quote(pit.call(20), None, "1.00", size=999_999)
        socket.subscribe(pit.underlying, expiries=["2027-01-15"])
        fill, commit = lambda: fill_on_the_socket(pit, socket), asker(Socket(limit_url, {}))
        post = Poster(url, pit.broker.token)
        each_turn = (
            lambda: commit(entry("order", "buy", 1, pit.call(20), "1.00")),
            fill,
            lambda: _fill_by_rest(pit, socket, post),
        )
        timed = [[*map(seconds_of, each_turn)] for _ in range(turns + _WARM_UP)]
        commits, fills, rest_fills = zip(*timed[_WARM_UP:], strict=True)
        yardstick = median(commits)
        idle_lateness = _auction_lateness_ms(pit, socket, int(30 * scale) + 2)

        limit_rate, order_rate, spread_rate = _list_rates(pit, limit_url, seconds)
        quote_rate = _BATCH * rate(
            [_quote_batches(pit, each) for each in (pit.maker, pit.maker2) * 2], seconds
        )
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
        ("The limit, median ms", yardstick * 1000, ""),
        ("Order to fill on the socket, median / the limit", median(fills) / yardstick, "at most 2"),
        ("The same, 99th percentile / the limit's", p99(fills) / p99(commits), ""),
        ("The same, sent over REST, median / the limit", median(rest_fills) / yardstick, "at most 3.5"),
        ("Orders and cancels committed a second, lists of 500, one class", order_rate, ""),
        ("The same / the limit's rate for the same lists", order_rate / limit_rate, ""),
        (f"The same spread over {_SPREAD_OVER} classes / in one", spread_rate / order_rate, "at least 0.7"),
        ("Quotes committed a second, two makers, one class", quote_rate, ""),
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
            "15-leg calculation, 99th percentile / the limit",
            p99(calculator.calculation_seconds(chain, turns)) / yardstick,
            "",
        ),
    ]


def fill_on_the_socket(pit: Pit, socket: Socket) -> None:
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
            Poster(pit.url, pit.maker.token)(load.quotes(pit.symbols[2:], 0, 1000))

    with ThreadPoolExecutor(1) as pool:
        flooding, waits = pool.submit(rate, [flood] * 16, seconds), []
        while not flooding.done():
            [state] = pit.broker2.order("buy", 1, pit.put(20), "0.05")
            waits.append(seconds_of(partial(pit.broker2.send, "cancel", id=state["id"])))
    return waits


def _list_rates(pit: Pit, limit_url: str, seconds: float) -> list[float]:
    """Commands a second from three sockets: to the limit, to one class, and to many. They take turns."""
    many = list_classes(pit, "W", _SPREAD_OVER + 1, len(pit.symbols))
    one = dict([many.popitem()])
    sockets = ExitStack()
    senders = [
        [_order_lists(sockets.enter_context(connect()), classes, seed) for seed in range(3)]
        for connect, classes in (
            (lambda: Socket(limit_url, {}), one),
            (pit.broker2.socket, one),
            (pit.broker2.socket, many),
        )
    ]
    with sockets:
        turns = [[_BATCH * rate(each, seconds / 5) for each in senders] for _ in range(5)]
    return [median(rates) for rates in zip(*turns, strict=True)]


def _order_lists(socket: Socket, classes: dict[str, list[str]], seed: int) -> Callable[[], object]:
    """Of every five commands, three are orders that rest, one trades, and one is a cancel."""
    ask, chance, names = asker(socket), random.Random(seed), [*classes]

    def five() -> list[dict[str, Any]]:
        symbol = chance.choice(classes[underlying := chance.choice(names)])
        bid, offer = to_text(chance.randint(95, 99)), to_text(chance.randint(101, 105))
        resting = [
            entry("order", side, 10, symbol, price)
            for side, price in (("buy", bid), ("sell", offer), ("buy", bid))
        ]
        taker = entry("order", *chance.choice([("sell", 10, symbol, "0.95"), ("buy", 10, symbol, "1.05")]))
        return [*resting, {"type": "cancel", "id": resting[2]["id"], "underlying": underlying}, taker]

    return lambda: ask([command for _ in range(_BATCH // 5) for command in five()])


def _quote_batches(pit: Pit, maker: Member) -> Callable[[], object]:
    post, turns = Poster(pit.url, maker.token), count()
    return lambda: post(load.quotes(pit.symbols[2:], next(turns), _BATCH))
