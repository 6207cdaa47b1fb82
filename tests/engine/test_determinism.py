"""The same commands give the same events: in any process, from any checkpoint, in either form."""

import hashlib
import os
import subprocess
import sys
from itertools import chain

import msgspec
import pytest

from book.orders import OPPOSITE
from book.prices import to_cents, to_text
from fbms.engine import checkpoint
from fbms.engine.codec import encode, to_command
from fbms.engine.events import AuctionStarted, OrderState, Rejected
from fbms.engine.machine import Engine
from fbms.engine.versions import KNOWN_VERSIONS
from tests.engine.flows import MixedFlow, commands_of, mixed_commands, play
from tests.engine.recalled_flows import RecalledFlow, recalled_commands
from tests.engine.shorthand import FEW_STRIKES, Floor, fields, preamble
from tests.support.seeds import seeds

# One line for each version of the rules. Add a line; never change one.
DECIDED_BY_VERSION = {1: "01ef77c60a762e87", 2: "c0469773ac9e9a83"}


@pytest.mark.parametrize("version", KNOWN_VERSIONS)
def test_each_version_of_the_rules_decides_as_it_always_has(version):
    """If only the flows have changed, take the new hash from the engine as it was."""
    decided = hashlib.sha256()
    for seed in range(3):
        flow, engine = (MixedFlow if version == 1 else RecalledFlow)(seed), Engine()
        engine.market.rules = version
        for line in chain(preamble(), (flow.next_line() for _ in range(1500))):
            events = encode(engine.apply(to_command(fields(line))))
            flow.see(msgspec.json.decode(events))
            decided.update(b"[%s,%s]" % (events, encode(engine.take_depths())))
    assert decided.hexdigest()[:16] == DECIDED_BY_VERSION[version], (
        "The same commands now give other events or depths. Raise RULES_VERSION, and add its hash."
    )


def test_any_hash_seed_gives_the_same_events():
    journal = b"\n".join(map(msgspec.json.encode, recalled_commands(1, 2000)))
    outputs = {
        subprocess.run(
            [sys.executable, "-c", "from fbms.replay import main; raise SystemExit(main(['-']))"],
            input=journal,
            capture_output=True,
            check=True,
            env=os.environ | {"PYTHONHASHSEED": seed},
        ).stdout
        for seed in map(str, seeds(3, fewest=2))
    }
    [output] = outputs
    assert output.count(b'"complex_trade"') > 20


@pytest.mark.parametrize("seed", seeds(2))
def test_restoring_a_checkpoint_before_every_command_changes_no_event(seed):
    steady, restored = Engine(), Engine()
    for command in commands_of(RecalledFlow(seed), 600, FEW_STRIKES):
        restored = checkpoint.restore(checkpoint.save(restored))
        assert restored.next_timer == steady.next_timer
        assert encode(restored.apply(to_command(command))) == encode(steady.apply(to_command(command)))
    assert checkpoint.save(restored) == checkpoint.save(steady)


def test_strategies_stopped_together_reopen_oldest_first_however_they_were_found():
    floor = Floor()
    floor.send(
        "risk member=A percent=50 window_ms=1000",
        "quote member=A symbol=@C30 ask=2.10 ask_size=2",
        "order id=1 origin=firm side=buy quantity=1 price=0.50 legs=+1@C30,-1@C40",
        "order id=2 origin=firm side=buy quantity=1 price=0.50 legs=+1@C30,-2@C35",
    )
    trip = to_command(fields("order id=3 origin=firm side=buy quantity=1 symbol=@C30"))
    for engine in (checkpoint.restore(checkpoint.save(floor.engine)), floor.engine):
        started = [event for event in engine.apply(trip) if isinstance(event, AuctionStarted)]
        assert [event.legs[1].ratio for event in started] == [-1, -2]


def test_a_restored_engine_gives_every_depth():
    floor = Floor()
    floor.send("order id=1 origin=firm side=buy quantity=1 price=1.00 legs=+1@C30,-1@C35")
    assert checkpoint.restore(checkpoint.save(floor.engine)).take_depths() == floor.engine.take_depths()


def turned_round(commands):
    """Every complex order and sweep with its legs in the other order, and every sign the other way."""
    turned = set()
    for command in map(dict, commands):
        if "legs" in command:
            turned.add(command["id"])
            command["legs"] = [leg | {"ratio": -leg["ratio"]} for leg in reversed(command["legs"])]
            command["side"] = OPPOSITE[command["side"]]
        if command.get("id") in turned and "price" in command:
            command["price"] = to_text(-to_cents(command["price"]))
        yield command


def in_the_stored_form(commands):
    engine = Engine()
    for event in (event for command in commands for event in engine.apply(to_command(command))):
        hidden = {OrderState: ("reversed",), Rejected: ("message",)}.get(type(event), ("buy_why", "sell_why"))
        yield {name: value for name, value in msgspec.to_builtins(event).items() if name not in hidden}


@pytest.mark.parametrize("seed", seeds(4))
def test_an_order_and_its_reversed_form_give_the_same_trades(seed):
    commands = mixed_commands(seed, 800, floor=False)
    assert [*in_the_stored_form(turned_round(commands))] == [*in_the_stored_form(commands)]


def test_memory_follows_open_orders_and_not_history():
    floor = Floor()
    engine, empty = floor.engine, len(checkpoint.save(floor.engine))
    for _ in play(MixedFlow(5), floor, 3000):
        pass
    floor.send("end_day", "drop_quotes", *(f"cancel id={order}" for order in [*engine.market.orders]))
    floor.send("tick", *(f"route_result route={route} quantity=0" for route in [*engine.desks.router.routes]))
    engine.recall(())
    assert not engine.market.orders
    assert not engine.desks.complex.strategies.books
    assert len(checkpoint.save(engine)) < empty + 200
