"""Openings and COOPs against a slow twin that tries every price and every set of all-or-none orders."""

import random
from collections import Counter
from itertools import product
from typing import NamedTuple

import pytest

from auctions.exact_fills import MAX_AONS_SEARCHED
from book.orders import SIDES, SIGN
from book.prices import to_cents, to_text
from tests.engine.shorthand import FEW_STRIKES, Floor
from tests.support.seeds import seeds


class Entry(NamedTuple):
    id: str
    origin: str
    side: str
    quantity: int
    price: int | None
    aon: bool


def ways_to_fill(queue):
    """For each volume the queue can fill exactly, the fills with the highest-ranking all-or-none orders."""
    ways = {}
    for taking_part in product(*((True, False) if entry.aon else (True,) for entry in queue)):
        for volume in range(sum(entry.quantity for entry in queue) + 1):
            fills, left = {}, volume
            for entry, takes_part in zip(queue, taking_part, strict=True):
                fills[entry.id] = min(left, entry.quantity) * takes_part
                left -= fills[entry.id]
            chosen = [entry for entry, takes_part in zip(queue, taking_part, strict=True) if takes_part]
            if not left and all(fills[entry.id] == entry.quantity for entry in chosen if entry.aon):
                ways.setdefault(volume, fills)
    return ways


def slow_uncrossing(entries, permitted, rank):
    """The price, the volume, and the all-or-none orders that fill."""
    edges = {"buy": max(permitted), "sell": min(permitted)}
    queues = {}
    for side, sign in SIGN.items():
        own = [entry for entry in entries if entry.side == side]
        edged = [
            e._replace(price=sign * min(sign * (e.price or edges[side]), sign * edges[side])) for e in own
        ]
        queues[side] = sorted(edged, key=lambda entry, sign=sign: (-sign * entry.price, rank(entry)))
    outcomes = {}
    for price in permitted:
        ways = [ways_to_fill([e for e in queues[s] if SIGN[s] * (e.price - price) >= 0]) for s in SIDES]
        volume = max(ways[0].keys() & ways[1].keys())
        outcomes[price] = volume, Counter(ways[0][volume] | ways[1][volume])
    volume = max(volume for volume, _ in outcomes.values())
    if not volume:
        return None

    def unfilled(side, price):
        return [e for e in queues[side] if not e.aon and outcomes[price][1][e.id] < e.quantity]

    greatest = [price for price in permitted if outcomes[price][0] == volume]
    kept = [
        p for p in greatest if not any(SIGN[s] * (e.price - p) > 0 for s in SIDES for e in unfilled(s, p))
    ]
    kept = kept or greatest
    low, high = queues["sell"][0].price, queues["buy"][0].price
    size = {side: sum(e.quantity for e in queues[side] if low <= e.price <= high) for side in SIDES}
    middle = (kept[0] + kept[-1]) / 2
    if size["buy"] != size["sell"]:
        larger, at = ("buy", kept[0]) if size["buy"] > size["sell"] else ("sell", kept[-1])
        if left := [entry for entry in unfilled(larger, at) if low <= entry.price <= high]:
            middle = ([e for e in queues[larger] if outcomes[at][1][e.id]][-1].price + left[0].price) / 2
    way = -1 if size["sell"] > size["buy"] else 1
    price = min([p for p in kept if way * (p - middle) >= 0] or kept, key=lambda p: abs(p - middle))
    return price, volume, {entry.id for entry in entries if entry.aon and outcomes[price][1][entry.id]}


def random_entries(rng, prices):
    for number in range(rng.randint(2, 8)):
        origin = rng.choice(("customer", "professional", "firm"))
        aon = origin != "firm" and rng.random() < 0.6
        price = rng.choice(prices) if aon or rng.random() < 0.9 else None
        yield Entry(f"o{number}", origin, rng.choice(SIDES), rng.randint(1, 9), price, aon)


def send_entries(floor, entries, instrument):
    for order_id, origin, side, quantity, price, aon in entries:
        terms = f"{f'price={to_text(price)}' if price else ''} {'aon' if aon else ''} {instrument}"
        floor.send(f"order id={order_id} origin={origin} side={side} quantity={quantity} {terms}")


