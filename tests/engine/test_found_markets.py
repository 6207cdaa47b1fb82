"""A trade that its command only set off records the national market that it found."""

from tests.engine.shorthand import Floor, symbol


def found(events):
    return [event.get("found") for event in events if event["type"] in ("trade", "complex_trade")]


def test_each_elected_stop_finds_the_market_that_the_one_before_left():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@C30 ask=1.00 ask_size=2",
        "quote member=B symbol=@C30 ask=2.00 ask_size=9",
        "order id=s1 origin=firm side=buy quantity=2 stop=1.00 symbol=@C30",
        "order id=s2 origin=firm side=buy quantity=2 stop=1.00 symbol=@C30",
    )
    events = floor.send("order id=o origin=firm side=buy quantity=1 symbol=@C30")
    assert found(events) == [None, *({symbol("@C30"): [None, ask]} for ask in ("1.00", "1.00", "2.00"))]


def test_a_waiting_spread_finds_its_legs_as_they_have_moved():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@C30 bid=3.00 bid_size=9 ask=3.10 ask_size=9",
        "quote member=A symbol=@C35 bid=1.00 bid_size=9 ask=1.10 ask_size=9",
        "ticket id=t origin=firm side=buy quantity=5 price=1.00 legs=+1@C30,-1@C35",
        "represent ticket=t",
        "cross id=x ticket=t quantity=5 price=1.00 contras=B:market_maker:5",
    )
    events = floor.send("quote member=A symbol=@C30 bid=2.00 bid_size=9 ask=2.10 ask_size=9")
    assert found(events) == [{symbol("@C30"): ["2.00", "2.10"], symbol("@C35"): ["1.00", "1.10"]}]


def test_a_pixl_that_a_halt_cuts_short_is_left_to_the_market_before_the_halt():
    floor = Floor()
    floor.send("pixl id=a origin=firm side=buy quantity=5 price=1 symbol=@C30 contra_id=i contra_origin=firm")
    assert found(floor.send("halt")) == [None]
