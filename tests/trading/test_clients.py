"""From a client's tied roll to its recap, statement and clearing, and who may see what."""

import csv
import io

import pytest

from fbms.members.models import Client, Commission, Firm
from fbms.posttrade.clearing import clearing_rows
from tests.oversight.supervising import agree, correct, cross, page, verified
from tests.support.client import entry, of_type
from tests.support.pit import EXPIRIES, TODAY

ACME = {"name": "Acme", "origin": "customer", "accounts": ["A1", "A2"], "commission": "0.125"}
TEXT = "pls roll it\nthx"


def save(member, client):
    return member.http.post("/api/v1/clients/", json=client)


def statement(pit, period=str(TODAY)):
    pk = Client.objects.get(firm__code=pit.broker.firm, name="Acme").pk
    sheet = pit.broker.browse(f"/terminal/clients/{pk}/statement.csv", period=period)
    return [*csv.DictReader(io.StringIO(sheet.text))]


def recap(pit, ticket):
    asked = {"underlying": pit.underlying, "ticket": ticket}
    return pit.clerk.http.get("/api/v1/recap/", params=asked).json()


def test_a_tied_roll_from_the_ticket_to_the_statement(pit):
    near, far = pit.call(30), pit.call(35, EXPIRIES[1])
    legs = [{"symbol": far, "ratio": 1}, {"symbol": near, "ratio": -1, "open_close": "close"}]
    terms = {
        "tie": {"stock_price": "30.10", "delta": -12.5},
        "client": "acme",
        "text": TEXT,
        "not_held": True,
    }
    assert save(pit.clerk, ACME).status_code == 200
    pit.broker.post(entry("ticket", "buy", 11, [], "0.20", id="roll", **terms) | {"legs": legs})
    [row] = pit.broker.rows("tickets")
    assert {name: row[name] for name in (*terms, "legs")} == terms | {"legs": legs}
    pit.broker.send("represent", ticket="roll")
    contra = {"id": pit.maker.name, "origin": "market_maker", "quantity": 7, "open_close": "close"}
    contra["legs"] = [{"symbol": near, "open_close": "open"}]
    [first] = agree(pit.broker, "cross", "roll", 7, "0.20", [contra], leg_prices=["1.20", "1.00"])
    [second] = agree(pit.broker, "cross", "roll", 1, "0.12", pit.maker2.name, leg_prices=["1.12", "1.00"])
    parts = [
        {"quantity": 4, "account": "A1", "clearing": "0123"},
        {
            "quantity": 3,
            "account": "A2",
            "clearing": "0123",
            "legs": [{"symbol": far, "open_close": "close"}],
        },
    ]
    split = {"trade": first["reference"], "side": "sell", "parts": parts}
    assert pit.broker.http.post("/api/v1/splits/", json=split).status_code == 200

    cleared = [
        (row.symbol, row.account or row.name, row.side, row.open_close, row.stock_side, row.stock_shares)
        for row in clearing_rows(TODAY)
        if row.trade == first["reference"]
    ]
    assert cleared == [
        (near, pit.maker.name, "buy", "open", "sell", 88),
        (near, "A1", "sell", "close", "buy", 50),
        (near, "A2", "sell", "close", "buy", 38),
        (far, "A1", "buy", "open", "", ""),
        (far, "A2", "buy", "close", "", ""),
        (far, pit.maker.name, "sell", "close", "", ""),
    ]
    assert recap(pit, "roll")["text"].replace(f"{pit.underlying} ", "").splitlines() == [
        "Bought 8 of [+1 19 Feb 27 35 C, -1 15 Jan 27 30 C] at an average of 0.19 debit",
        "- Bought 8 19 Feb 27 35 C to open at 1.19 (1 at 1.12, 7 at 1.20)",
        "- Sold 8 15 Jan 27 30 C to close at 1.00",
        "Stock: you buy 100 at 30.10",
        "3 left to buy at 0.20 debit",
    ]
    trail = page(pit.supervisor, "timeline/", key=f"{pit.broker.firm}:roll").text
    for words in (
        "30 C to close",
        "not held",
        "client acme",
        "roll is to buy 88 shares at 30.10",
        "pls roll",
    ):
        assert words in trail
    assert "Tied: sell 88 shares" in page(pit.supervisor, f"trades/{first['reference']}/").text

    assert correct(pit, second, "bust") == []
    assert (recap(pit, "roll")["stock"]["shares"], recap(pit, "roll")["left"]) == (88, 4)
    lines = [(each["account"], each["premium"], each["commission"]) for each in statement(pit, "2026-12")]
    assert lines == [
        *(("A1", "400.00", "0.50"), ("A2", "300.00", "0.38")),
        *(("A1", "-480.00", "0.50"), ("A2", "-360.00", "0.38")),
    ]
    assert statement(pit, "2026-12-02") == []
    assert verified(pit)


