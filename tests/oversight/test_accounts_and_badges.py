import csv

import pytest
from django.db import connection, transaction
from playwright.sync_api import expect

from fbms.members.models import User
from fbms.oversight.audit.search import SEARCHES, Criteria
from tests.oversight.supervising import agree, alerts, correct, cross, found, new_ticket, page, split
from tests.support.client import of_type
from tests.support.pit import TODAY, Pit


@pytest.fixture(scope="module")
def pit(floor):
    """One account buys by an order, sells as a contra ticket, and is given parts of two splits."""
    with Pit(floor.url) as pit:
        pit.account = f"Müller/{pit.underlying}"
        pit.maker.quote(pit.put(20), "1.00", "1.10")
        pit.broker.order("buy", 2, pit.put(20), "1.10", id="own", account=pit.account.lower())

        pit.clerk.ticket("buy", 10, pit.call(30), "1.00", id="clerks", broker=pit.broker.name)
        pit.colleague.ticket("sell", 5, pit.call(30), "1.00", id="contra", account=f"{pit.account.upper()} ")
        pit.broker.send("represent", ticket="clerks")
        pit.colleague.send("represent", ticket="contra")
        [pit.crossed] = agree(pit.broker, "cross", "clerks", 5, "1.00", [{"ticket": "contra", "quantity": 5}])
        pit.broker.send("hand_over", ticket="clerks", broker=pit.colleague.name)

        legs = [(pit.call(40), -1), (pit.call(45), 1)]
        pit.spread = cross(pit, 4, legs, "-0.50", leg_prices=["1.50", "1.00"], id="spread")
        side = "buy" if pit.spread["buy"] == "spread" else "sell"
        split(pit.broker, pit.spread, side, (3, pit.account, "0123"), (1, "Another", "0123"))

        pit.broker.ticket("buy", 3, pit.put(20), "1.10", id="worked")
        [pit.busted] = of_type(
            pit.broker.order("buy", 3, pit.put(20), "1.10", id="child", ticket="worked"), "trade"
        )
        split(pit.broker, pit.busted, "buy", (3, pit.account, "0123"))
        assert correct(pit, pit.busted, "bust") == []
        pit.broker.order("buy", 1, pit.put(20), "3.01", id="odd", account=pit.account)

        pit.badge, pit.other_badge = pit.broker.user.badge, pit.colleague.user.badge
        User.objects.filter(pk=pit.broker.user.pk).update(badge=f"N{pit.underlying}")
        User.objects.filter(pk=pit.broker2.user.pk).update(badge=pit.badge)
        pit.broker2.order("buy", 1, pit.put(25), "0.10", id="inherited")
        pit.broker.order("buy", 1, pit.put(25), "0.10", id="renumbered")
        yield pit


def fills(pit, what, **query):
    rows = csv.DictReader(page(pit.supervisor, f"{what}/", format="csv", **query).text.splitlines())
    return sorted(
        (row["id"].rpartition(":")[2], row["side"], int(row["quantity"]), row["outcome"]) for row in rows
    )


@pytest.mark.parametrize("spelt", [str.upper, str.lower])
def test_an_account_is_found_in_any_case_in_splits_and_as_a_contra(pit, spelt):
    account = spelt(pit.account)
    assert found(pit, "orders", account=account) == ["child", "own"]
    assert found(pit, "tickets", account=account) == ["worked", "spread", "contra"]
    assert found(pit, "crosses", "ticket", account=account) == ["spread", "clerks"]
    assert found(pit, "trades", "quantity", account=account) == ["3", "4", "4", "5", "2"]
    assert found(pit, "refusals", account=account) == ["odd"]
    assert found(pit, "routes", account=account) == found(pit, "auctions", "kind", account=account) == []


def test_the_rest_of_the_party_is_on_the_accounts_side(pit):
    def quantities(**party):
        return found(pit, "trades", "quantity", account=pit.account, **party)

    assert quantities(firm=pit.broker.firm, origin="customer") == ["3", "4", "4", "5", "2"]
    assert quantities(firm=pit.maker.firm) == quantities(origin="market_maker") == []
    assert quantities(broker=pit.colleague.name) == ["5"]


