"""Rebuilding a class from its recorded open states."""

import pytest

from fbms.engine import checkpoint
from fbms.engine.codec import decode_command, encode, to_command, type_of
from fbms.engine.machine import Engine
from fbms.engine.restore import Restore
from tests.engine.flows import mixed_commands
from tests.engine.shorthand import Floor, fields, of_type, only, preamble, symbol
from tests.support.seeds import seeds

VERTICAL = "legs=+1@C30,-1@C35"


def recorded(commands):
    """An engine after these commands, and the restore command made from its events alone."""
    engine, last = Engine(), {}
    for command in commands:
        for event in engine.apply(to_command(command)):
            last.setdefault(type_of(event), {})[getattr(event, "id", getattr(event, "member", ""))] = event

    def states(kind, live=lambda _: True):
        return [*filter(live, last.get(kind, {}).values())]

    restore = Restore(
        underlying="XYZ",
        at=engine.market.now,
        number=engine.number + 1,
        class_state=states("class_state")[0],
        symbols=states("listed")[0].symbols,
        rotation=["B", "A"],
        orders=states("order_state", lambda order: order.left or order.routed),
        routes=states("route_state", lambda route: route.status == "pending"),
        tickets=states("ticket_state", lambda ticket: ticket.status not in ("done", "cancelled")),
        crosses=states("cross_state", lambda cross: cross.status == "waiting"),
        makers=states("maker_state"),
        reason="The rules changed",
    )
    return engine, decode_command(encode(restore))


def restored(*lines):
    _, restore = recorded(map(fields, (*preamble(), *lines)))
    floor = Floor()
    return floor, floor.engine.apply(restore)


def test_the_class_comes_back_halted_with_its_orders_in_priority():
    floor, [state] = restored(
        "order id=a origin=customer side=buy quantity=5 price=1.00 symbol=@C30",
        "order id=b origin=customer side=buy quantity=5 price=1.00 symbol=@C30",
        "replace id=a quantity=6",
        "quote member=A symbol=@C30 bid=1.05 bid_size=5",
    )
    assert (state.state, state.reason, state.specialist, state.command) == (
        "halted",
        "The rules changed",
        "SP",
        9,
    )
    assert not of_type(
        floor.send("order id=s origin=firm side=sell quantity=6 price=1.00 symbol=@C30"), "trade"
    )
    trades = of_type(floor.send("open"), "trade")
    assert [(trade["buy"], trade["quantity"]) for trade in trades] == [("b", 5), ("a", 1)]


def test_routes_stay_open_keep_their_numbers_and_remember_a_cancel():
    floor, _ = restored(
        "away market=CBOE symbol=@C30 ask=1.10 ask_size=10",
        "order id=a origin=customer side=buy quantity=5 price=1.10 symbol=@C30",
        "order id=b origin=customer side=buy quantity=5 price=1.10 symbol=@C30",
        "cancel id=b",
    )
    assert only(floor.send("route_result route=b.1 quantity=0"), "cancelled")["quantity"] == 5
    floor.send("route_result route=a.1 quantity=1", "away market=ISE symbol=@C30 ask=1.10 ask_size=10")
    routed = only(floor.send("open"), "routed")
    assert (routed["route"], routed["quantity"]) == ("a.2", 4)


def test_an_auction_ends_as_in_a_halt():
    floor, events = restored(
        f"order id=a origin=customer side=buy quantity=5 price=1.00 {VERTICAL}",
        f"sweep id=s member=B side=sell quantity=5 price=1.00 {VERTICAL}",
    )
    assert [event.id for event in events if type_of(event) == "cancelled"] == ["s"]
    assert floor.engine.next_timer is None
    assert only(floor.send("open"), "auction_started")["kind"] == "coop"


def test_an_order_whose_series_is_no_longer_listed_is_cancelled():
    lines = (
        "order id=a origin=customer side=buy quantity=5 price=1.00 symbol=@C35",
        f"order id=b origin=firm side=buy quantity=5 price=1.00 {VERTICAL}",
    )
    engine, restore = recorded(map(fields, (*preamble(), *lines)))
    restore.symbols.remove(symbol("@C35"))
    assert [event.id for event in engine.apply(restore) if type_of(event) == "cancelled"] == ["a", "b"]


@pytest.mark.parametrize("seed", seeds(6))
def test_a_used_engine_and_a_fresh_one_agree_from_a_restore_on(seed):
    commands = mixed_commands(seed, 500)
    used, restore = recorded(commands[:350])
    lasting = {order.id: order.left for order in used.market.orders.values() if not order.immediate}
    fresh = Engine()
    used.recall(())
    assert encode(used.apply(restore)) == encode(fresh.apply(restore))
    assert {order.id: order.left for order in fresh.market.orders.values()} == lasting
    fresh = checkpoint.restore(checkpoint.save(fresh))
    for command in map(to_command, commands[350:]):
        assert encode(used.apply(command)) == encode(fresh.apply(command))
