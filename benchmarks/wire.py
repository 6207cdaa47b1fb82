"""Lean clients and plain statistics, so that the figures are the server's and not the client's."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from statistics import quantiles
from typing import Any

from msgspec.json import encode

from tests.support.client import Socket

Figure = tuple[str, float, str]  # what, its value, its target


def show(figures: Iterable[Figure]) -> None:
    for what, value, target in figures:
        print(f"{what:76}{value:12,.2f}  {target}", flush=True)


class Poster:
    """Sends commands over REST."""

    def __init__(self, url: str, token: str) -> None:
        self._connection = HTTPConnection(url.removeprefix("http://"))
        self._headers = {"Content-Type": "application/json", "Authorization": f"Token {token}"}

    def __call__(self, payload: Any) -> bytes:
        self._connection.request("POST", "/api/v1/commands/", encode(payload), self._headers)
        response = self._connection.getresponse()
        body = response.read()
        if response.status == 429:  # lists of quotes outrun one user's allowance
            time.sleep(0.02)
            return self(payload)
        assert response.status == 200, body[:500]
        return body


def asker(socket: Socket) -> Callable[[Any], None]:
    """Sends commands on a socket, and waits for their answer."""

    def ask(commands: Any) -> None:
        socket.raw.send(encode({"type": "commands", "commands": commands}), text=True)
        while not (text := socket.raw.recv(timeout=60)).startswith(('{"type":"answer"', '{"type": "answer"')):
            assert not text.startswith('{"type":"error"'), text[:500]

    return ask


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def p99(values: Sequence[float]) -> float:
    return quantiles(values, n=100, method="inclusive")[98]


def rate(workers: Sequence[Callable[[], object]], seconds: float) -> float:
    """Calls a second, by all the workers at once."""
    began = time.perf_counter()

    def keep_calling(work: Callable[[], object]) -> int:
        calls = 0
        while time.perf_counter() - began < seconds:
            work()
            calls += 1
        return calls

    with ThreadPoolExecutor(len(workers)) as pool:
        return sum(pool.map(keep_calling, workers)) / (time.perf_counter() - began)
