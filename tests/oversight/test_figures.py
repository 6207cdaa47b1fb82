"""Last prices, volumes, filled quantities and average prices follow corrections."""

import csv
import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from fractions import Fraction

import pytest

from book.prices import to_text
from book.symbols import parse_symbol
from fbms.engine.commands import EndDay, Open, StartDay
from fbms.engine.records import Correct
from fbms.members.actors import SYSTEM
from fbms.posttrade.corrections import bust, find_whole, reprice, resize
from fbms.trading.gateway import Refused
from tests.oversight.supervising import agree, correct, cross, legged, page, split, verified
from tests.support.client import of_type
from tests.support.pit import TODAY


def tape(pit, symbol):
    [row] = pit.broker.rows("series", symbol=symbol)
    return row["last"], row["volume"]


def progress(member, kind, **filters):
    [row] = member.rows(kind, **filters)
    return row["filled"], row["left"], row["status"], row["average_price"]


def test_a_ticket_its_order_and_the_series_follow_each_kind_of_correction(pit):
    symbol = pit.call(30)
    pit.broker.ticket("buy", 100, symbol, "1.10", id="t")
    pit.broker.send("represent", ticket="t")
    assert progress(pit.broker, "tickets") == (0, 100, "represented", None)
    [crossed] = agree(pit.broker, "cross", "t", 40, "1.00", pit.maker.name)
    pit.broker.order("buy", 30, symbol, "1.05", id="o", ticket="t")
    [booked] = of_type(pit.broker2.order("sell", 20, symbol, "1.05"), "trade")
    assert progress(pit.broker, "tickets") == (60, 30, "part_filled", "1.016667")

    assert correct(pit, booked, "reprice", price="1.03") == []
    assert (tape(pit, symbol), progress(pit.broker, "tickets")[3]) == (("1.03", 60), "1.01")
    assert correct(pit, crossed, "resize", quantity=71) == ["t has room for only 30 more, not 31."]
    assert "cannot be for more than 20" in correct(pit, booked, "resize", seen=1, quantity=21)[0]
    assert correct(pit, crossed, "resize", quantity=60) == []
    assert progress(pit.broker, "tickets") == (80, 10, "part_filled", "1.0075")

    with pit.broker.socket() as socket:
        socket.subscribe(pit.underlying, symbols=[symbol])
        assert correct(pit, booked, "bust", seen=1) == []
        update = socket.next("update")
    assert [
        (each["type"], each.get("filled")) for each in update["events"] if each["type"] != "announced"
    ] == [
        ("corrected", None),
        ("ticket_state", 60),
        ("order_state", 0),
    ]
    assert [(book["last"], book["volume"]) for book in update["books"]] == [("1.00", 60)]
    assert progress(pit.broker, "orders") == (0, 10, "open", None)
    assert progress(pit.broker, "tickets") == (60, 30, "part_filled", "1.00")
    assert progress(pit.broker2, "orders") == (0, 0, "cancelled", None)
    assert pit.broker.send("replace", id="o", quantity=20)[0]["reason"] == "quantity_filled"

    assert correct(pit, crossed, "bust", seen=1) == []
    assert tape(pit, symbol) == (None, 0)
    assert verified(pit)


def test_a_ticket_and_its_cross_are_listed_with_the_legs_that_their_price_is_for(pit):
    old, new = pit.call(30), pit.call(35)
    cross(pit, 10, [(old, -1), (new, 1)], "-1.00", leg_prices=["2.10", "1.10"])
    for kind in ("tickets", "crosses"):
        shown = page(pit.supervisor, f"search/{kind}/", underlying=pit.underlying).text
        assert f"-1 {parse_symbol(old)}, +1 {parse_symbol(new)}" in shown
        exported = page(pit.supervisor, f"search/{kind}/", format="csv", underlying=pit.underlying).text
        [row] = csv.DictReader(exported.splitlines())
        assert (row["as_entered"].lstrip("'"), row["price"]) == (f"-1*{old},+1*{new}", "-1.00")


def test_yesterdays_ticket_is_corrected_in_its_own_day_and_its_split_keeps_its_proportions(pit):
    legs = [(pit.call(35), -2), (pit.call(30), 1)]
    trade = cross(pit, 10, legs, "-0.10", leg_prices=["1.10", "2.10"])
    split(pit.broker, trade, "buy", (6, "A", "0123"), (4, "B", "0123"))
    pit.system(EndDay(), StartDay(date=TODAY + timedelta(1)), Open())
    assert correct(pit, trade, "resize", quantity=5) == []
    assert correct(pit, trade, "reprice", seen=1, leg1="2.05", leg2="1.10", price="-0.15") == []
    assert progress(pit.broker, "tickets", day=TODAY) == (5, 0, "cancelled", "-0.15")
    assert [
        (row["quantity"], [part["quantity"] for part in row["sides"][0]["allocations"]])
        for row in pit.broker.rows("trades")
    ] == [(10, [6, 4]), (5, [3, 2])]
    assert (tape(pit, pit.call(30)), tape(pit, pit.call(35))) == (("2.05", 0), ("1.10", 0))
    exported = page(pit.supervisor, "search/tickets/", format="csv", underlying=pit.underlying).text
    assert [(row["filled"], row["average_price"]) for row in csv.DictReader(exported.splitlines())] == [
        ("5", "-0.15")
    ]
    assert correct(pit, trade, "resize", seen=2, quantity=10) == []
    assert progress(pit.broker, "tickets") == (10, 0, "done", "-0.15")
    assert verified(pit)


