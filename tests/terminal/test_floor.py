"""Working the crowd from the broker's screen."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from fbms.engine.records import Correct
from tests.support.browser import TABLET
from tests.support.client import of_type
from tests.terminal.screen import Screen
from tests.terminal.wire import Wire


@pytest.fixture
def pit(pit):
    pit.maker.quote(pit.call(30), "2.00", "2.20", size=50)
    pit.maker.quote(pit.call(35), "1.00", "1.20", size=50)
    return pit


def traded(member):
    return sorted((row["symbol"], row["quantity"], row["price"]) for row in member.rows("trades"))


def test_a_two_leg_cross_takes_one_line_and_a_few_keys(pit, visit):
    screen = Screen(visit, pit.broker)
    screen.type("x b 30 jan15 30/35 cs 1.00 cust open")
    screen.press("Enter")
    expect(screen.work).to_contain_text("represented")
    key = f"{pit.broker.firm}:{pit.broker.rows('tickets')[0]['id']}"
    pit.maker.send("respond", ticket=key, quantity=40, price="1.00")
    pit.maker2.send("respond", ticket=key, quantity=20, price="0.99")
    expect(screen.work).to_contain_text("20 at 0.99")

    screen.press("Alt+a")
    expect(screen.in_the_way).to_contain_text("It would cross now")
    expect(screen.work.locator(".contras td:nth-child(4) b")).to_have_text(["10", "20"])
    screen.press("Enter", "Enter")

    expect(screen.page.locator("#latest-fill")).to_contain_text("Bought 30")
    assert screen.keys_pressed <= 12
    assert traded(pit.maker) == [(pit.call(30), 20, "2.10"), (pit.call(35), 20, "1.10")]
    assert len(pit.broker.rows("crosses")) == 1


def test_a_sold_spread_takes_the_crowds_better_price_and_reads_as_entered(pit, visit):
    """The legs are typed the other way round from their stored form, and make no named strategy."""
    pit.maker.quote(pit.put(30), "0.50", "0.60")
    screen = Screen(visit, pit.broker)
    screen.line.fill("b 10 -1 30c +1 35c .90 cr")
    expect(screen.work.get_by_role("radio", name="Sell")).to_be_checked()
    expect(screen.work).to_contain_text("cPBBO0.80 × 1.20")

    screen.enter("x b 10 -1 30c -1 35c +1 30p 2.50 cr", "REPRESENTED")
    key = f"{pit.broker.firm}:{pit.broker.rows('tickets')[0]['id']}"
    pit.maker.send("respond", ticket=key, quantity=10, price="-2.55")
    pit.maker2.send("respond", ticket=key, quantity=10, price="-2.60")
    expect(screen.work).to_contain_text("10 at 2.60 credit")
    screen.press("Alt+a")
    expect(screen.work.get_by_label("Net price")).to_have_value("2.60")
    screen.press("Enter")
    fill = screen.page.locator("#latest-fill")
    expect(fill).to_contain_text(re.compile("Bought 10 .* -1 15 Jan 30 C, -1 35 C, .1 30 P at 2.60 credit"))
    assert pit.maker.rows("trades") == []

    screen.button("needs account").click()
    screen.dialog.get_by_label("Account").fill("A1")
    screen.button("Save").click()
    expect(screen.button("A1 · 0123")).to_be_visible()


def test_by_touch_a_cross_with_a_pinned_leg_and_a_ticket_with_many_legs(pit, visit):
    screen = Screen(visit, pit.broker, TABLET)
    screen.work.get_by_label("Cross", exact=True).tap()
    screen.button("Add legs").tap()
    screen.price(30, 1).tap()
    screen.price(35, 0).tap()
    screen.work.get_by_label("Size").fill("10")
    screen.work.get_by_label("Net price").fill("1.50")
    expect(screen.work).to_contain_text("cPBBO0.80 × 1.20")
    screen.button("1.20 debit").tap()
    expect(screen.read_back).to_contain_text("30/35 call spread at 1.20 debit")
    screen.work.get_by_label("Net price").fill("1.05")
    screen.work.get_by_label("Price of 15 Jan 30 C").fill("2.08")
    expect(screen.work.get_by_label("Price of 15 Jan 35 C")).to_have_attribute("placeholder", "1.03")
    expect(screen.work).to_contain_text("Max gain $3,950 · max loss $1,050")

    screen.button("Record and represent").tap()
    screen.button(f"+ {pit.maker2.name}").tap()
    expect(screen.in_the_way).to_contain_text("It would cross now")
    for needed in (screen.button("Cross"), screen.work.get_by_label("Net price")):
        expect(needed).to_be_in_viewport(ratio=1)
    screen.button("Cross").tap()
    expect(screen.outcome).to_contain_text("EXECUTED")
    assert traded(pit.broker) == [(pit.call(30), 10, "2.08"), (pit.call(35), 10, "1.03")]

    legs = " ".join(f"+1 {strike}c -1 {strike}p" for strike in range(20, 55, 5))
    screen.enter(f"x b 10 {legs} 2.10 db vs crowd", "REPRESENTED")
    expect(screen.work.locator("h3").first).to_contain_text("Buy 10 at 2.10 debit: ")
    expect(screen.button("Whole crowd")).to_be_in_viewport(ratio=1)
    screen.button("Actions").tap()
    expect(screen.button("Cancel ticket")).to_be_in_viewport(ratio=1)
    screen.button("Snapshot").tap()
    expect(screen.work.get_by_role("timer")).to_be_visible()
    expect(screen.button("Cancel ticket")).to_be_hidden()

    # The latest fill makes way for a refusal.
    screen.enter("b 10 30c 3.01", "REFUSED")
    assert screen.outcome.bounding_box()["height"] < 24


def test_a_returned_cross_keeps_its_terms_and_one_key_clears_an_aon(pit, visit):
    screen = Screen(visit, pit.broker)
    screen.enter(f"x b 100 30c 2.10 vs {pit.maker2.name}", "REPRESENTED")
    expect(screen.in_the_way).to_contain_text("It would cross now")
    pit.broker2.order("sell", 50, pit.call(30), "2.05", aon=True)
    expect(screen.in_the_way).to_contain_text(re.compile("all-or-none offer of 2.05.*a cross of 50 fills it"))
    expect(screen.book).to_contain_text("AON 50")

    screen.work.get_by_label("Cross size").fill("40")
    screen.press("F9")
    expect(screen.outcome).to_contain_text("RETURNED")
    assert traded(pit.broker) == []

    screen.page.reload()
    screen.rows.click()
    expect(screen.work).to_contain_text("Returned, with its terms kept")
    expect(screen.work.get_by_label("Cross size")).to_have_value("40")
    screen.work.get_by_label("Cross size").fill("100")
    expect(screen.in_the_way).to_contain_text("It crosses if the book is cleared first.")
    screen.press("F9")
    expect(screen.outcome).to_contain_text("EXECUTED")
    assert traded(pit.broker) == [(pit.call(30), 50, "2.05"), (pit.call(30), 50, "2.10")]


def test_a_snapshot_outlasts_the_market_and_a_qcc_needs_no_representing(pit, visit):
    screen = Screen(visit, pit.broker)
    screen.enter("x b 10 30c 2.10 vs crowd", "REPRESENTED")
    screen.press("Alt+s")
    expect(screen.work.get_by_role("timer")).to_have_text(re.compile(r"Snapshot [12]\d s"))
    pit.broker2.order("buy", 1, pit.call(30), "2.15")
    screen.press("Enter")
    expect(screen.outcome).to_contain_text("EXECUTED")

    screen.type("x s 1000 35c 1.10 qcc vs firm")
    screen.press("Enter", "y")
    screen.button("Cross as QCC").click()
    expect(screen.tape.first).to_contain_text("1,00015 Jan 35 C1.10QCC")


def test_a_clerks_paper_ticket_is_found_reported_split_and_busted(pit, visit):
    written = datetime.now(ZoneInfo("America/New_York"))
    written = max(written - timedelta(minutes=9), written.replace(hour=0, minute=0, second=0))
    clerk = Screen(visit, pit.clerk)
    clerk.work.get_by_label("Paper no.").fill("P-77")
    clerk.enter("s 30 30c 2.10", "needs both its number and the time")
    clerk.work.get_by_label("Time written").fill(f"{written:%H:%M:%S}")
    clerk.press("Enter")
    expect(clerk.work.locator(".body button")).to_have_text(["Replace", "Cancel ticket"])
    assert pit.clerk.rows("tickets")[0]["written_at"] == int(written.timestamp()) * 1_000_000

    pit.broker.ticket("buy", 5, pit.call(35), "1.10")
    screen = Screen(visit, pit.broker)
    screen.press("Alt+3", "Alt+q")
    screen.type("p-77")
    screen.press("Enter")
    expect(screen.rows).to_have_count(1)
    screen.button(f"+ {pit.maker.name}").click()
    screen.press("Alt+v", "Enter")
    expect(screen.outcome).to_contain_text("REPORTED")
    assert len(pit.broker.rows("tickets")) == 2

    screen.page.get_by_label("Search").clear()
    screen.button("needs account").click()
    screen.dialog.get_by_label("Size").fill("20")
    screen.dialog.get_by_label("Account").fill("A1")
    screen.button("Save").click()
    expect(screen.dialog).to_contain_text("The parts add up to 20, not 30.")
    screen.button("Add a part").click()
    screen.dialog.get_by_label("Account").last.fill("B2")
    screen.dialog.get_by_label("Clearing firm").last.fill("99995")
    screen.button("Save").click()
    expect(screen.dialog).to_contain_text("No firm here has the clearing number 99995.")
    screen.press("y")
    screen.tab("Fills").click()
    expect(screen.page.locator("#row-detail")).to_contain_text("20 to A1 at 0123, 10 to B2 at 99995")

    reference = pit.broker.rows("trades")[0]["reference"]
    pit.system(Correct(trade=reference, action="reprice", price="2.15", reason="Misheard"))
    expect(screen.rows).to_contain_text(["repriced from 2.10: Misheard"])
    expect(screen.tape).to_contain_text(["2.15repriced"])
    pit.system(Correct(trade=reference, action="bust", reason="In error"))
    expect(screen.tape).to_contain_text(["busted"])


def test_a_fill_without_an_account_stands_out_after_five_minutes(pit, visit):
    [ticket] = of_type(pit.broker.ticket("buy", 5, pit.call(30), "2.10"), "ticket_state")
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 5}]
    terms = {"quantity": 5, "price": "2.10", "contras": contras, "because": "malfunction"}
    pit.broker.send("verbal", id="v", ticket=ticket["id"], **terms)
    wire = Wire()
    screen = Screen(visit, pit.broker, prepare=wire.attach)
    expect(screen.tab("Fills")).to_contain_text(["needs account"])
    # The page takes the time from the heartbeat.
    news = {
        "numbers": {},
        "tickets_in": [],
        "failing": ["worker"],
        "malfunction": {"reason": "Power cut", "since": ticket["at"]},
    }
    wire.tell({"type": "heartbeat", "at": ticket["at"] + 360_000_000, "stopped": True, **news})
    banners = ["Not answering: worker", "stopped your firm", re.compile("Malfunction since .*Power cut")]
    expect(screen.page.locator("floor-banners p")).to_contain_text(banners)
    expect(screen.light).to_have_text("stale")
    expect(screen.rows).to_contain_text(["OVERDUE"])
    expect(screen.page.get_by_role("tab", name="Fills")).to_contain_text("1 overdue")


def test_a_ticket_goes_to_the_book_and_back_and_crosses_with_another_firms(pit, visit):
    screen, other = Screen(visit, pit.broker), Screen(visit, pit.broker2)
    screen.enter("t b 50 30c 2.10", "RECORDED")
    screen.press("Alt+b")
    screen.type("20")
    screen.press("Enter")
    expect(screen.work).to_contain_text("20 on the book · 30 left")
    screen.button("Take back").click()
    expect(screen.work).to_contain_text("0 filled · 50 left")
    screen.press("Enter")

    other.tab("Crowd").dblclick()
    other.type("30")
    other.press("Enter")
    other.button("Represent in the crowd").click()
    screen.page.get_by_role("button", name="30 at 2.10").click()
    screen.work.get_by_label("Cross size").fill("30")
    expect(screen.in_the_way).to_contain_text("ask its broker to consent")
    other.press("Alt+g")
    other.button("Confirm").click()
    expect(screen.in_the_way).to_contain_text("It would cross now")
    screen.press("Enter")
    expect(other.page.locator("#latest-fill")).to_contain_text("Sold 30")

    screen.press("Alt+h")
    screen.dialog.get_by_role("button", name="Hand over").click()
    expect(screen.work).to_contain_text(f"with {pit.colleague.name}")
    expect(screen.dialog).to_be_hidden()
    screen.press("Alt+x", "y")
    expect(screen.rows).to_have_text([re.compile("30cancelled")])
