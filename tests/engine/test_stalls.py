"""One command's work grows as its trades do, and the limits that keep it so."""

from cProfile import Profile

import pytest

from benchmarks.stalls import SHAPES, prepared
from book.checks import MAX_AON_KINDS
from book.queues import CROWDED
from fbms.engine.events import Execution
from tests.engine.shorthand import Floor

INSTRUMENTS = ("symbol=@C30", "legs=+1@C30,-1@C35")


def calls_per_trade(script):
    engine, profile = prepared(script), Profile(subcalls=False, builtins=False)
    events = profile.runcall(engine.apply, script[-1])
    calls = sum(function.callcount for function in profile.getstats())
    return calls / sum(isinstance(event, Execution) for event in events)


@pytest.mark.parametrize("name", SHAPES)
def test_a_trade_costs_no_more_among_more_orders(name):
    # An uncrossing takes the first 100 all-or-none orders of a side cheaply, so there must be more.
    few, many = (600, 1500) if "AON" in name else (120, 480)
    assert calls_per_trade(SHAPES[name](many)) < 1.4 * calls_per_trade(SHAPES[name](few))


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("origin", ["firm", "market_maker"])
@pytest.mark.parametrize("small", [CROWDED - 1, CROWDED])
def test_a_crowd_lists_who_got_contracts_and_who_was_passed_over(instrument, origin, small):
    floor, sell = Floor(), f"side=sell price=1.00 {instrument} do_not_auction"
    floor.send(f"order id=aon origin=customer quantity=50 aon {sell}")
    floor.send(*(f"order id=s{n} origin={origin} quantity=1 {sell}" for n in range(small)))
    floor.send(f"order id=large origin={origin} quantity=100 {sell}")
    events = floor.send(f"order id=b origin=firm side=buy quantity=4 price=1.00 {instrument}")
    [allocated] = [event for event in events if event["type"] == "allocated"]
    got = {each["id"]: each["got"] for each in allocated["standing"]}
    nothing = {} if small == CROWDED else {f"s{n}": 0 for n in range(2, small)}
    assert got == {"aon": 0, "s0": 1, "s1": 1, "large": 2, **nothing}
    assert allocated.get("unlisted_size", 0) == small - 2 - len(nothing)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("auction", ["", "do_not_auction"])
def test_a_side_holds_only_so_many_kinds_of_all_or_none_order(instrument, auction):
    floor = Floor()

    def refusals(line):
        return [event["reason"] for event in floor.send(line) if event["type"] == "rejected"]

    def aon(name, size, side="buy", price="1.00"):
        terms = f"side={side} quantity={size} price={price} {instrument} {auction}"
        return refusals(f"order id={name} origin=customer aon {terms}")

    assert not any(aon(f"a{size}", size) for size in range(1, MAX_AON_KINDS + 1))
    assert aon("new_size", 999) == aon("new_price", 5, price="0.99") == ["too_many_aons"]
    assert refusals("replace id=a5 quantity=999") == ["too_many_aons"]
    assert not aon("same_kind", 5)
    assert not aon("other_side", 999, "sell", "2.00")
    assert not refusals("cancel id=a7")
    assert not aon("room_again", 999)
