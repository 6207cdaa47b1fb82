"""Tickets that a client's own system offers to the firm's brokers, and changes."""

import pytest

from tests.engine.shorthand import Floor, of_type, only, send

TERMS = "origin=customer side=buy quantity=10 price=1.20 symbol=@C30"
CONTRAS = [{"id": "A", "origin": "market_maker", "quantity": 10}]


@pytest.fixture
def floor():
    floor = Floor()
    offered = send(floor, f"ticket id=t sender=fix:ACME {TERMS} offered client_order_id=c1")
    assert only(offered, "ticket_state")["broker"] == ""
    return floor


@pytest.mark.parametrize(
    ("line", "more"),
    [
        (f"order id=o ticket=t {TERMS}", {}),
        ("cross id=x ticket=t quantity=10 price=1.20", {"contras": CONTRAS}),
        ("verbal id=x ticket=t quantity=10 price=1.20 because=malfunction", {"contras": CONTRAS}),
        ("snapshot ticket=t", {}),
    ],
)
def test_nothing_trades_before_a_broker_accepts(floor, line, more):
    assert only(send(floor, line, **more), "rejected")["reason"] == "not_accepted"


def test_an_offer_is_no_contra(floor):
    floor.send("ticket id=s origin=firm side=sell quantity=10 symbol=@C30", "represent ticket=s")
    events = send(
        floor, "cross id=x ticket=s quantity=10 price=1.20", contras=[{"ticket": "t", "quantity": 10}]
    )
    assert only(events, "rejected")["reason"] == "bad_contra"


@pytest.mark.parametrize("taking", ["accept", "represent"])
def test_the_first_broker_to_take_it_has_it(floor, taking):
    state = only(send(floor, f"{taking} ticket=t sender=ann"), "ticket_state")
    assert (state["broker"], state.get("offered")) == ("ann", None)
    for late in ("accept", "decline"):
        assert only(send(floor, f"{late} ticket=t sender=bo"), "rejected")["message"].startswith(
            "ann already"
        )


def test_declining_cancels_it_with_the_reason(floor):
    cancelled = only(send(floor, "decline ticket=t", reason="too large"), "cancelled")
    assert (cancelled["quantity"], cancelled["why"]) == (10, "declined by the broker: too large")


def test_a_clients_replace_withdraws_orders_that_no_longer_fit(floor):
    floor.send("accept ticket=t", f"order id=o ticket=t {TERMS}")
    assert only(send(floor, "replace id=t quantity=4"), "rejected")["reason"] == "outside_ticket"
    assert not of_type(send(floor, "replace id=t quantity=12 client_order_id=c2"), "cancelled")
    events = send(floor, "replace id=t quantity=4 client_order_id=c3")
    state = only(events, "ticket_state")
    assert only(events, "cancelled")["id"] == "o"
    assert (state["left"], state["working"], state["client_order_id"]) == (4, 0, "c3")


def test_a_clients_cancel_returns_a_waiting_cross(floor):
    floor.send("order id=b origin=customer side=buy quantity=5 price=1.20 symbol=@C30", "represent ticket=t")
    waiting = send(floor, "cross id=x ticket=t quantity=10 price=1.20", contras=CONTRAS)
    assert only(waiting, "cross_state")["status"] == "waiting"
    events = send(floor, "cancel id=t client_order_id=c2")
    assert (only(events, "cancelled")["why"], only(events, "returned")["id"]) == (
        "cancelled by the client",
        "x",
    )
    assert not of_type(send(floor, "cancel id=b"), "trade")


def test_an_order_goes_by_the_id_of_its_clients_last_change(floor):
    floor.send(f"order id=o {TERMS} client_order_id=a")
    for line, name in (
        ("replace id=o quantity=5 client_order_id=b", "b"),
        ("cancel id=o client_order_id=c", "c"),
    ):
        assert only(send(floor, line), "order_state")["client_order_id"] == name
