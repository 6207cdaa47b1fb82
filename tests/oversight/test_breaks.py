"""What cannot clear is listed and marked until a supervisor corrects its contra or its clearing number."""

import csv

from fbms.common import clock
from fbms.members.models import Firm
from fbms.posttrade.clearing import clearing_rows
from fbms.posttrade.models import Break
from tests.oversight.supervising import (
    agree,
    correct,
    cross,
    let_surveillance_catch_up,
    page,
    split,
    verified,
)
from tests.support.client import of_type
from tests.support.pit import TODAY


def listed(pit):
    let_surveillance_catch_up(pit)
    return {*Break.objects.filter(underlying=pit.underlying).values_list("reference", flat=True)}


def cleared(trade):
    rows = (row for row in clearing_rows(TODAY) if row.trade == trade["reference"])
    return [(row.status, row.firm, row.clearing) for row in rows]


def positions(pit, maker):
    return maker.browse(f"/maker/positions/{pit.underlying}/").json()["traded"]


def test_a_name_that_nobody_has_is_a_break_until_the_trade_goes_to_a_maker(pit):
    trade, ours = cross(pit, 5, pit.call(30), "1.00", contra="Ghost"), ("stands", pit.broker.firm, "0123")
    assert listed(pit) == {trade["reference"]}
    assert (
        "No firm answers for the name Ghost."
        in page(pit.supervisor, "breaks/", underlying=pit.underlying).text
    )
    assert cleared(trade) == [ours, ("break_no_firm", "", "")]

    def give_to(member, seen):
        return correct(pit, trade, "contra", seen, side="sell", who=f"maker {member.name}", origin="firm")

    assert give_to(pit.maker, 0) == []
    assert (listed(pit), cleared(trade)) == (set(), [ours, ("corrected", pit.maker.firm, "0123")])
    assert positions(pit, pit.maker) == {pit.call(30): {"buy": 0, "sell": 5}}
    split(pit.maker, trade, "sell", (5, "Own", "0123"))
    assert give_to(pit.maker, 1) == ["The trade already stands with that contra."]

    with pit.maker.socket() as former, pit.broker2.socket() as outsider:
        former.subscribe(pit.underlying)
        assert give_to(pit.maker2, 1) == []
        [told] = of_type(former.events_until("reassigned"), "reassigned")
        assert not of_type(outsider.subscribe(pit.underlying)["events"], "reassigned")
    assert not any(name in str(told) for name in (pit.maker2.name, pit.maker2.firm, pit.broker.firm))
    assert (pit.maker.rows("trades"), positions(pit, pit.maker)) == ([], {})
    [[side]] = (row["sides"] for row in pit.maker2.rows("trades"))
    assert (side["id"], side["parts"]) == (pit.maker2.name, [])
    found = page(pit.supervisor, "search/trades/", format="csv", firm=pit.maker2.firm).text
    assert [row["sell_key"] for row in csv.DictReader(found.splitlines())] == [pit.maker2.name]
    assert verified(pit)


def test_a_contra_ticket_gets_back_what_goes_to_another_and_the_brokers_own_side_stays(pit):
    pit.broker.ticket("buy", 5, pit.call(30), "1.00", id="t")
    pit.broker.ticket("sell", 8, pit.call(30), "1.00", id="wrong")
    pit.broker.send("represent", ticket="t")
    [trade] = agree(pit.broker, "cross", "t", 5, "1.00", [{"ticket": "wrong", "quantity": 5}])
    to_a_firm = {"who": f"firm {pit.broker2.firm}", "origin": "broker_dealer", "account": "A7"}
    assert "valid choice" in correct(pit, trade, "contra", side="buy", **to_a_firm)[0]
    assert correct(pit, trade, "contra", side="sell", **to_a_firm) == []
    assert [(row["filled"], row["left"], row["average_price"]) for row in pit.broker.rows("tickets")] == [
        (0, 8, None),
        (5, 0, "1.00"),
    ]
    assert pit.broker2.rows("trades")[0]["sides"][0]["account"] == "A7"


def test_an_unknown_clearing_number_is_a_break_in_every_fill_until_it_is_replaced(pit):
    pit.broker.order("buy", 9, pit.call(30), "1.00", clearing="99991")
    first, second, third = (
        of_type(pit.broker2.order("sell", 3, pit.call(30), "1.00"), "trade")[0] for _ in range(3)
    )
    assert listed(pit) == {each["reference"] for each in (first, second, third)}
    assert cleared(first)[0] == ("break_unknown_clearing", pit.broker.firm, "99991")
    assert pit.broker.rows("trades")[0]["sides"][0]["allocations"][0]["break"] == "unknown_clearing"

    split(pit.broker, third, "buy", (3, "A", "0123"))
    assert listed(pit) == {first["reference"], second["reference"]}
    assert "No firm has" in correct(pit, first, "clearing", was="buy 99991", clearing="99992")[0]
    assert correct(pit, first, "clearing", was="buy 99991", clearing="0123", others="on") == []
    assert (listed(pit), cleared(second)[0]) == (set(), ("corrected", pit.broker.firm, "0123"))

    split(pit.broker2, first, "sell", (1, "A", "0123"), (2, "B", "99993"))
    assert [status for status, _, _ in cleared(first)] == ["corrected", "stands", "break_unknown_clearing"]
    Firm.objects.filter(code=pit.maker.firm).update(clearing="99993")
    assert listed(pit) == {first["reference"]}
    assert correct(pit, first, "clearing", seen=1, was="sell 99993", clearing="99993") == []
    assert listed(pit) == set()
    assert verified(pit)


def test_a_stopped_firm_takes_no_give_up_and_its_late_report_is_a_break(pit):
    plain, before = cross(pit, 5, pit.call(30), "1.00"), clock.now()
    Firm.objects.filter(code=pit.maker2.firm).update(clearing="99994", stopped=True)
    parts = [{"quantity": 5, "account": "A", "clearing": "99994"}]
    refused = pit.broker.http.post(
        "/api/v1/splits/", json={"trade": plain["reference"], "side": "buy", "parts": parts}
    )
    assert "takes no give-up" in refused.json()["parts[0].clearing"][0]
    assert (
        "is stopped"
        in correct(pit, plain, "contra", side="sell", who=f"maker {pit.maker2.name}", origin="firm")[0]
    )

    given_up = cross(pit, 5, pit.call(30), "1.00", clearing="99994")
    pit.broker.ticket("buy", 5, pit.call(30), "1.00", id="t")
    [late] = agree(
        pit.broker, "verbal", "t", 5, "1.00", pit.maker2.name, because="malfunction", written_at=before
    )
    Firm.objects.filter(code=pit.maker2.firm).update(stopped=False)
    assert listed(pit) == {given_up["reference"], late["reference"]}
    assert cleared(given_up)[0][0] == cleared(late)[1][0] == "break_stopped_firm"
    assert (
        correct(pit, given_up, "bust")
        == correct(pit, late, "clearing", was="sell 99994", clearing="99994")
        == []
    )
    assert listed(pit) == set()
