"""Times the engine alone, on simulated markets: python -m benchmarks.engine [--scale 0.2]

Times are this process's CPU time, and each ratio is from the best of several alternating rounds in one run.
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
from benchmarks.price_time import Peer, Step
from benchmarks.setting_up import set_up
from benchmarks.wire import Figure, show
from book.orders import SIDES, SIGN, Origin
from book.prices import to_text
from book.symbols import Contract
from fbms.engine import commands
from fbms.engine.commands import Command
from fbms.engine.fields import Leg
from fbms.engine.machine import Engine

FAIR_CENTS = 200
ROUNDS = 5
PEER_ROUNDS = 3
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
        set_up(
            self.engine,
            [
                commands.Configure(underlying="SIM", increments="all_penny"),
                commands.List(symbols=self.symbols),
            ],
        )
        set_up(self.engine, [self.quote(symbol, member) for symbol in self.symbols for member in "AB"])
        gc.collect()  # or the collection that the set-up has made due is charged to the opening
        self.opening_seconds = cpu_seconds(partial(set_up, self.engine, [commands.Open()]))
        resting = [self.order] * orders + [self.spread] * strategies
        self.rng.shuffle(resting)
        set_up(self.engine, [make() for make in resting])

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


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def cost_ratio(pair: Sequence[SimulatedClass], make: Callable[[SimulatedClass], list[Command]]) -> float:
    """What the commands cost in the second class, as a multiple of what they cost in the first."""
    rounds = [[cpu_seconds(partial(each.run, make(each))) for each in pair] for _ in range(ROUNDS)]
    small, large = map(min, zip(*rounds, strict=True))
    return large / small


def scaling(sample: int) -> Iterator[Figure]:
    """The cost of a command and its depths as the class grows."""

    def makers(each: SimulatedClass) -> list[Command]:
        return [each.quote(symbol) for symbol in each.rng.choices(each.symbols, k=sample)]

    def away(each: SimulatedClass) -> list[Command]:
        return [each.away(symbol) for symbol in each.rng.choices(each.symbols, k=sample)]

    def unrelated(each: SimulatedClass) -> list[Command]:
        return [each.quote(symbol) for symbol in each.rng.choices(each.symbols[:100], k=sample)]

    def mixed(each: SimulatedClass) -> list[Command]:
        return [*islice(flows[each], sample)]

    pair = SimulatedClass(190), SimulatedClass(19_000)
    yield "Cost of a maker's quote, 19,000 series / 190", cost_ratio(pair, makers), "at most 1.5"
    yield "Cost of an away quote, 19,000 series / 190", cost_ratio(pair, away), "at most 1.5"
    yield "Opening 19,000 quoted series, depths included, s", pair[1].opening_seconds, ""
    pair = SimulatedClass(1000, spare_series=100), SimulatedClass(1000, strategies=10_200, spare_series=100)
    strategies = len(pair[1].engine.desks.complex.strategies.books)
    ratio = cost_ratio(pair, unrelated)
    yield f"Cost of a quote beside {strategies:,} unrelated strategies / none", ratio, "at most 1.2"
    pair = SimulatedClass(400, 2000, 400), SimulatedClass(4000, 20_000, 4000)
    flows = {each: each.mixed() for each in pair}
    ratio = cost_ratio(pair, mixed)
    yield "Cost of a mixed flow at 10 times the orders, series and strategies", ratio, "at most 1.5"


def memory(total: int) -> Iterator[Figure]:
    simulated = SimulatedClass(400, 2000, 1000)
    flow, readings = simulated.mixed(), []
    for _ in range(10):
        simulated.run([*islice(flow, total // 10)])
        gc.collect()
        readings.append((sys.getallocatedblocks(), len(simulated.engine.market.orders)))
    (early, open_early), (late, open_late) = readings[0], readings[-1]
    yield f"Memory blocks after {total:,} commands / after {total // 10:,}", late / early, "as open orders"
    yield "Open orders, the same", open_late / open_early, ""


def beside_peers(peers: Sequence[Peer], steps: list[Step], resting: int) -> Iterator[Figure]:
    """Our speed over theirs. The peers only match, as `book` does; the engine also checks and records."""
    runs = [price_time.run_book, price_time.run_engine, *(peer.run for peer in peers)]
    if len({run(steps) for run in runs}) > 1:
        raise RuntimeError("The order books ended with different quantities resting.")
    rounds = [[cpu_seconds(partial(run, steps)) for run in runs] for _ in range(PEER_ROUNDS)]
    book, engine, *theirs = map(min, zip(*rounds, strict=True))
    flow = f"{len(steps):,} orders and cancels, up to about {resting:,} resting"
    yield f"{flow}: engine, µs each", engine / len(steps) * 1e6, ""
    for peer, seconds in zip(peers, theirs, strict=True):
        target = "over 1" if peer.pure_python else ""
        yield f"  Speed of `book` alone / {peer.name}", seconds / book, target
        yield f"  Speed of the whole engine / {peer.name}", seconds / engine, target


def measure(scale: float) -> Iterator[Figure]:
    peers = [peer for peer in price_time.PEERS if find_spec(peer.module)]
    for peer in price_time.PEERS:
        if peer not in peers:
            print(f"{peer.name} is not installed, so it is not measured. See benchmarks/requirements.txt.")
    for resting in (500, 10_000):
        steps = price_time.simulated_flow(int(200_000 * scale), resting)
        for most in dict.fromkeys(peer.most_steps for peer in peers):
            alike = [peer for peer in peers if peer.most_steps == most]
            yield from beside_peers(alike, steps[:most], resting)
    yield from memory(int(1_000_000 * scale))
    yield from scaling(int(10_000 * scale))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.engine", description="Time the engine alone.")
    parser.add_argument("--scale", type=float, default=1.0, help="of the flows' lengths")
    show(measure(parser.parse_args().scale))


if __name__ == "__main__":
    main()
