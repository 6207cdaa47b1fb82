"""The depths and states that screens are drawn from."""

import pytest

from fbms.engine import checkpoint
from fbms.engine.depth import DepthLevel, Opening
from tests.engine.shorthand import Floor, of_type, only, send, symbol

VERTICAL = "legs=+1@C30,-1@C35"
LEGS = (
    "quote member=A symbol=@C30 bid=2.00 bid_size=10 ask=2.10 ask_size=10",
    "quote member=A symbol=@C35 bid=1.00 bid_size=10 ask=1.10 ask_size=10",
)


def depths_after(floor, *lines):
    floor.send(*lines[:-1], "tick")
    floor.engine.take_depths()
    floor.send(lines[-1])
    return floor.engine.take_depths()


def test_a_held_order_shows_one_increment_worse_and_its_state_says_where_it_rests():
    floor = Floor()
    floor.send(
        "away market=CBOE symbol=@C30 ask=1.15 ask_size=5",
        "order id=1 origin=firm side=buy quantity=2 price=1.14 symbol=@C30",
        "order id=2 origin=customer side=buy quantity=9 price=1.20 symbol=@C30 aon",
    )
    held = floor.send("order id=3 origin=customer side=buy quantity=5 price=1.20 symbol=@C30 route=dnr")
    assert (only(held, "order_state")["price"], only(held, "order_state")["held_at"]) == ("1.20", "1.15")
    [depth] = [depth for depth in floor.engine.take_depths() if depth.bids]
    assert depth.bids == [DepthLevel("1.15", 0, 0, 9), DepthLevel("1.14", 7, 5, 0)]
    assert "held_at" not in only(floor.send("away market=CBOE symbol=@C30"), "order_state")


def test_a_route_is_reported_when_sent_and_when_answered():
    floor = Floor()
    floor.send("away market=CBOE symbol=@C30 ask=1.15 ask_size=5")
    sent = floor.send("order id=1 origin=customer side=buy quantity=8 price=1.15 symbol=@C30")
    assert only(sent, "route_state")["status"] == "pending"
    assert (only(sent, "order_state")["routed"], only(sent, "order_state")["left"]) == (5, 3)
    answered = floor.send("route_result route=1.1 quantity=2")
    assert (only(answered, "route_state")["status"], only(answered, "route_state")["filled"]) == (
        "part_filled",
        2,
    )
    assert only(answered, "away_trade")["why"] == "routed to CBOE: 2 of 5 at 1.15"


def test_a_halted_series_shows_its_reason_and_likely_opening():
    floor = Floor()
    send(floor, "halt symbol=@C30", reason="News pending")
    [depth] = depths_after(floor, "order id=m origin=customer side=sell quantity=3 symbol=@C30")
    assert (depth.state, depth.reason, depth.opening) == ("halted", "News pending", Opening(None, 0, -3))
    [depth] = depths_after(floor, "order id=b origin=firm side=buy quantity=10 price=1.10 symbol=@C30")
    assert depth.opening == Opening("1.10", 3, 7)
    [depth] = depths_after(floor, "open")
    assert (depth.state, depth.reason, depth.opening, depth.last) == ("open", "", None, "1.10")


@pytest.mark.parametrize(("rules", "day", "volume"), [(2, 5, 0), (2, 4, 3), (1, 5, 3)])
def test_a_new_trading_date_starts_with_no_volume_and_the_last_price(rules, day, volume):
    floor = Floor(rules=rules)
    depths = depths_after(
        floor,
        *LEGS,
        "order id=1 origin=firm side=buy quantity=3 symbol=@C30",
        "end_day",
        f"start_day date=2027-01-0{day}",
    )
    assert [(depth.last, depth.volume) for depth in depths if depth.last] == [("2.10", volume)]
    restarted = checkpoint.restore(checkpoint.save(floor.engine))
    assert restarted.market.volume_after == floor.engine.market.volume_after


def test_a_series_listed_in_an_open_class_waits_to_be_opened():
    floor = Floor()
    [depth] = depths_after(floor, "list symbols=@C30,@C105")
    assert (depth.symbol, depth.state) == (symbol("@C105"), "pre_open")
    assert [(depth.symbol, depth.state) for depth in depths_after(floor, "open")] == [
        (symbol("@C105"), "open")
    ]


def test_a_strategy_follows_its_legs_and_ends_with_an_empty_depth():
    floor = Floor()
    [depth] = depths_after(floor, *LEGS, f"order id=1 origin=firm side=buy quantity=5 price=1.00 {VERTICAL}")
    assert (depth.bids, depth.net_bid, depth.net_ask) == ([DepthLevel("1.00", 5, 0, 0)], "0.90", "1.10")
    _, depth = depths_after(floor, "quote member=B symbol=@C35 bid=1.02 bid_size=1")
    assert depth.net_ask == "1.08"
    assert len(depths_after(floor, "quote member=B symbol=@C40 bid=1.02 bid_size=1")) == 1
    _, depth = depths_after(floor, "non_firm symbol=@C35 on")
    assert (depth.state, depth.reason) == ("halted", "XYZ 15 Jan 27 35 C is marked non-firm")
    [depth] = depths_after(floor, "cancel id=1")
    assert (depth.bids, depth.asks, len(depth.legs)) == ([], [], 2)
    assert len(depths_after(floor, "non_firm symbol=@C35 on=false")) == 1


def test_an_auction_is_announced_timed_and_ended_once():
    floor = Floor()
    events = floor.send(*LEGS, f"order id=1 origin=customer side=buy quantity=5 price=1.05 {VERTICAL} at=40")
    started = only(events, "auction_started")
    assert (started["side"], started["quantity"], started["price"]) == ("buy", 5, "1.05")
    assert floor.engine.next_timer == started["ends_at"] == 540_000
    floor.send(f"sweep id=s member=B side=sell quantity=3 price=1.00 {VERTICAL}")
    ended = only(floor.send("tick at=900"), "auction_ended")
    assert (ended["volume"], ended["at"], floor.engine.next_timer) == (3, 540_000, None)


def test_a_maker_is_told_when_its_monitor_is_set_trips_and_is_entered_again():
    floor = Floor()
    lines = (
        "risk member=A percent=50 window_ms=1000 firm=F",
        "quote member=A symbol=@C30 ask=1.20 ask_size=2",
        "order id=1 origin=firm side=buy quantity=1 symbol=@C30",
        "reenter member=A",
    )
    states = [state for line in lines for state in of_type(floor.send(line), "maker_state")]
    assert [(state["firm"], state["pulled"]) for state in states] == [("F", False), ("F", True), ("F", False)]
