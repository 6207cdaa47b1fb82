"""Times the engine alone, on simulated markets: python -m benchmarks.engine [--full]

Every figure is a ratio of this process's CPU time, from the best of several alternating rounds in one run.
To time the peers, run it in an environment that has benchmarks/requirements.txt installed.
"""

import argparse
import gc
import random
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import partial
from importlib.util import find_spec
from itertools import count, islice

from benchmarks import price_time
from book.orders import SIDES, SIGN, Origin
from book.prices import to_text
from book.symbols import Contract
from fbms.engine import commands
from fbms.engine.commands import Command
from fbms.engine.events import Rejected
from fbms.engine.fields import Leg
from fbms.engine.machine import Engine

FAIR_CENTS = 200
ROUNDS = 5
BATCH = 100  # commands that the worker commits together


class SimulatedClass:
    """An open class in which two makers quote every series around the same price."""

    def __init__(self, series: int, orders: int = 0, strategies: int = 0, spare_series: int = 0) -> None:
        """No order or strategy uses the first `spare_series`."""
        self.rng = random.Random(2015)
        self.ids = map(str, count())
        self.now_us = 0
        self.open_ids: deque[str] = deque()
        self.symbols = [
            Contract("SIM", date(2027, 1, 15) + timedelta(weeks=n // 200), "C", 1000 * (1 + n % 200)).symbol
            for n in range(series)
        ]
        self.traded = self.symbols[spare_series:]
        self.engine = Engine()
        self._set_up(
            [
                commands.Configure(underlying="SIM", increments="all_penny"),
                commands.List(symbols=self.symbols),
            ]
        )
        self._set_up([self.quote(symbol, member) for symbol in self.symbols for member in "AB"])
        started = time.process_time()
        self._set_up([commands.Open()])
        self.opening_seconds = time.process_time() - started
        resting = [self.order] * orders + [self.spread] * strategies
        self.rng.shuffle(resting)
        self._set_up([make() for make in resting])

    def quote(self, symbol: str, member: str = "A") -> Command:
        bid, ask = self._prices()
        return commands.Quote(member=member, symbol=symbol, bid=bid, bid_size=50, ask=ask, ask_size=50)

    def away(self, symbol: str) -> Command:
        bid, ask = self._prices()
        return commands.Away(market="X", symbol=symbol, bid=bid, bid_size=50, ask=ask, ask_size=50)

    def order(self) -> Command:
        side = self.rng.choice(SIDES)
        price = to_text(FAIR_CENTS - SIGN[side] * self.rng.randint(6, 15))
        return commands.NewOrder(
            id=self._open_id(),
            origin="customer",
            side=side,
            quantity=5,
            price=price,
            symbol=self.rng.choice(self.traded),
        )

    def spread(self, auctioned: bool = False) -> Command:
        bought, sold = self.rng.sample(self.traded, 2)
        origin: Origin = "customer" if auctioned else "firm"
        legs = [Leg(bought, 1), Leg(sold, -1)]
        return commands.NewOrder(
            id=self._open_id(), origin=origin, side="buy", quantity=5, price="-0.01", legs=legs
        )

    def mixed(self) -> Iterator[Command]:
        """Quotes, trades, orders, spreads, auctions and cancels, which keep the number of orders level."""
        while True:
            self.now_us += 10_000
            yield commands.Tick(at=self.now_us)
            yield from (self.quote(symbol) for symbol in self.rng.choices(self.symbols, k=4))
            side, symbol = self.rng.choice(SIDES), self.rng.choice(self.symbols)
            yield commands.NewOrder(id=next(self.ids), origin="firm", side=side, quantity=3, symbol=symbol)
            for order in (self.order(), self.order(), self.spread(auctioned=self.rng.random() < 0.1)):
                yield order
                yield commands.Cancel(id=self.open_ids.popleft())

    def run(self, sent: Sequence[Command]) -> None:
        """As the worker does: take depths after each command, and forget used ids after each batch."""
        engine = self.engine
        for start in range(0, len(sent), BATCH):
            for command in sent[start : start + BATCH]:
                engine.apply(command)
                engine.take_depths()
            engine.recall(())

    def _open_id(self) -> str:
        self.open_ids.append(next(self.ids))
        return self.open_ids[-1]

    def _prices(self) -> tuple[str, str]:
        return to_text(FAIR_CENTS - self.rng.randint(2, 5)), to_text(FAIR_CENTS + self.rng.randint(2, 5))

    def _set_up(self, sent: list[Command]) -> None:
        for event in (event for command in sent for event in self.engine.apply(command)):
            if isinstance(event, Rejected):
                raise RuntimeError(f"The market could not be set up: {event.message}")
        self.engine.take_depths()


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def compare(
    title: str, target: float, pair: Sequence[SimulatedClass], make: Callable[[SimulatedClass], list[Command]]
) -> None:
    """What the commands cost in the second class, as a multiple of what they cost in the first."""
    best = [float("inf")] * 2
    for _ in range(ROUNDS):
        for place, each in enumerate(pair):
            sent = make(each)
            best[place] = min(best[place], cpu_seconds(partial(each.run, sent)) / len(sent))
    ratio = best[1] / best[0]
    verdict = f"at most {target}: {'met' if ratio <= target else 'MISSED'}"
    print(f"  {title:<56}{ratio:5.2f}×  ({verdict}; {best[0] * 1e6:.0f} to {best[1] * 1e6:.0f} µs)")


def scaling(sample: int) -> None:
    def makers(each: SimulatedClass) -> list[Command]:
        return [each.quote(symbol) for symbol in each.rng.choices(each.symbols, k=sample)]

    def away(each: SimulatedClass) -> list[Command]:
        return [each.away(symbol) for symbol in each.rng.choices(each.symbols, k=sample)]

    def unrelated(each: SimulatedClass) -> list[Command]:
        return [each.quote(symbol) for symbol in each.rng.choices(each.symbols[:100], k=sample)]

    def mixed(each: SimulatedClass) -> list[Command]:
        return [*islice(flows[each], sample)]

    print("Cost of a command and its depths as the class grows")
    pair = SimulatedClass(190), SimulatedClass(19_000)
    compare("maker's quote, 19,000 series against 190", 1.5, pair, makers)
    compare("away quote, 19,000 series against 190", 1.5, pair, away)
    print(f"  opening 19,000 quoted series, depths included: {pair[1].opening_seconds:.2f} s")
    pair = SimulatedClass(1000, spare_series=100), SimulatedClass(1000, strategies=10_200, spare_series=100)
    strategies = len(pair[1].engine.desks.complex.strategies.books)
    compare(f"quote beside {strategies:,} unrelated strategies, against none", 1.2, pair, unrelated)
    pair = SimulatedClass(400, 2000, 400), SimulatedClass(4000, 20_000, 4000)
    flows = {each: each.mixed() for each in pair}
    compare("mixed flow, 10 times the orders, series and strategies", 1.5, pair, mixed)


def memory(total: int) -> None:
    simulated = SimulatedClass(400, 2000, 1000)
    flow, readings = simulated.mixed(), []
    for _ in range(10):
        simulated.run([*islice(flow, total // 10)])
        gc.collect()
        readings.append((sys.getallocatedblocks(), len(simulated.engine.market.orders)))
    (early, open_early), (late, open_late) = readings[0], readings[-1]
    print(f"Memory blocks in use after {total:,} commands, against after {total // 10:,}")
    print(f"  {late / early:.2f}×, with {open_late:,} open orders against {open_early:,}")


def beside_peers(total: int, resting: int) -> None:
    steps = price_time.simulated_flow(total, resting)
    print(
        f"Price-time flow of {total:,} orders and cancels, about {resting:,} resting: our speed over theirs"
    )
    for peer in price_time.PEERS:
        if find_spec(peer.module) is None:
            print(f"  {peer.name:<24}not installed, so not measured")
            continue
        flow, runs = steps[: peer.most_steps], (peer.run, price_time.run_book, price_time.run_engine)
        if len({run(flow) for run in runs}) > 1:
            raise RuntimeError(f"{peer.name} and our book ended with different quantities resting.")
        rounds = [[cpu_seconds(partial(run, flow)) for run in runs] for _ in range(3)]
        theirs, book, engine = (min(seconds) / len(flow) * 1e6 for seconds in zip(*rounds, strict=True))
        print(
            f"  {peer.name:<24}book {theirs / book:6.2f}×, whole engine {theirs / engine:6.2f}×  "
            f"({theirs:.1f}, {book:.1f} and {engine:.1f} µs each, over {len(flow):,})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the engine alone.")
    parser.add_argument(
        "--full", action="store_true", help="200,000 orders and cancels, and a million for memory"
    )
    full = parser.parse_args().full
    for resting in (500, 10_000):
        beside_peers(200_000 if full else 40_000, resting)
    memory(1_000_000 if full else 50_000)
    scaling(20_000 if full else 3000)


if __name__ == "__main__":
    main()
