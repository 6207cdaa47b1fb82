"""Times single commands that set off many trades: python -m benchmarks.stalls [--scale 0.2]

Each shape builds a simulated class with N orders or strategies. Its last command is timed, with its depths
and the JSON of its events, in this process's CPU time.
"""

import argparse
import gc
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from itertools import count
from typing import Any

from benchmarks.setting_up import set_up
from benchmarks.wire import Figure, show
from book.orders import Origin, Side
from book.prices import to_text
from book.symbols import Contract
from fbms.engine import commands
from fbms.engine.codec import encode
from fbms.engine.commands import Command
from fbms.engine.fields import MAX_QUANTITY, Leg
from fbms.engine.machine import Engine

SMALL = 500
LATER_US = 5_000_000  # when any auction has ended


def call(strike: int) -> str:
    return Contract("SIM", date(2027, 1, 15), "C", 1000 * strike).symbol


A, B = call(1), call(2)
SPREAD = [Leg(A, 1), Leg(B, -1)]


class Script(list[Command]):
    """The commands of one shape, in an open class."""

    def __init__(self, series: int = 2) -> None:
        self._ids = map(str, count())
        self.append(commands.Configure(underlying="SIM", increments="all_penny", price_protection=False))
        self.append(commands.List(symbols=[call(strike + 1) for strike in range(series)]))
        self.append(commands.Open())

    def quote(self, symbol: str, bid: int, ask: int, size: int = MAX_QUANTITY) -> None:
        prices: dict[str, Any] = {"bid": to_text(bid), "ask": to_text(ask)}
        self.append(commands.Quote(member="M", symbol=symbol, bid_size=size, ask_size=size, **prices))

    def away_offer(self, cents: int) -> None:
        self.append(commands.Away(market="X", symbol=A, ask=to_text(cents), ask_size=1))

    def order(
        self, what: str | list[Leg], origin: Origin, side: Side, size: int, cents: int, **terms: Any
    ) -> None:
        terms |= {"symbol" if isinstance(what, str) else "legs": what, "price": to_text(cents)}
        self.append(commands.NewOrder(id=next(self._ids), origin=origin, side=side, quantity=size, **terms))


def butterflies(n: int, ladder: bool = False, auctioned: bool = False) -> Script:
    """They share two legs. With `ladder`, each takes a whole price off their body."""
    script = Script(n + 2)
    script.quote(A, 100, 300_000)
    script.quote(B, 10_000, 90_000)
    for place in range(n):
        script.quote(call(place + 3), 100, 110)
        if ladder:
            script.order(B, "firm", "buy", 2, 10_001 + place)
    if auctioned:
        script.quote(A, 100, 110)
    for place in range(n):
        legs = [Leg(A, 1), Leg(B, -2), Leg(call(place + 3), 1)]
        script.order(legs, "customer" if auctioned else "firm", "buy", 1, 0)
    if auctioned:
        script.append(commands.Tick(at=LATER_US))
    else:
        script.quote(A, 100, 110)
    return script


