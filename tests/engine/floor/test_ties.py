"""Tickets tied to stock, and legs that open or close in their own right."""

import random

import pytest

from fbms.engine import checkpoint
from fbms.engine.codec import Malformed
from tests.engine.shorthand import Floor, of_type, only, send, symbol

TICKET = "ticket id=t origin=customer"
ROLL = [
    {"symbol": symbol("@C35"), "ratio": -1, "open_close": "close"},
    {"symbol": symbol("@C30"), "ratio": 1},
]


def tie(delta, price="30.10"):
    return {"stock_price": price, "delta": delta}


def stock(side, shares):
    return {"side": side, "shares": shares, "price": "30.10"}


@pytest.mark.parametrize(
    ("terms", "delta", "expected"),
    [
        ("side=buy symbol=@C30", 30, stock("sell", 15_000)),
        ("side=sell symbol=@C30", "30", stock("buy", 15_000)),
        ("side=buy symbol=@P30", -32.5, stock("buy", 16_250)),
        ("side=sell symbol=@P30", -32, stock("sell", 16_000)),
        ("side=sell legs=-1@C30,+1@C35", -20, stock("sell", 10_000)),
    ],
)
def test_the_stock_offsets_the_delta_and_the_crowd_hears_it(terms, delta, expected):
    floor = Floor()
    state = only(send(floor, f"{TICKET} quantity=500 {terms}", tie=tie(delta)), "ticket_state")
    heard = only(floor.send("represent ticket=t"), "announced")
    assert (state["tie"], state["stock"]) == (heard["tie"], heard["stock"]) == (tie(delta), expected)


@pytest.mark.parametrize(
    ("terms", "given", "words"),
    [
        ("symbol=@P30", tie(30), "from -100 to 0"),
        ("symbol=@C30", tie(101), "from 0 to 100"),
        ("legs=+1@C30,-2@C35", tie(-201), "from -200 to 100"),
        ("symbol=@C30", tie(0), "no stock"),
        ("symbol=@C30", tie(30, "0"), "above zero"),
        ("legs=-1@C30,+1@XYZ", tie(30), "stock leg"),
    ],
)
def test_a_tie_that_cannot_be_is_refused(terms, given, words):
    refusal = only(send(Floor(), f"{TICKET} side=buy quantity=5 {terms}", tie=given), "rejected")
    assert (refusal["reason"], words in refusal["message"]) == ("bad_tie", True)


@pytest.mark.parametrize("delta", ["thirty", 1e30, 0.00001, "", None, True, "3\n"])
def test_a_delta_must_be_a_plain_figure(delta):
    with pytest.raises(Malformed, match="tie"):
        send(Floor(), f"{TICKET} side=buy quantity=5 symbol=@C30", tie=tie(delta))


def test_the_crowd_takes_the_other_side_of_the_stock_and_the_book_does_not():
    floor = Floor()
    floor.send("quote member=A symbol=@C30 ask=1.00 ask_size=4")
    send(floor, f"{TICKET} side=buy quantity=10 price=1.05 symbol=@C30", tie=tie(30))
    floor.send("represent ticket=t")
    trades = of_type(
        floor.send("cross id=x ticket=t quantity=10 price=1.05 contras=A:market_maker:10 clear_book"), "trade"
    )
    assert [(each["buyer"]["stock"], each["seller"].get("stock")) for each in trades] == [
        (stock("sell", 120), None),
        (stock("sell", 180), stock("buy", 180)),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_however_a_ticket_fills_its_shares_are_whole_and_add_up(seed):
    chance, floor = random.Random(seed), Floor()
    what, price = ("symbol=@C30", "2.10") if seed % 2 else ("legs=+2@C30,-1@C35", "3.20")
    tenths, left, fills = chance.randint(1, 999), 40, []
    send(floor, f"{TICKET} side=buy quantity=40 price={price} {what}", tie=tie(tenths / 10))
    floor.send("represent ticket=t")
    while left:
        size, way = chance.randint(1, min(left, 9)), chance.choice(["crowd", "book", "away"])
        order = f"order id=o{left} ticket=t origin=customer side=buy quantity={size} price={price} {what}"
        if way == "crowd":
            contras = f"A:market_maker:{size},B:market_maker:{size}"
            lines = [f"cross id=x{left} ticket=t quantity={size} price={price} contras={contras}"]
        elif way == "away" and seed % 2:
            lines = [f"away market=M symbol=@C30 ask=2.10 ask_size={size}", order]
            lines += [f"route_result route=o{left}.1 quantity={size}", "away market=M symbol=@C30"]
        else:
            lines = [f"quote member={each} symbol=@C30 ask=2.10 ask_size=99" for each in "ABC"]
            lines += ["quote member=A symbol=@C35 bid=1.00 bid_size=99", f"{order} do_not_auction"]
            lines += [*(f"quote member={each} symbol=@C30" for each in "ABC"), "quote member=A symbol=@C35"]
        for line in lines:
            events = floor.send(line)
            assert not of_type(events, "rejected", "returned"), events
            fills += of_type(events, "trade", "complex_trade", "away_trade")
        floor.engine, left = checkpoint.restore(checkpoint.save(floor.engine)), left - size
    shares = [(each.get("buyer") or each["party"]).get("stock", {"shares": 0})["shares"] for each in fills]
    assert (sum(shares), "t" in floor.engine.desks.floor.tickets.open) == (4 * tenths, False)


def test_a_leg_opens_or_closes_by_itself_and_the_crowd_is_not_told():
    floor, terms = Floor(), "side=buy quantity=10 price=1.00"
    events = send(floor, f"{TICKET} {terms} open_close=open client=Acme text=hi", legs=ROLL)
    assert only(events, "ticket_state")["legs"] == ROLL
    heard = str(only(floor.send("represent ticket=t"), "announced"))
    assert not any(word in heard for word in ("close", "Acme", "hi'"))

    working = "order id=o ticket=t origin=customer side=buy quantity=4 price=1.00 legs=+1@C30,-1@C35"
    order = only(floor.send(working), "order_state")
    assert (order["legs"], order["party"]["client"]) == (ROLL[::-1], "Acme")

    contra = {"id": "A", "origin": "firm", "quantity": 6, "open_close": "close"}
    cross = "cross id=x ticket=t quantity=6 price=0.95"
    stray = contra | {"legs": [{"symbol": symbol("@C40"), "open_close": "open"}]}
    assert only(send(floor, cross, contras=[stray]), "rejected")["reason"] == "bad_contra"
    floor.send("cancel id=o")
    contra["legs"] = [{"symbol": symbol("@C30"), "open_close": "open"}]
    trade = only(send(floor, cross, contras=[contra]), "complex_trade")
    assert trade["buyer"]["by_leg"] == {symbol("@C35"): "close"}
    assert (trade["seller"]["open_close"], trade["seller"]["by_leg"]) == ("close", {symbol("@C30"): "open"})
