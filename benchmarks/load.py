"""The other people on the floor, in a process of their own: terminals watching, and a maker quoting."""

import asyncio
import multiprocessing
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from msgspec.json import decode, encode
from websockets.asyncio.client import connect

from book.prices import to_text

_QUOTES_PER_REQUEST = 100


class Load(NamedTuple):
    url: str
    underlying: str
    watcher_tokens: Sequence[str]
    maker_token: str
    symbols: Sequence[str]
    quotes_per_second: float


def quotes(symbols: Sequence[str], turn: int, size: int) -> list[dict[str, Any]]:
    prices = {"bid": to_text(100 + turn % 7), "ask": to_text(120 + turn % 7), "bid_size": 10, "ask_size": 10}
    return [{"type": "quote", "symbol": symbols[place % len(symbols)], **prices} for place in range(size)]


@contextmanager
def running(load: Load) -> Iterator[Connection]:
    """Send the number of trades made, and receive how many each watcher saw, and the quote rate reached."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=_main, args=(load, theirs), daemon=True)
    process.start()
    try:
        assert ours.poll(60), "the load did not start"
        ours.recv()
        yield ours
    finally:
        process.kill()


def _main(load: Load, pipe: Connection) -> None:
    asyncio.run(_run(load, pipe))


async def _run(load: Load, pipe: Connection) -> None:
    trades_seen, quoted = [0] * len(load.watcher_tokens), [0]
    sockets = [await _open(load.url, token) for token in load.watcher_tokens]
    for socket in sockets:
        await socket.send(
            encode({"type": "subscribe", "underlying": load.underlying, "expiries": ["2027-01-15"]})
        )
        while decode(await socket.recv())["type"] != "snapshot":
            pass
    tasks = [asyncio.create_task(_watch(socket, trades_seen, place)) for place, socket in enumerate(sockets)]
    tasks.append(asyncio.create_task(_quote(load, quoted)))
    began = time.perf_counter()
    pipe.send("ready")
    made = await asyncio.to_thread(pipe.recv)
    reached = quoted[0] / (time.perf_counter() - began)
    deadline = time.monotonic() + 5
    while min(trades_seen, default=made) < made and time.monotonic() < deadline:
        await asyncio.sleep(0.1)
    pipe.send((trades_seen, reached))


async def _open(url: str, token: str) -> Any:
    return await connect(
        f"ws{url[4:]}/ws/v1/", additional_headers={"Authorization": f"Token {token}"}, proxy=None
    )


async def _watch(socket: Any, trades_seen: list[int], place: int) -> None:
    async for text in socket:
        trades_seen[place] += text.count('"type":"trade"')


async def _quote(load: Load, quoted: list[int]) -> None:
    socket, began = await _open(load.url, load.maker_token), time.perf_counter()
    for turn in count(1):
        await socket.send(
            encode({"type": "commands", "commands": quotes(load.symbols, turn, _QUOTES_PER_REQUEST)})
        )
        while (kind := decode(await socket.recv())["type"]) != "answer":
            assert kind != "error"
        quoted[0] += _QUOTES_PER_REQUEST
        await asyncio.sleep(began + quoted[0] / load.quotes_per_second - time.perf_counter())