def test_neither_the_crowd_nor_another_firm_learns_the_client(pit):
    pit.maker2.user.firm = pit.broker.user.firm
    pit.maker2.user.save()
    save(pit.broker, ACME)
    cross(pit, 5, pit.call(30), "1.00", client="Acme", text="Acme wants it")
    pit.broker.order("buy", 1, pit.call(30), "1.00", client="Acme")
    answer = pit.broker2.order("sell", 1, pit.call(30), "1.00")
    assert of_type(answer, "trade")
    assert len(statement(pit)) == 2
    for member in (pit.broker2, pit.maker, pit.maker2, pit.router):
        with member.socket() as socket:
            seen = [answer, socket.subscribe(pit.underlying), member.browse("/terminal/tickets.csv").text]
        seen += [member.rows(route) for route in ("tickets", "orders", "trades", "tape", "crosses")]
        assert "Acme" not in str(seen)

    pk = Client.objects.get(firm__code=pit.broker.firm).pk
    assert pit.broker2.rows("clients") == []
    for path in ("", "statement/", "statement.csv"):
        assert pit.broker2.browse(f"/terminal/clients/{pk}/{path}").status_code == 404
    assert save(pit.broker2, ACME | {"accounts": ["theirs"]}).status_code == 200
    assert [each["accounts"] for each in pit.broker.rows("clients")] == [["A1", "A2"]]


def test_a_new_commission_leaves_earlier_days_alone_and_a_give_up_names_who_gave_it(pit):
    Firm.objects.create(code=f"{pit.underlying}G", name="Clearer", clearing="0777")
    save(pit.broker, ACME)
    trade = cross(pit, 10, pit.call(30), "1.00", client="Acme", clearing="0777", account="A1")
    [ours] = [row for row in clearing_rows(TODAY) if row.trade == trade["reference"] and row.side == "buy"]
    assert (ours.clearing, ours.given_up_by) == ("0777", "0123")

    assert save(pit.broker, {"name": "ACME", "commission": "0.5"}).json()["accounts"] == ["A1", "A2"]
    client = Client.objects.get(firm__code=pit.broker.firm)
    Commission.objects.create(client=client, since=trade["at"] + 1, rate=9_000)
    assert [(each["rate"], each["commission"]) for each in statement(pit)] == [("0.50", "5.00")]


def test_bad_terms_are_refused_by_field(pit):
    for field, value in [
        *(("name", "9 lives"), ("origin", "friend"), ("accounts", "A1"), ("accounts", [1])),
        ("give_up", "12"),
        *(("commission", "-1"), ("commission", "0.00001"), ("commission", "NaN"), ("colour", "red")),
    ]:
        response = save(pit.broker, ACME | {field: value})
        assert (response.status_code, [*response.json()]) == (400, [field])
    save(pit.broker, ACME)
    pk = Client.objects.get(firm__code=pit.broker.firm).pk
    assert pit.broker.browse(f"/terminal/clients/{pk}/statement/", period="2026-13").status_code == 400


@pytest.mark.parametrize(("second", "status"), [({"open_close": "open"}, 200), ({}, 400)])
def test_an_order_needs_no_open_or_close_of_its_own_if_every_leg_has_one(pit, second, status):
    legs = [{"symbol": pit.call(30), "ratio": 1, "open_close": "close"}]
    legs.append({"symbol": pit.call(35), "ratio": -1} | second)
    order = entry("order", "buy", 1, [], "1.00", open_close=None) | {"legs": legs}
    assert pit.broker.post(order).status_code == status
