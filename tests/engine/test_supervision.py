"""Delisting, stopping a firm, and dropping stale quotes."""

from tests.engine.shorthand import Floor, of_type, only, symbol

VERTICAL = "legs=+1@C30,-1@C35"


def cancelled(events):
    return {event["id"]: event["quantity"] for event in of_type(events, "cancelled")}


def test_delisting_cancels_what_uses_the_series_and_still_takes_its_routes_back():
    floor = Floor()
    floor.send(
        "away market=CBOE symbol=@C30 ask=1.15 ask_size=5",
        "order id=routed origin=customer side=buy quantity=8 price=1.15 symbol=@C30 tif=gtc",
        f"order id=auctioned origin=customer side=buy quantity=2 price=1.50 {VERTICAL}",
        "order id=other origin=customer side=buy quantity=1 price=1.00 symbol=@C35",
        "ticket id=t origin=customer side=buy quantity=4 symbol=@C30",
    )
    events = floor.send("delist symbols=@C30,@C999")
    assert cancelled(events) == {"routed": 3, "auctioned": 2, "t": 4}
    assert only(events, "delisted")["symbols"] == [symbol("@C30")]
    assert only(events, "auction_ended")["interrupted"]
    assert floor.engine.next_timer is None
    assert symbol("@C30") not in [depth.symbol for depth in floor.engine.take_depths()]
    assert cancelled(floor.send("route_result route=routed.1 quantity=1")) == {"routed": 4}


def test_a_firm_loses_its_orders_quotes_and_tickets_even_in_an_auction():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@P30 bid=1.00 bid_size=5 firm=F",
        "quote member=B symbol=@P30 bid=0.90 bid_size=5 firm=G",
        f"order id=auctioned origin=customer side=buy quantity=2 price=1.00 {VERTICAL} firm=F",
        f"order id=behind origin=firm side=buy quantity=3 price=1.00 {VERTICAL} firm=G",
        f"sweep id=s member=B side=sell quantity=3 price=1.00 {VERTICAL} firm=G",
        "ticket id=t origin=customer side=buy quantity=4 symbol=@C30 firm=F",
    )
    assert cancelled(floor.send("cancel_firm target=F")) == {"auctioned": 2, "t": 4}
    assert only(floor.send("show symbol=@P30"), "book")["bids"] == [["0.90", 5]]
    assert only(floor.send("tick at=500"), "complex_trade")["buy"] == "behind"


def test_dropping_a_silent_market_frees_the_orders_held_at_it():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@C30 ask=1.20 ask_size=5",
        "away market=CBOE symbol=@C30 ask=1.15 ask_size=5",
        "order id=1 origin=firm side=buy quantity=2 price=1.20 symbol=@C30 route=dnr",
    )
    assert not floor.send("drop_away market=ISE")
    assert only(floor.send("drop_away market=CBOE"), "trade")["price"] == "1.20"


def test_after_an_outage_no_stale_quote_trades():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@C30 ask=1.20 ask_size=5",
        "away market=CBOE symbol=@C30 ask=1.15 ask_size=5",
        "order id=1 origin=firm side=buy quantity=2 price=1.20 symbol=@C30 route=dnr",
    )
    assert not of_type(floor.send("drop_quotes"), "trade")
    book = only(floor.send("show symbol=@C30"), "book")
    assert (book["bids"], book["asks"]) == ([["1.20", 2]], [])
