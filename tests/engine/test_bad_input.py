"""Malformed lines are named, and any command that is well formed gets an answer."""

import json
import random
from collections import Counter

import pytest

from fbms.engine import checkpoint
from fbms.engine.codec import COMMANDS
from fbms.engine.machine import Engine
from fbms.replay import main
from tests.engine.floor.test_wild_input import PRICES, QUANTITIES, SERIES, wild_legs
from tests.engine.flows import ORIGINS, MixedFlow
from tests.engine.shorthand import Floor, fields, of_type, preamble, send
from tests.support.seeds import seeds

ORDER = fields("order id=1 origin=customer side=buy quantity=5 price=1.00 symbol=@C30")


def line(**changes):
    return json.dumps({name: value for name, value in (ORDER | changes).items() if value is not None})


@pytest.mark.parametrize(
    ("text", "named"),
    [
        *(
            (line(price=price), "price: Give dollars and cents")
            for price in ("NaN", "1e9", "1.005", "", 1.05)
        ),
        *((line(quantity=quantity), "quantity: Expected a whole") for quantity in (1.5, -1, 0, "5", 10**30)),
        (line(side=None), "side: Required"),
        (line(side="hold"), "side: "),
        (line(prise="1.00"), "prise: No such field"),
        (line(symbol=None), "symbol: Give either"),
        ('{"type": "ask_crowd"}', "symbol: Give either"),
        (line(symbol=None, legs=[{"symbol": "X"}]), "legs[0].ratio: Required"),
        (line(type="trade"), "type: "),
        (line(type=None), "type: Required"),
        (line(at=-1), "at: "),
        ('{"type": "quote", "member": "A", "symbol": "X", "bid": "1.00"}', "bid_size: Required"),
        ("{not json", "command: Not JSON"),
        ("[]", "command: "),
        ("[" * 100_000, "command: "),
    ],
    ids=lambda value: value[:24],
)
def test_replay_names_a_malformed_line_and_its_field_and_carries_on(text, named, tmp_path, capfd):
    path = tmp_path / "commands.jsonl"
    path.write_text("\n".join([*(json.dumps(fields(each)) for each in preamble()), "", text, line()]))
    assert main([str(path)]) == 1
    printed, errors = capfd.readouterr()
    *_, refusal, accepted = map(json.loads, printed.splitlines())
    assert refusal["message"].startswith(f"line 6: {named}")
    assert refusal["message"] in errors
    assert (accepted["type"], accepted["id"], accepted["command"]) == ("order_state", "1", 6)


def test_replay_names_a_file_that_it_cannot_read(tmp_path, capfd):
    assert main([str(tmp_path / "absent.jsonl")]) == 1
    assert "absent.jsonl: No such file" in capfd.readouterr().err


def test_every_command_has_a_desk():
    assert {*Engine().desks.handlers} == {kind for name, kind in COMMANDS.items() if name != "restore"}


def wild_command(rng, number, flow):
    """A command's type, and its fields."""
    symbol, member = rng.choice((*SERIES[5:7], SERIES[25], "XYZ", "*")), rng.choice(("A", "e1", "*"))
    price, quantity = rng.choice(PRICES), rng.choice(QUANTITIES)
    known = {"id": rng.choice([*flow.orders, f"w{number - 1}", f"w{number - 3}"])}
    terms = {"id": f"w{number}", "side": rng.choice(("buy", "sell")), "quantity": quantity, "member": member}
    order = terms | {"origin": rng.choice(ORIGINS), "price": rng.choice((None, price, price))}
    order |= {"aon": rng.random() < 0.2, "tif": rng.choice(("day", "gtc", "ioc", "fok")), "firm": member}
    ratios = rng.choice(((1, -1), (999_999, -999_998), (4001, 2000)))
    pair = [{"symbol": each, "ratio": ratio} for each, ratio in zip(SERIES[5:7], ratios, strict=True)]
    legs, stock = rng.choice((pair, wild_legs(rng))), {"bid": price, "ask": rng.choice(PRICES)}
    sides = stock | {"symbol": symbol, "bid_size": quantity, "ask_size": quantity - 1}
    usual = (
        *[("order", order | {"symbol": symbol}), ("order", order | {"legs": legs})] * 3,
        ("sweep", terms | {"legs": legs, "price": price}),
        ("replace", known | {"price": rng.choice((None, price)), "quantity": quantity - 1}),
        ("cancel", known),
        ("quote", sides | {"member": member, "firm": member}),
        ("away", sides | {"market": member}),
        ("stock", stock),
        (
            "route_result",
            {"route": rng.choice([*flow.routes, "none"]), "quantity": quantity - 1, "price": price},
        ),
        ("risk", {"member": member, "percent": quantity, "window_ms": quantity}),
        (rng.choice(("open", "halt", "show")), {"symbol": symbol}),
        ("list", {"symbols": rng.choice((SERIES, [symbol]))}),
        ("open", {}),
    )
    rare = (
        ("delist", {"symbols": [symbol]}),
        ("cancel_firm", {"target": member}),
        ("reenter", {"member": member}),
        ("configure", {"increments": rng.choice(("standard", "penny")), "price_protection": False}),
        ("configure", {"underlying": "ABC", "specialist": None}),
        ("start_day", {"date": rng.choice(("0001-01-01", "2027-01-15", "9999-12-31"))}),
    )
    return rng.choice(rare if rng.random() < 0.08 else usual)


def test_no_command_raises_however_absurd_and_a_refusal_changes_nothing():
    reasons = Counter()
    for seed in seeds(15, fewest=6):
        rng, floor, flow = random.Random(seed), Floor(), MixedFlow(seed)
        if not seed:
            floor.engine = Engine()  # not even configured
        for number in range(250):
            flow.see([event for event in floor.send(flow.next_line()) if event["type"] != "auction_started"])
            before = checkpoint.save(floor.engine)
            kind, terms = wild_command(rng, number, flow)
            events = send(floor, kind, **terms)
            flow.see(of_type(events, "route_state"))
            floor.engine.take_depths()
            if kind != "open" and (refusals := of_type(events, "rejected")):
                assert events == refusals
                reasons[refusals[0]["reason"]] += 1
                floor.engine.market.number -= 1
                assert checkpoint.save(floor.engine) == before, (kind, terms)
    assert len(reasons) >= 22, reasons
