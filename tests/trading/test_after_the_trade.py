import csv

import pytest

from fbms.common import clock
from fbms.engine.records import Correct
from fbms.members.models import Firm
from tests.support.client import of_type
from tests.support.pit import TODAY


def download(member, path):
    response = member.browse(path)
    assert response.status_code == 200
    return [*csv.DictReader(response.text.splitlines())]


def split(member, trade, *sizes, side="buy", account="A"):
    parts = [{"quantity": size, "account": f"{account}{size}", "clearing": "0456"} for size in sizes]
    return member.http.post(
        "/api/v1/splits/", json={"trade": trade["reference"], "side": side, "parts": parts}
    )


@pytest.fixture
def trade(pit):
    """The broker buys 10 of a 1 by 2 call spread in the crowd."""
    pit.broker.ticket("buy", 10, [(pit.call(30), 1), (pit.call(35), -2)], "0.50", id="t")
    pit.broker.send("represent", ticket="t")
    terms = {"quantity": 10, "price": "0.50", "leg_prices": ["2.50", "1.00"]}
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 10}]
    [made] = of_type(pit.broker.send("cross", id="x", ticket="t", contras=contras, **terms), "complex_trade")
    return made


def test_a_split_must_add_up_and_be_the_firms_own(pit, trade):
    assert split(pit.broker, trade, 6, 3).json() == {"parts": ["They add up to 9, and the fill is for 10."]}
    assert [*split(pit.broker, trade, 10, side="sell").json()] == ["trade"]
    assert [*split(pit.broker2, trade, 10).json()] == ["trade"]
    assert [*split(pit.broker, trade, 10, 0).json()] == ["parts[1].quantity"]
    assert [row["sides"][0]["parts"] for row in pit.broker.rows("trades")] == [[], []]


def test_the_days_fills_show_each_legs_parts_and_formulas_stay_text(pit, trade):
    unsplit = download(pit.clerk, "/terminal/fills.csv")
    assert [row["needs_clearing_details"] for row in unsplit] == ["yes", "yes"]
    assert of_type(split(pit.clerk, trade, 6, 4, account="=A").json()["events"], "fill_split")
    rows = download(pit.clerk, "/terminal/fills.csv")
    assert [(row["side"], row["quantity"], row["price"], row["account"]) for row in rows] == [
        ("buy", "6", "2.50", "'=A6"),
        ("buy", "4", "2.50", "'=A4"),
        ("sell", "12", "1.00", "'=A6"),
        ("sell", "8", "1.00", "'=A4"),
    ]
    assert {row["needs_clearing_details"] for row in rows} == {""}
    assert [row["account"] for row in download(pit.maker, "/terminal/fills.csv")] == ["", ""]
    assert download(pit.broker2, "/terminal/fills.csv") == []


def test_a_paper_ticket_keeps_both_times_and_is_keyed_in_once(pit, visit):
    page = visit(pit.clerk, "/terminal/paper/")
    page.get_by_role("button", name="Number a new pad").click()
    page.locator(".slip").first.wait_for()
    numbers = page.locator(".slip strong").all_inner_texts()
    assert len(set(numbers)) == 12

    paper = {"paper": numbers[0], "written_at": clock.now() - 600 * clock.SECOND}
    pit.clerk.ticket("sell", 5, pit.put(30), "1.00", id="p", **paper)
    [refusal] = pit.broker.ticket("sell", 5, pit.put(30), "1.00", **paper)
    assert refusal["message"] == f"Paper ticket {numbers[0]} is already in, as p."
    [row] = download(pit.broker, "/terminal/tickets.csv")
    assert (row["id"], row["paper"]) == ("p", numbers[0])
    assert row["written"] == clock.to_datetime(paper["written_at"]).isoformat(timespec="microseconds")
    assert row["received"] > row["written"]


def test_the_api_the_terminal_and_the_clearing_file_show_the_same_fills(pit, trade):
    Firm.objects.filter(code=pit.maker2.firm).update(clearing="0456")
    split(pit.broker, trade, 6, 4).raise_for_status()
    prices = {"price": "0.55", "leg_prices": ["2.55", "1.00"]}
    pit.system(Correct(trade=trade["reference"], action="reprice", reason="Keyed wrongly", **prices))
    pit.maker.quote(pit.put(30), "1.00", "1.10")
    pit.router.send("away", market="X", symbol=pit.put(30), ask="1.15", ask_size=5)
    pit.broker.order("buy", 15, pit.put(30), "1.15", id="routed", account="R")
    pit.router.send("route_result", route=f"{pit.broker.firm}:routed.1", quantity=5)

    def table(rows):
        columns = ("trade", "symbol", "side", "quantity", "price", "status")
        columns += ("account", "clearing", "open_close")
        return sorted([str(row[name] or "") for name in columns] for row in rows)

    cleared = download(pit.supervisor, f"/oversight/reports/clearing.csv?day={TODAY}")
    for member, count in ((pit.broker, 6), (pit.maker, 3)):
        from_the_api = table(
            row | side | allocation | {"trade": row["reference"]}
            for row in member.rows("trades")
            for side in row["sides"]
            for allocation in side["allocations"]
        )
        assert len(from_the_api) == count
        assert table(download(member, "/terminal/fills.csv")) == from_the_api
        assert table(row for row in cleared if row["firm"] == member.firm) == from_the_api
