"""Lean clients and plain statistics, so that the figures are the server's and not the client's."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from statistics import quantiles
from typing import Any

from msgspec.json import encode

Figure = tuple[str, float, str]  # what, its value, its target


def show(figures: Iterable[Figure]) -> None:
    for what, value, target in figures:
        print(f"{what:76}{value:12,.2f}  {target}", flush=True)


class Poster:
    def __init__(self, url: str, path: str, token: str = "") -> None:
        self._connection, self._path = HTTPConnection(url.removeprefix("http://")), path
        self._headers = {"Content-Type": "application/json", "Authorization": f"Token {token}"}

    def __call__(self, payload: Any) -> bytes:
        self._connection.request("POST", self._path, encode(payload), self._headers)
        response = self._connection.getresponse()
        body = response.read()
        assert response.status == 200, body[:500]
        return body


def bare(url: str) -> Callable[[], object]:
    post = Poster(url, "/bare/")
    return lambda: post({"text": "row"})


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
