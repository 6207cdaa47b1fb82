"""Tickets when their series, their firm or the engine's memory goes away."""

import pytest

from tests.engine.shorthand import Floor, of_type, only, send, symbol


@pytest.fixture
def busy():
    """A floor with a part-filled ticket, an order working it and a cross waiting, and their last states."""
    floor, states = Floor(), {}
    for line in (
        "away market=CBOE symbol=@C30 ask=1.15 ask_size=5",
        "ticket id=t origin=customer side=buy quantity=20 price=1.20 symbol=@C30",
        "represent ticket=t",
        "order id=o ticket=t origin=customer side=buy quantity=6 price=1.00 symbol=@C30",
        "order id=s origin=firm side=sell quantity=2 price=1.00 symbol=@C30",
        "cross id=x1 ticket=t quantity=3 price=1.10 contras=B:market_maker:3",
        "cross id=x2 ticket=t quantity=3 price=1.20 contras=B:market_maker:3",
    ):
        events = floor.send(f"{line} firm=ONE")
        states |= {each["id"]: each for each in of_type(events, "ticket_state", "order_state", "cross_state")}
    return floor, states


def restore(floor, states, symbols):
    recorded = {"tickets": [states["t"]], "orders": [states["o"]], "crosses": [states["x2"]]}
    return send(floor, "restore underlying=XYZ", number=99, symbols=symbols, **recorded)


@pytest.mark.parametrize("line", ["delist symbols=@C30", "cancel_firm target=ONE", "end_day"])
def test_a_ticket_takes_its_order_and_its_cross_with_it(busy, line):
    floor, _ = busy
    events = floor.send(line)
    assert {each["id"]: each["quantity"] for each in of_type(events, "cancelled")} == {"o": 4, "t": 15}
    assert only(events, "returned")["id"] == "x2"
    assert only(events, "announced")["status"] == "done"


def test_a_ticket_keyed_after_the_close_ends_when_its_series_expires():
    floor = Floor()
    floor.send("end_day", "ticket id=t origin=firm side=buy quantity=5 legs=+1@C30,-1@C35")
    assert only(floor.send("start_day date=2027-01-19"), "cancelled")["id"] == "t"


def test_a_class_rebuilt_from_its_records_keeps_each_tickets_figures(busy):
    floor, states = busy
    events = restore(floor, states, [symbol("@C30")])
    ticket = only(events, "ticket_state")
    assert [ticket[key] for key in ("filled", "working", "left", "status")] == [5, 4, 11, "part_filled"]
    assert only(events, "returned")["id"] == "x2"
    assert only(floor.send("cancel id=o"), "ticket_state")["left"] == 15


def test_a_rebuilt_ticket_is_cancelled_if_its_series_is_gone(busy):
    ticket = only(restore(*busy, symbols=[]), "ticket_state")
    assert [ticket[key] for key in ("filled", "working", "left", "status")] == [5, 0, 0, "cancelled"]
