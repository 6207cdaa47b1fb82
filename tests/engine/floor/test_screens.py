"""What a broker is shown: the ticket's progress, what is in the way, and the calculator."""

import pytest

from tests.engine.shorthand import Floor, of_type, only, send

SPREAD = "legs=+1@C35,-1@C30"  # entered reversed, and out of the stored order


@pytest.fixture
def floor():
    floor = Floor()
    floor.send(
        "quote member=A symbol=@C30 bid=2.00 bid_size=10 ask=2.10 ask_size=10",
        "quote member=A symbol=@C35 bid=1.00 bid_size=10 ask=1.10 ask_size=10",
    )
    return floor


def test_a_ticket_goes_from_recorded_to_done_and_the_crowd_hears_each_change(floor):
    cross = "cross ticket=t price=-1.00 contras=B:market_maker:10"
    steps = [
        floor.send(line)
        for line in (
            f"ticket id=t origin=customer side=buy quantity=10 price=-1.00 {SPREAD}",
            "represent ticket=t",
            "snapshot ticket=t",
            f"{cross} id=x1 quantity=4",
            f"{cross} id=x2 quantity=6",
        )
    ]
    states = [only(events, "ticket_state") for events in steps]
    assert [state["status"] for state in states] == [
        "recorded",
        "represented",
        "represented",
        "part_filled",
        "done",
    ]
    assert (states[1]["bid"], states[1]["ask"]) == ("-1.10", "-0.90")
    heard = [[(each["left"], each["status"]) for each in of_type(events, "announced")] for events in steps]
    assert heard == [[], [(10, "open")], [], [(6, "open")], [(0, "done")]]


def test_the_way_shows_each_obstacle_and_the_size_that_fills_an_aon(floor):
    [answer] = floor.send(
        "order id=c origin=customer side=sell quantity=5 price=2.05 symbol=@C30",
        "order id=a origin=customer side=sell quantity=50 price=2.06 symbol=@C30 aon",
        "away market=CBOE symbol=@C30 ask=2.07 ask_size=3",
        "ticket id=t origin=firm side=buy quantity=100 price=2.20 symbol=@C30",
        "preview ticket=t quantity=100 price=2.15",
    )
    assert (answer["executes"], answer["reason"]) == (False, "not_represented")
    assert [(each["kind"], each["price"], each.get("fills_at")) for each in answer["obstacles"]] == [
        ("away", "2.07", None),
        ("customer", "2.05", None),
        ("aon", "2.06", 55),
        ("better_price", "2.10", None),
    ]


@pytest.mark.parametrize(
    ("booked", "terms", "words"),
    [
        ([], "price=-1.00 leg_prices=1.05,2.04", "add up to -0.99, not to the net -1.00"),
        ([], "price=-1.00 leg_prices=1.11,2.11", "a better offer of 2.10 for 10 in XYZ 15 Jan 27 30 C"),
        ([], "price=-1.15", "Try -1.10."),
        (
            ["side=buy price=1.00 symbol=@C35"],
            "price=-1.10",
            "a customer bid of 1.00 for 7 in XYZ 15 Jan 27 35 C",
        ),
        (
            ["side=buy price=1.06 symbol=@C35 aon", "side=sell price=1.04 symbol=@C35 aon quantity=8"],
            "price=-1.00",
            "All-or-none orders cross each other",
        ),
    ],
)
def test_no_leg_prices_says_why(floor, booked, terms, words):
    [answer] = floor.send(
        *(f"order id=o{number} origin=customer quantity=7 {order}" for number, order in enumerate(booked)),
        f"ticket id=t origin=firm side=buy quantity=10 {SPREAD}",
        "represent ticket=t",
        f"preview ticket=t quantity=10 {terms} contras=B:market_maker:10",
    )
    assert answer["reason"] == "no_leg_prices"
    assert words in answer["message"]


