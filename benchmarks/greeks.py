"""A chain file's greeks, from a practice market that is quoted its prices.

Deltas are compared where the file has its own, in a column headed Delta to the right of each symbol.
"""

import argparse
import csv
import json
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.wire import Figure, Poster, p99, seconds_of, show
from book.prices import to_text
from fbms.chains import Chain, read_chain
from fbms.common.limits import COMMANDS_PER_REQUEST
from tests.support.client import Client, entry
from tests.support.stack import RunningFloor, eventually

_TOLERANCE = 0.03
_ORDERS_TIMED = 300
_READERS = 4


def measure(path: Path, timed: bool) -> Iterator[Figure]:
    chain = read_chain(path.read_bytes(), path.name)
    with (
        tempfile.TemporaryDirectory() as data,
        RunningFloor("demo", data, "--chain", path, "--quiet") as floor,
    ):
        eventually(floor.healthy)
        tokens = {
            name: each["token"] for name, each in json.loads(Path(data, "logins.json").read_text()).items()
        }
        broker, maker, router = (
            Client(floor.url, tokens[name], chain.rows[0].underlying)
            for name in ("broker", "maker", "router")
        )
        _quote(chain, maker, router)
        rows = _greeks(broker)
        yield f"{path.name}: series", len(rows), ""
        yield from _compare(chain, rows, _own_deltas(path), broker.underlying)
        if timed:
            yield from _orders_meanwhile(broker, next(iter(rows)))


def _quote(chain: Chain, maker: Client, router: Client) -> None:
    quotes = [
        {"type": "quote", "symbol": row.contract.symbol}
        | ({"bid": to_text(row.bid), "bid_size": 10} if row.bid else {})
        | {"ask": to_text(row.ask), "ask_size": 10}
        for row in chain.rows
        if row.ask
    ]
    post = Poster(maker.url, maker.token)
    for start in range(0, len(quotes), COMMANDS_PER_REQUEST):
        post(quotes[start : start + COMMANDS_PER_REQUEST])
    if stock := chain.underlying_prices.get(router.underlying):
        router.send("stock", bid=to_text(stock - 1), ask=to_text(stock + 1))


def _greeks(user: Client) -> dict[str, Any]:
    rows, url = {}, f"/api/v1/greeks/?underlying={user.underlying}"
    while url:
        page = user.http.get(url).raise_for_status().json()
        rows |= {row["symbol"]: row for row in page["results"]}
        url = page["next"]
    return rows


def _own_deltas(path: Path) -> dict[str, float]:
    """By the text of every cell between one Delta column and the one before, which includes the symbol."""
    deltas: dict[str, float] = {}
    columns: list[int] = []
    for cells in csv.reader(path.read_text().splitlines()):
        if not columns:
            columns = [place for place, cell in enumerate(cells) if cell.strip().lower() == "delta"]
            continue
        for start, place in zip([0, *columns], columns, strict=False):
            if place < len(cells) and cells[place]:
                deltas |= dict.fromkeys(cells[start:place], float(cells[place]))
    return deltas


def _compare(chain: Chain, rows: dict[str, Any], theirs: dict[str, float], name: str) -> Iterator[Figure]:
    ours = {symbol: row["delta"] for symbol, row in rows.items() if row["delta"] is not None}
    two_sided = [row.contract for row in chain.rows if row.bid and row.ask and row.contract.symbol in rows]
    yield "  Series with a two-sided market", len(two_sided), ""
    yield (
        "  Of those, % with figures",
        100 * sum(each.symbol in ours for each in two_sided) / len(two_sided),
        "",
    )
    if not (stock := chain.underlying_prices.get(name)):
        return
    out = [each.symbol for each in two_sided if (each.strike_mills > 10 * stock) == (each.right == "C")]
    yield "  Of those, out of the money", len(out), ""
    yield "  Of those, % with figures", 100 * sum(symbol in ours for symbol in out) / len(out), ""
    if gaps := [abs(ours[symbol] - theirs[symbol]) for symbol in out if symbol in ours and symbol in theirs]:
        close = sum(gap <= _TOLERANCE for gap in gaps)
        yield (
            f"  Of those, % with delta within {_TOLERANCE} of the file's",
            100 * close / len(out),
            "at least 98",
        )
        yield "  Largest gap in delta, in hundredths", 100 * max(gaps), ""


def _orders_meanwhile(broker: Client, symbol: str) -> Iterator[Figure]:
    """Each order changes the class, so that no reader is answered from memory."""
    post, done = Poster(broker.url, broker.token), threading.Event()

    def time_orders(count: int = _ORDERS_TIMED) -> list[float]:
        orders = (entry("order", "buy", 1, symbol, "0.01", tif="ioc") for _ in range(count))
        return [1000 * seconds_of(lambda order=order: post(order)) for order in orders]

    def keep_reading() -> None:
        while not done.is_set():
            _greeks(broker)

    idle, readers = time_orders(), [threading.Thread(target=keep_reading) for _ in range(_READERS)]
    for reader in readers:
        reader.start()
    try:
        loaded = time_orders()
    finally:
        done.set()
        for reader in readers:
            reader.join()
    yield "  Seconds to read every page", seconds_of(lambda: (time_orders(1), _greeks(broker))), ""
    yield "  An order's answer, median ms", median(idle), ""
    yield f"  The same while {_READERS} programs read every page without pause", median(loaded), ""
    yield "  The same, 99th percentile", p99(loaded), ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.greeks", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--timed", action="store_true", help="also time orders while the greeks are read")
    options = parser.parse_args()
    for file in options.files:
        show(measure(file, options.timed))