def outcome(events, entries, venue):
    trades = [event for event in events if event.get("venue") == venue]
    if not trades:
        return None
    [price] = {to_cents(trade["price"]) for trade in trades}
    traded = {trade[side] for trade in trades for side in SIDES}
    return price, sum(trade["quantity"] for trade in trades), {e.id for e in entries if e.aon} & traded


@pytest.mark.parametrize("seed", seeds(4))
def test_a_series_opens_as_the_slow_twin_does(seed):
    rng, traded = random.Random(seed), 0
    ticks = [*range(295, 300), *range(300, 325, 5)]
    for _ in range(150):
        floor, entries = Floor(opened=False, strikes=FEW_STRIKES), [*random_entries(rng, ticks)]
        low, high = sorted(rng.sample(ticks, 2))
        floor.send(f"away market=X symbol=@C30 bid={to_text(low)} bid_size=1 ask={to_text(high)} ask_size=1")
        send_entries(floor, entries, "symbol=@C30")
        permitted = [price for price in ticks if low <= price <= high]
        expected = slow_uncrossing(
            entries, permitted, lambda entry: not entry.aon and entry.origin != "customer"
        )
        [likely] = [depth.opening for depth in floor.engine.take_depths() if depth.away]
        assert outcome(floor.send("open"), entries, "opening") == expected, entries
        if expected:
            assert (to_cents(likely.price), likely.volume) == expected[:2]
            traded += 1
    assert traded > 40


@pytest.mark.parametrize("seed", seeds(4))
def test_a_coop_trades_as_the_slow_twin_does(seed):
    """Two of one leg against three of the other leaves gaps among the permitted prices."""
    rng, traded = random.Random(seed), 0
    for _ in range(150):
        floor, entries = Floor(opened=False, strikes=FEW_STRIKES), [*random_entries(rng, range(92, 109))]
        long_ask, short_ask, customer = rng.randint(201, 203), rng.randint(101, 102), rng.random() < 0.5
        floor.send(
            f"quote member=A symbol=@C30 bid=2.00 bid_size=1 ask={to_text(long_ask)} ask_size=1",
            f"quote member=A symbol=@C35 bid=1.00 bid_size=1 ask={to_text(short_ask)} ask_size=1",
            "order id=c origin=customer side=buy quantity=1 price=1.00 symbol=@C35" if customer else "tick",
        )
        send_entries(floor, entries, "legs=+2@C30,-3@C35")
        pairs = product(range(200, long_ask + 1), range(100, short_ask + 1))
        permitted = {
            2 * long - 3 * short for long, short in pairs if not customer or (long, short) != (long_ask, 100)
        }
        expected = slow_uncrossing(
            entries, sorted(permitted), lambda e: 0 if e.origin == "customer" else 1 + e.aon
        )
        assert outcome(floor.send("open", "tick at=1000"), entries, "coop") == expected, entries
        traded += bool(expected)
    assert traded > 40


def test_the_search_is_exact_among_many_all_or_none_orders():
    """Every size but the last is even, so only sets with the last fill the odd offer."""
    floor = Floor(opened=False, strikes=FEW_STRIKES)
    sizes = [*range(1000, 1000 + 2 * (MAX_AONS_SEARCHED - 1), 2), 1001]
    bids = [Entry(f"a{place}", "customer", "buy", size, 100, True) for place, size in enumerate(sizes)]
    entries = [*bids, Entry("s", "customer", "sell", 50_001, 100, True)]
    send_entries(floor, entries, "symbol=@C30")
    price, volume, filled = outcome(floor.send("open"), entries, "opening")
    assert (price, volume) == (100, 50_001)
    assert {"a0", bids[-1].id} <= filled


def test_an_all_or_none_order_beyond_the_bound_is_tried_straight_after():
    floor = Floor(opened=False, strikes=FEW_STRIKES)
    bids = [Entry(f"a{place}", "customer", "buy", 2, 100, True) for place in range(MAX_AONS_SEARCHED + 1)]
    entries = [*bids, Entry("s", "firm", "sell", 1000, 100, False)]
    send_entries(floor, entries, "symbol=@C30")
    events = floor.send("open")
    assert outcome(events, entries, "opening")[1] == 2 * MAX_AONS_SEARCHED
    assert outcome(events, entries, "book") == (100, 2, {bids[-1].id})
