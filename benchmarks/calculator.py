"""Times the complex calculator on 15 legs: python -m benchmarks.calculator [CHAIN_FILE]

Each figure is one `price_legs` question to an engine in this process, from the decoded command to its answer.
The legs are drawn from the whole chain, one-sided series included, with ratios of 1 to 3 in most strategies
and up to 20 in the rest. One series in ten has a customer at its bid. One net price in five is at or just
beyond the edge of the cPBBO, where the calculator must also find the nearest prices that work.
"""

import argparse
import random
import statistics
import time
from collections import Counter
from datetime import date
from pathlib import Path

from benchmarks.setting_up import set_up
from book.prices import to_text
from book.symbols import Contract
from fbms.chains import ChainError, ChainRow, read_chain
from fbms.engine import commands
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import PriceLegs
from fbms.engine.floor.events import LegPrices
from fbms.engine.machine import Engine

LEGS = 15
SEED = 2015


def calculation_seconds(chain_path: Path | None, count: int) -> list[float]:
    """The time of each of `count` calculations, on a chain file's quotes or else on simulated ones."""
    rng = random.Random(SEED)
    rows = _largest_class(chain_path) if chain_path else _simulated_rows(rng)
    engine = _quoted_engine(rows, rng)
    seconds = []
    for _ in range(count):
        question = _question(rng.sample(rows, LEGS), rng)
        started = time.perf_counter()
        [answer] = engine.ask(question)
        seconds.append(time.perf_counter() - started)
        if not (isinstance(answer, LegPrices) and (answer.prices or answer.below or answer.above)):
            raise RuntimeError(f"The calculator gave no prices for {question}: {answer}")
    return seconds


def _largest_class(path: Path) -> list[ChainRow]:
    """Locked and crossed quotes are left out, because no maker may send one."""
    rows = read_chain(path.read_bytes(), path.name).rows
    rows = [row for row in rows if row.ask is None or (row.bid or 0) < row.ask]
    classes = Counter(row.underlying for row in rows).most_common(1)
    if not classes or classes[0][1] < LEGS:
        raise ChainError(f"The file needs {LEGS} series in one class.")
    return [row for row in rows if row.underlying == classes[0][0]]


def _simulated_rows(rng: random.Random) -> list[ChainRow]:
    rows = []
    for strike in range(1000, 4000, 5):
        for contract in (Contract("SIM", date(2027, 1, 15), right, strike * 1000) for right in ("C", "P")):
            worth_cents = 100 * max(0, (2500 - strike) * (1 if contract.right == "C" else -1))
            bid = worth_cents + max(0, 6000 - 5 * abs(2500 - strike))
            ask = bid + 5 * rng.randint(1, 4 + bid // 500)
            rows.append(ChainRow(contract, "SIM", bid or None, ask, 10, 10, line=0))
    return rows


def _quoted_engine(rows: list[ChainRow], rng: random.Random) -> Engine:
    setup: list[commands.Command] = [
        commands.Configure(underlying=rows[0].underlying, increments="all_penny"),
        commands.List(symbols=[row.contract.symbol for row in rows]),
        commands.StartDay(date=min(row.contract.expiry for row in rows)),
        commands.Open(),
    ]
    for row in rows:
        symbol, bid, ask = row.contract.symbol, to_text(row.bid), to_text(row.ask)
        bid_size, ask_size = (10 if price else None for price in (bid, ask))
        setup.append(
            commands.Quote(member="A", symbol=symbol, bid=bid, bid_size=bid_size, ask=ask, ask_size=ask_size)
        )
        if bid and rng.random() < 0.1:
            setup.append(
                commands.NewOrder(
                    id=symbol, origin="customer", side="buy", quantity=1, price=bid, symbol=symbol
                )
            )
    return set_up(Engine(), setup)


def _question(rows: list[ChainRow], rng: random.Random) -> PriceLegs:
    largest = rng.choice((1, 3, 3, 20))
    ratios = [1, *(rng.choice((-1, 1)) * rng.randint(1, largest) for _ in rows[1:])]
    ends = [
        sorted(ratio * price for price in (row.bid or 1, row.ask or row.bid or 1))
        for ratio, row in zip(ratios, rows, strict=True)
    ]
    low, high = (sum(column) for column in zip(*ends, strict=True))
    net = rng.randint(low, high) if rng.random() < 0.8 else rng.choice((low, high)) + rng.randint(-2, 2)
    legs = [Leg(row.contract.symbol, ratio) for row, ratio in zip(rows, ratios, strict=True)]
    return PriceLegs(legs=legs, price=to_text(net))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the complex calculator on 15 legs.")
    parser.add_argument("chain", nargs="?", type=Path, help="a chain file; simulated quotes without one")
    parser.add_argument("--count", type=int, default=2000, help="how many calculations (default 2000)")
    arguments = parser.parse_args()
    if arguments.count < 100:
        parser.error("a 99th percentile needs a --count of 100 or more")
    try:
        seconds = calculation_seconds(arguments.chain, arguments.count)
    except (OSError, ChainError) as error:
        parser.error(f"cannot use {arguments.chain}: {error}")
    median, p99 = statistics.median(seconds), statistics.quantiles(seconds, n=100)[98]
    print(f"{len(seconds)} calculations of {LEGS} legs on {arguments.chain or 'simulated quotes'}")
    print(f"median {median * 1000:.2f} ms, p99 {p99 * 1000:.2f} ms")


if __name__ == "__main__":
    main()