def test_a_returned_cross_keeps_its_terms(floor):
    events = floor.send(
        f"ticket id=t origin=firm side=buy quantity=10 {SPREAD}",
        "represent ticket=t",
        "cross id=x ticket=t quantity=9 price=-1.20 leg_prices=1.00,2.20 contras=B:firm:10 clear_book",
        "tick at=1000",
    )
    state = only(events, "cross_state")
    assert (state["status"], state["reason"], state["clear_book"]) == ("returned", "no_leg_prices", True)
    assert (state["price"], state["leg_prices"]) == ("-1.20", ["1.00", "2.20"])
    assert state["contras"] == [{"id": "B", "origin": "firm", "quantity": 10}]


def test_complex_orders_are_in_the_way_as_the_ticket_was_entered(floor):
    [answer] = floor.send(
        "order id=c origin=customer side=buy quantity=5 price=1.02 legs=+1@C30,-1@C35 do_not_auction",
        "order id=a origin=customer side=buy quantity=8 price=1.01 legs=+1@C30,-1@C35 do_not_auction aon",
        f"ticket id=t origin=firm side=buy quantity=20 {SPREAD}",
        "represent ticket=t",
        "preview ticket=t quantity=20 price=-1.00 contras=B:market_maker:20",
    )
    assert (answer["reason"], answer["executes_if_cleared"]) == ("book_priority", True)
    assert [
        (each["kind"], each["side"], each["price"], each.get("fills_at")) for each in answer["obstacles"]
    ] == [
        ("complex_order", "sell", "-1.02", None),
        ("complex_order", "sell", "-1.01", 13),
    ]
    [answer] = floor.send("preview ticket=t quantity=20 price=-1.00 contras=B:market_maker:20 clear_book")
    assert (answer["from_book"], answer["shares"][0]["quantity"]) == (13, 7)


def calculate(floor, price, pins):
    return send(floor, f"price_legs {SPREAD} price={price}", pins=pins)[0]


def test_a_pinned_leg_stays_and_the_rest_are_solved_again(floor):
    answer = calculate(floor, "-1.00", ["1.02", None])
    assert (answer["prices"], answer["net_bid"], answer["net_ask"]) == (["1.02", "2.02"], "-1.10", "-0.90")
    assert [(leg["ratio"], leg["bid"]) for leg in answer["markets"]] == [(1, "1.00"), (-1, "2.00")]
    answer = calculate(floor, "-0.95", ["1.02", None])
    assert (answer.get("prices"), answer["below"], answer.get("above")) == (None, "-0.98", None)


def test_the_calculator_names_a_bad_pin_and_a_leg_that_is_not_trading(floor):
    assert calculate(floor, "-1.00", ["1.02"])["reason"] == "bad_pins"
    answer = calculate(floor, "-1.00", ["1.11", "1.99"])
    assert "prices" not in answer
    assert answer["remarks"] == [
        "Pin XYZ 15 Jan 27 30 C at 2.00 or more.",
        "Pin XYZ 15 Jan 27 35 C at 1.10 or less.",
    ]
    floor.send("halt symbol=@C35")
    assert calculate(floor, "-1.00", None)["remarks"] == ["XYZ 15 Jan 27 35 C is halted."]


def test_beyond_its_limits_the_calculator_refuses_but_given_prices_still_cross():
    floor = Floor()
    ratios = [999_999 - 1009 * place * place for place in range(15)]
    legs = ",".join(f"+{ratio}@C{5 * (place + 1)}" for place, ratio in enumerate(ratios))
    floor.send(f"ticket id=t origin=firm side=buy quantity=1 legs={legs}", "represent ticket=t")
    net = sum(ratio * (1 + place * place % 7) for place, ratio in enumerate(ratios))
    price = f"price={net // 100}.{net % 100:02d}"
    prices = ",".join(f"0.0{1 + place * place % 7}" for place in range(15))
    cross = f"cross id=x ticket=t quantity=1 {price} contras=B:market_maker:1"
    for line in (f"price_legs legs={legs} {price}", cross):
        assert only(floor.send(line), "rejected")["reason"] == "too_complex"
    assert only(floor.send(f"{cross} leg_prices={prices}"), "complex_trade")["quantity"] == 1
