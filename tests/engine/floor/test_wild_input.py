"""Any floor command that is well formed gets an answer, however absurd its figures."""

import random
from collections import Counter
from decimal import Decimal

from tests.engine.floor.random_floor import RandomFloor
from tests.engine.shorthand import Floor, of_type, send, symbol
from tests.support.seeds import seeds

PRICES = ("0", "-0.01", "0.01", "0.50", "1.00", "2.00", "3.01", "999999.99", "-999999.99", "5000")
QUANTITIES = (1, 1, 10, 1000, 999_999)
SERIES = [symbol(f"@{right}{strike}") for right in "CP" for strike in range(5, 105, 5)]


def wild_legs(rng):
    symbols = rng.sample([*SERIES[4:7], SERIES[25], "XYZ"], rng.randint(2, 4))
    if rng.random() < 0.3:
        symbols = rng.sample([*SERIES, "XYZ", "ABC", "*"], rng.choice((0, 1, 5, 15, 16, 41)))
    ratios = rng.choice(((1, -1), (1, -2, 3), (7, -499, 500), (1, 0, 999_999, -999_998, 4096)))
    return [{"symbol": each, "ratio": rng.choice(ratios)} for each in symbols]


def wild_command(rng, number, tickets):
    """A command's type, and its fields."""
    ticket = rng.choice([*[*tickets.values()][-3:], {"id": "none", "left": 1}])
    price, quantity = rng.choice(PRICES), rng.choice((*QUANTITIES, ticket["left"] or 1))
    contras = [
        rng.choice(({"ticket": rng.choice([*tickets, "none"])}, *[{"id": "B", "origin": "market_maker"}] * 5))
        | {"quantity": rng.choice(QUANTITIES), "facilitating": rng.random() < 0.5}
        for _ in range(rng.choice((0, 1, 1, 2, 3, 100)))
    ]
    terms = {"ticket": ticket["id"], "quantity": quantity, "price": price, "contras": contras}
    if rng.random() < 0.3:
        terms["leg_prices"] = rng.choices(PRICES, k=rng.randint(0, 3))
    flags = {flag: rng.random() < 0.2 for flag in ("clear_book", "snapshot", "qcc")}
    legs, named = wild_legs(rng), {"id": f"w{number}"}
    entry = named | {"origin": "customer", "side": rng.choice(("buy", "sell")), "quantity": quantity}
    entry |= {"price": rng.choice((None, price)), "aon": rng.random() < 0.1}
    pins = rng.choice((None, [], rng.choices((None, None, *PRICES[:5]), k=len(legs))))
    return rng.choice(
        (
            ("ticket", entry | {"legs": legs}),
            ("ticket", entry | {"symbol": SERIES[5]}),
            ("order", entry | {"symbol": SERIES[5], "ticket": ticket["id"]}),
            ("replace", {"id": ticket["id"], "price": price, "quantity": quantity - 1, "origin": "firm"}),
            ("respond", {"ticket": ticket["id"], "member": "B", "quantity": quantity, "price": price}),
            (rng.choice(("represent", "represent", "snapshot")), {"ticket": ticket["id"]}),
            ("cross", named | terms | flags),
            ("preview", terms | flags),
            ("verbal", named | terms | {"because": "over_15_legs"}),
            ("price_legs", {"legs": legs, "price": price, "pins": pins}),
        )
    )


def test_every_command_is_answered_and_a_refusal_comes_alone():
    reasons = Counter()
    for seed in seeds(25, fewest=10):
        rng, floor, source = random.Random(seed), Floor(), RandomFloor(seed)
        tickets = {}
        for number in range(200):
            if number % 4 == 0:
                source.see(floor.send(source.next_line()))
            kind, terms = wild_command(rng, number, tickets)
            events = send(floor, kind, **terms)
            assert events, (seed, kind, terms)
            tickets |= {state["id"]: state for state in of_type(events, "ticket_state")}
            for refusal in of_type(events, "rejected"):
                assert events == [refusal]
                reasons[refusal["reason"]] += 1
            for trade in of_type(events, "trade", "complex_trade"):
                assert trade["quantity"] > 0
                assert all(Decimal(leg["price"]) > 0 for leg in trade.get("legs", [trade]))
                reasons[trade["type"]] += 1
    assert len(reasons) >= 18, reasons