def crossing_aons(n: int, what: str | list[Leg], sizes: int = 1) -> Script:
    """They gather in a halt, and all but the first few trade after the uncrossing."""
    script = Script()
    script.append(commands.Halt())
    for place in range(n // 2):
        script.order(what, "customer", "buy", 10 + place % sizes, 100, aon=True)
        script.order(what, "customer", "sell", 10 + place % sizes, 100, aon=True)
    script.append(commands.Open())
    if what == SPREAD:
        script.append(commands.Tick(at=LATER_US))
    return script


def legging(n: int, against: Origin | None = None, makers: int = 0, held: bool = False) -> Script:
    """The spreads take one quote, or share out as many orders, which may be `held` or of some `makers`."""
    script = Script()
    script.quote(A, 100, 300)
    script.quote(B, 10, 300)
    if held:
        script.append(commands.Away(market="X", symbol=A, bid="2.00", bid_size=1))
    for place in range(n if against else 0):
        member = f"M{place % makers}" if makers else ""
        script.order(A, against or "firm", "sell", 10 + place % 7, 200, member=member, route="dnr")
    for _ in range(n):
        script.order(SPREAD, "firm", "buy", 1, 100)
    script.quote(B, 200, 300)
    return script


def held_orders(n: int) -> Script:
    script = Script()
    script.away_offer(100)
    for place in range(n):
        script.order(A, "firm", "sell", 10 + place % 7, 105)
        script.order(A, "firm", "buy", 1, 105, route="dnr")
    script.away_offer(110)
    return script


def one_cola(n: int, answering: Origin, prices: int = 1) -> Script:
    script = Script()
    script.quote(A, 100, 90_000)
    script.quote(B, 100, 110)
    for place in range(n // 2):
        script.order(SPREAD, "customer", "buy", 1, 50_000)
        script.order(SPREAD, answering, "sell", 2, 100 + place % prices)
    script.append(commands.Tick(at=LATER_US))
    return script


def cola_past_aons(n: int) -> Script:
    """Each buyer is too small for the answers, so it legs, and moves the market in which they stand."""
    script = Script()
    script.quote(A, 100, 90_000)
    script.quote(B, 100, 110)
    for place in range(n // 2):
        script.order(A, "firm", "sell", 1, 1000 + place)
        script.order(SPREAD, "customer", "buy", 1, 50_000)
        script.order(SPREAD, "customer", "sell", 9999, 500, aon=True)
    script.append(commands.Tick(at=LATER_US))
    return script


def wide_opening(n: int) -> Script:
    """The search among large all-or-none orders is slow, and every limit is another price to try."""
    script = Script()
    script.append(commands.Halt())
    for place in range(100):
        script.order(A, "customer", "buy", 9001 + place, 50_000, aon=True)
        script.order(A, "customer", "sell", 9001 + 2 * place, 1, aon=True)
    for place in range(n // 2):
        script.order(A, "firm", "buy", 5000, 1000 + place)
        script.order(A, "firm", "sell", 5000, 1000 + place)
    script.append(commands.Open())
    return script


SHAPES: dict[str, Callable[[int], Script]] = {
    "butterflies that share a leg": butterflies,
    "butterflies that each move that leg": partial(butterflies, ladder=True),
    "butterflies whose auctions end together": partial(butterflies, auctioned=True),
    "crossing complex AON orders": partial(crossing_aons, what=SPREAD),
    "crossing complex AON orders of 50 sizes": partial(crossing_aons, what=SPREAD, sizes=50),
    "crossing simple AON orders": partial(crossing_aons, what=A),
    "crossing simple AON orders of 50 sizes": partial(crossing_aons, what=A, sizes=50),
    "legging orders": legging,
    "legging orders against held orders": partial(legging, against="customer", held=True),
    "legging orders against pro-rata orders": partial(legging, against="firm"),
    "legging orders against 5 makers' orders": partial(legging, against="market_maker", makers=5),
    "legging orders against as many makers": partial(legging, against="market_maker", makers=10**6),
    "held orders against pro-rata orders": held_orders,
    "orders in one COLA, customers answering": partial(one_cola, answering="customer"),
    "orders in one COLA, each at its own price": partial(one_cola, answering="customer", prices=10**6),
    "orders in one COLA, firms answering": partial(one_cola, answering="firm"),
    "orders in one COLA, legging past large answers": cola_past_aons,
    "orders in an opening, each at its own price": wide_opening,
}


def prepared(script: Script) -> Engine:
    """An engine that has had all but the last command."""
    return set_up(Engine(), script[:-1])


def cost(script: Script) -> tuple[float, int]:
    """The last command's CPU seconds, and the bytes of its events."""
    engine = prepared(script)
    gc.collect()
    started = time.process_time()
    recorded = encode(engine.apply(script[-1]))
    engine.take_depths()
    return time.process_time() - started, len(recorded)


def run(scale: float = 1.0) -> Iterator[Figure]:
    small = max(2, int(SMALL * scale))
    for name, shape in SHAPES.items():
        for n, target in ((small, "under 1,000"), (10 * small, "about 10 times that")):
            seconds, size = cost(shape(n))
            yield f"{n:,} {name} ({size / 1e6:.1f} MB), ms", seconds * 1000, target


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.stalls", description="Time the longest commands.")
    parser.add_argument("--scale", type=float, default=1.0, help="of the numbers of orders")
    show(run(parser.parse_args().scale))


if __name__ == "__main__":
    main()
