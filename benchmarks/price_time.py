"""One simulated price-time flow, and a driver for each order book that is timed on it.

Every order is a customer's, so our allocation is plain price-time. Each driver makes its library's own order
objects inside the timing, and gives the quantity left resting, which must be the same for all.
"""

import random
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from book.matching import plan
from book.orders import OPPOSITE, SIDES, SIGN, Order, Party, Side
from book.prices import to_text
from book.series import Series
from fbms.engine import commands
from fbms.engine.machine import Engine

SYMBOL = "SIM270115C00100000"
MIDDLE_CENTS = 1000


class Step(NamedTuple):
    """A limit order, or with no quantity the cancel of one that rests."""

    number: int
    id: str
    side: Side
    quantity: int
    cents: int


class Peer(NamedTuple):
    name: str
    module: str
    run: Callable[[list[Step]], int]
    most_steps: int | None = None
    pure_python: bool = True


def simulated_flow(count: int, resting: int, seed: int = 2015) -> list[Step]:
    """About `resting` orders stand within 30 cents of the middle. One order in seven is priced to trade."""
    rng, series, party = random.Random(seed), Series(SYMBOL), Party("customer")
    steps: list[Step] = []
    booked: list[Order] = []
    while len(steps) < count:
        if rng.random() < len(booked) / resting / 2:
            order = booked.pop(rng.randrange(len(booked)))
            if order.left:
                series.sides[order.side].remove(order)
                steps.append(Step(order.time, order.id, order.side, 0, 0))
            continue
        side, number, size = rng.choice(SIDES), len(steps) + 1, rng.randint(1, 50)
        cents = MIDDLE_CENTS - SIGN[side] * rng.randint(-4, 30)
        steps.append(Step(number, str(number), side, size, cents))
        order = Order(str(number), SYMBOL, side, size, size, cents, party, time=number)
        if _trade_and_book(series, order):
            booked.append(order)
    return steps


def _trade_and_book(series: Series, order: Order) -> bool:
    opposite = series.sides[OPPOSITE[order.side]]
    if opposite.best is not None and order.accepts(opposite.best):
        matches, order.left, _ = plan(series, order.side, order.left, order.limit, ())
        for match in matches:
            for resting, quantity, _ in match.shares:
                opposite.resize(resting, -quantity)
    if order.left:
        series.sides[order.side].add(order, order.limit)
    return order.left > 0


def run_book(steps: list[Step]) -> int:
    """The `book` package alone, which is what the peers are: matching, with each share's reason."""
    series, party, orders = Series(SYMBOL), Party("customer"), {}
    for number, order_id, side, quantity, cents in steps:
        if quantity:
            order = orders[number] = Order(
                order_id, SYMBOL, side, quantity, quantity, cents, party, time=number
            )
            _trade_and_book(series, order)
        else:
            series.sides[side].remove(orders.pop(number))
    return sum(order.left for order in series)


def run_engine(steps: list[Step]) -> int:
    """`Engine.apply`: also every check, the rules that run after a command, and every event."""
    engine = Engine()
    engine.apply(commands.Configure(underlying="SIM", increments="all_penny"))
    engine.apply(commands.List(symbols=[SYMBOL]))
    engine.apply(commands.Open())
    for _, order_id, side, quantity, cents in steps:
        engine.apply(
            commands.NewOrder(
                id=order_id,
                origin="customer",
                side=side,
                quantity=quantity,
                price=to_text(cents),
                symbol=SYMBOL,
            )
            if quantity
            else commands.Cancel(id=order_id)
        )
    return sum(order.left for order in engine.market.orders.values())


def run_pyorderbook(steps: list[Step]) -> int:
    from pyorderbook import Book, ask, bid

    book, orders = Book(), {}
    for number, _, side, quantity, cents in steps:
        if quantity:
            order = orders[number] = (bid if side == "buy" else ask)(SYMBOL, cents, quantity)
            book.match(order)
        else:
            book.cancel(orders.pop(number))
    return sum(order.quantity for order in book.order_map.values())


def run_lightmatchingengine(steps: list[Step]) -> int:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine

    engine, orders = LightMatchingEngine(), {}
    for number, _, side, quantity, cents in steps:
        if quantity:
            orders[number], _ = engine.add_order(SYMBOL, cents, quantity, 1 if side == "buy" else 2)
        else:
            engine.cancel_order(orders.pop(number).order_id, SYMBOL)
    return sum(order.leaves_qty for order in orders.values())


def run_order_matching(steps: list[Step]) -> int:
    from loguru import logger
    from order_matching.enums import Side as TheirSide
    from order_matching.matching_engine import MatchingEngine
    from order_matching.order import LimitOrder
    from order_matching.orders import Orders

    logger.disable("order_matching")
    engine, start = MatchingEngine(seed=1), datetime.fromisoformat("2027-01-04T09:30")
    for number, order_id, side, quantity, cents in steps:
        if quantity:
            at, their_side = start + timedelta(milliseconds=number), TheirSide[side.upper()]
            order = LimitOrder(
                side=their_side, price=cents, size=quantity, timestamp=at, order_id=order_id, trader_id="a"
            )
            engine.place(Orders([order]))
            engine.match(timestamp=at)
        else:
            engine.cancel_order(order_id)
    book = engine.unprocessed_orders
    return int(
        sum(order.size for side in (book.bids, book.offers) for level in side.values() for order in level)
    )


def run_limit_order_book(steps: list[Step]) -> int:
    from limit_order_book import LimitOrderBook

    book = LimitOrderBook()
    for number, _, side, quantity, cents in steps:
        if quantity:
            book.limit(side == "buy", number, quantity, cents)
        else:
            book.cancel(number)
    return int(book.volume())


PEERS = (
    Peer("pyorderbook", "pyorderbook", run_pyorderbook),
    Peer("lightmatchingengine", "lightmatchingengine", run_lightmatchingengine),
    Peer("order-matching", "order_matching", run_order_matching, most_steps=3000),
    Peer("limit-order-book (C++)", "limit_order_book", run_limit_order_book, pure_python=False),
)