def test_the_volume_is_the_days_whatever_becomes_of_yesterdays_trades(pit):
    symbol, tomorrow = pit.call(30), StartDay(date=TODAY + timedelta(1))

    def trade(quantity, price):
        pit.broker.order("buy", quantity, symbol, price)
        return of_type(pit.broker2.order("sell", quantity, symbol, price), "trade")[0]

    first, second = trade(7, "1.00"), trade(5, "1.10")
    pit.system(EndDay(), StartDay(date=TODAY), Open())  # its hours were extended
    assert tape(pit, symbol) == ("1.10", 12)
    pit.system(EndDay(), tomorrow)
    assert tape(pit, symbol) == ("1.10", 0)
    pit.system(Open())
    todays = trade(20, "1.20")
    assert correct(pit, second, "bust") == correct(pit, first, "resize", quantity=3) == []
    assert tape(pit, symbol) == ("1.20", 20)
    assert correct(pit, todays, "bust") == []
    assert tape(pit, symbol) == ("1.00", 0)
    assert verified(pit)


def test_a_legged_order_has_its_net_price_and_is_busted_in_units(pit):
    first, _ = legged(pit)
    assert progress(pit.broker, "orders") == (4, 0, "filled", "1.10")
    assert correct(pit, first, "reprice", leg1="2.05", leg2="1.02", price="1.03") == []
    assert progress(pit.broker, "orders")[3] == "1.03"
    assert correct(pit, first, "bust", seen=2) == []
    assert progress(pit.broker, "orders") == (0, 0, "cancelled", None)
    assert tape(pit, pit.call(30)) == tape(pit, pit.call(35)) == (None, 0)


def test_the_last_price_passes_over_a_cabinet_trade(pit):
    cross(pit, 1, pit.put(20), "0.05")
    cross(pit, 2, pit.put(20), "0.01", cabinet=True, open_close="close")
    assert correct(pit, cross(pit, 4, pit.put(20), "0.07"), "bust") == []
    assert tape(pit, pit.put(20)) == ("0.05", 3)


def test_corrections_that_commit_together_see_each_other(pit):
    pit.broker.order("buy", 9, pit.call(30), "1.00")
    trades = [of_type(pit.broker2.order("sell", 3, pit.call(30), "1.00"), "trade")[0] for _ in range(3)]
    first, second, third = ({"trade": each["reference"], "reason": "Error"} for each in trades)
    pit.system(
        Correct(action="reprice", price="1.02", **first),
        Correct(action="bust", **third),
        Correct(action="bust", **second),
    )
    with pytest.raises(Refused):
        pit.system(Correct(action="bust", **second))
    assert (tape(pit, pit.call(30)), progress(pit.broker, "orders")) == (
        ("1.02", 3),
        (3, 0, "cancelled", "1.02"),
    )


def test_after_random_trading_and_correcting_every_figure_agrees_with_the_trades(pit):
    chance, symbols, made = random.Random(13), pit.symbols[:2], []
    for _ in range(60):
        terms = (chance.choice(["buy", "sell"]), chance.randint(1, 30), chance.choice(symbols))
        events = chance.choice([pit.broker, pit.broker2]).order(*terms, to_text(chance.randint(99, 102)))
        made += of_type(events, "trade")
        if made and chance.random() < 0.5:
            whole = find_whole(chance.choice(made)["reference"])
            with suppress(Refused):
                match chance.randrange(3):
                    case 0:
                        bust(whole, "Error", SYSTEM)
                    case 1:
                        reprice(whole, chance.randint(90, 110), None, "Error", SYSTEM)
                    case 2:
                        resize(whole, chance.randint(1, whole.rows[0].quantity), "Error", SYSTEM)

    rows = pit.supervisor.rows("trades", underlying=pit.underlying)
    assert {row["status"] for row in rows} == {"stands", "busted", "repriced", "resized"}
    trades, filled, cost = [row for row in rows if row["status"] != "busted"], Counter(), Counter()
    for symbol in symbols:
        own = [row for row in trades if row["symbol"] == symbol]
        assert tape(pit, symbol) == (own[0]["price"], sum(row["quantity"] for row in own))
    for row in trades:
        for side in row["sides"]:
            filled[side["id"]] += row["quantity"]
            cost[side["id"]] += row["quantity"] * Fraction(row["price"])
    for order in pit.supervisor.rows("orders", underlying=pit.underlying):
        assert order["filled"] == filled[order["id"]]
        total = Fraction(order["average_price"] or 0) * order["filled"]
        assert abs(total - cost[order["id"]]) <= Fraction(order["filled"], 2_000_000)
    assert verified(pit)