def test_a_record_keeps_the_badge_that_it_was_made_under(pit):
    assert found(pit, "orders", badge=pit.badge.upper()) == ["inherited", "child", "own"]
    assert found(pit, "orders", badge=f"n{pit.underlying}") == ["renumbered"]
    assert {*found(pit, "orders", "badge", badge=pit.badge)} == {pit.badge}
    assert found(pit, "crosses", "ticket", badge=pit.badge) == ["spread", "clerks"]
    assert found(pit, "tickets", badge=pit.badge) == ["worked", "spread", "clerks"]
    assert found(pit, "refusals", badge=pit.badge) == ["odd"]
    assert found(pit, "routes", badge=pit.badge) == found(pit, "auctions", "kind", badge=pit.badge) == []
    assert found(pit, "orders", badge="nobody's") == []
    handed_over_since = {"series": pit.call(30), "badge": pit.badge}
    assert found(pit, "trades", "buy_badge", **handed_over_since) == [pit.badge]
    assert found(pit, "trades", "sell_badge", **handed_over_since) == [pit.other_badge]


def test_a_days_fills_are_its_own_parts_as_they_stand(pit):
    assert fills(pit, "account", account=pit.account, day=TODAY) == [
        *[("child", "buy", 3, "busted"), ("contra", "sell", 5, "stands"), ("own", "buy", 2, "stands")],
        *[("spread", "buy", 3, "stands"), ("spread", "sell", 3, "stands")],
    ]
    assert fills(pit, "badge", badge=pit.other_badge) == [("contra", "sell", 5, "stands")]
    assert fills(pit, "account", account=pit.account, day="2026-11-30") == []
    assert page(pit.supervisor, "badge/", badge=pit.badge, day="9999-12-31").status_code == 400


@pytest.mark.parametrize("kind", ["orders", "tickets", "crosses", "trades"])
def test_each_query_of_an_account_search_can_start_from_an_index_of_accounts(pit, kind):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off")
        for query in SEARCHES[kind].stream(Criteria(account="a")).queries:
            assert "_account" in query.explain()


def test_a_supervisor_goes_from_a_trade_to_its_account_and_its_badge(pit, visit):
    shown = visit(pit.supervisor, f"/oversight/trades/{pit.crossed['reference']}/")
    shown.get_by_role("link", name=pit.account.upper()).click()
    summary = shown.get_by_label("Summary").locator("dd")
    expect(summary).to_have_text([pit.broker.firm, "5", "$520.00", "8", "$950.00"])
    expect(shown.get_by_label("Refusals")).to_contain_text("bad increment")
    shown.get_by_label("Fills").get_by_role("link", name=pit.badge).first.click()
    expect(summary.nth(0)).to_contain_text(pit.broker2.name)
    expect(summary.nth(1)).to_contain_text(pit.broker.name)
    shown.get_by_role("link", name="Day before").click()
    expect(shown.get_by_text("Nothing was entered or traded")).to_be_visible()


def test_neither_case_nor_spaces_evade_the_same_account_alert(floor):
    with Pit(floor.url) as pit:
        pit.broker.order("buy", 1, pit.put(20), "1.00", account="acct-é")
        pit.colleague.order("sell", 1, pit.put(20), "1.00", account="ACCT-É ")
        ticket = new_ticket(pit.broker, "buy", 2, pit.put(25), "1.00")
        contra = new_ticket(pit.broker, "sell", 2, pit.put(25), "1.00", account="Other")
        for each in (ticket, contra):
            pit.broker.send("represent", ticket=each)
        [trade] = agree(pit.broker, "cross", ticket, 2, "1.00", [{"ticket": contra, "quantity": 2}])
        split(pit.broker, trade, "buy", (1, "oTHER", "0123"), (1, "third", "0123"))
        assert [alert.message.split()[2] for alert in alerts(pit, "same_account")] == ["acct-é", "oTHER"]
        assert "Same account" in page(pit.supervisor, "account/", account="other", firm=pit.broker.firm).text
