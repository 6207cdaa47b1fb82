"""Tickets that a client's own system offers, changes and cancels, as the firm's terminals show them."""

import re

from playwright.sync_api import expect

from tests.support.browser import TABLET
from tests.terminal.screen import Screen

LISTEN = """
    window.heard = [];
    const { start } = OscillatorNode.prototype;
    OscillatorNode.prototype.start = function (at) { heard.push(this.type); start.call(this, at); };
"""


def listening(page):
    page.add_init_script(LISTEN)


def sounds(screen):
    return {*screen.page.evaluate("heard.splice(0)")}


def offer(pit, key, quantity=100, **more):
    terms = {"id": key, "offered": True, "client": "Acme", "client_order_id": f"{key}-1"} | more
    pit.clerk.ticket("buy", quantity, pit.call(30), "1.10", **terms)


def test_offers_come_without_moving_anything_and_are_answered_by_key(pit, visit):
    offer(pit, "early", text="<b>work it</b> pls")
    screen = Screen(visit, pit.broker, prepare=listening)
    page = screen.page
    expect(screen.offers).to_have_text(
        [re.compile(r"Buy 100 .* 30 C at 1.10Acme.*<b>work it</b>.*waiting 0:")]
    )
    expect(page).to_have_title(re.compile(r"^\(1\) "))
    expect(screen.button("Sound off")).to_be_visible()
    expect(screen.rows).to_have_text([re.compile("offered.*client's id early-1")])

    screen.type("b 5 ")
    expect(screen.button("Sound on")).to_be_visible()
    parts = (screen.line, screen.work, page.get_by_label("Search"), screen.offers.first)
    places = [each.bounding_box() for each in parts]
    offer(pit, "late", 7)
    expect(screen.offers).to_have_count(2)
    assert sounds(screen) == {"sine"}
    assert [each.bounding_box() for each in parts] == places
    screen.type("30c")
    expect(screen.line).to_have_value("b 5 30c")

    screen.press("Alt+o")
    expect(screen.work).to_contain_text("Represent in the crowd")
    assert pit.broker.rows("tickets", id="early")[0]["broker"] == pit.broker.name
    expect(screen.offers).to_have_text([re.compile("Buy 7 ")])

    with pit.clerk.socket() as client:
        client.subscribe(pit.underlying)
        screen.press("Alt+n")
        screen.type("no room")
        screen.press("Enter")
        assert client.events_until("cancelled")[0]["why"] == "declined by the broker: no room"
    expect(screen.offers).to_have_count(0)
    expect(screen.dialog).to_be_hidden()

    screen.press("Alt+z")
    expect(screen.button("Sound off")).to_be_visible()
    sounds(screen)
    offer(pit, "taken")
    offer(pit, "withdrawn")
    expect(screen.offers).to_have_count(2)
    pit.colleague.send("accept", ticket="taken")
    pit.clerk.send("replace", id="taken", quantity=5, client_order_id="2")
    pit.clerk.send("cancel", id="withdrawn", client_order_id="3")
    expect(screen.offers).to_have_count(0)
    expect(screen.changes).to_have_count(0)
    assert sounds(screen) == set()
    screen.press("?")
    expect(screen.dialog).to_contain_text("Accept the oldest offer")


def test_a_clients_change_holds_the_cross_until_it_is_read_and_outlasts_a_reload(pit, visit):
    offer(pit, "t")
    screen = Screen(visit, pit.broker, TABLET, listening)
    screen.offers.get_by_role("button", name="Accept").tap()
    screen.button("Represent in the crowd").tap()
    screen.button("Whole crowd").tap()
    screen.work.get_by_label("Cross size").fill("80")
    screen.work.get_by_label("Price", exact=True).fill("1.08")
    expect(screen.button("Cross")).to_be_enabled()
    expect(screen.button("Sound on")).to_be_visible()

    pit.clerk.send("replace", id="t", quantity=60, price="1.05", client_order_id="t-2")
    expect(screen.changes).to_have_text([re.compile("Acme changed.*WasBuy 100 .* 1.10NowBuy 60 .* 1.05")])
    assert "square" in sounds(screen)
    expect(screen.work.get_by_label("Cross size")).to_have_value("60")
    expect(screen.work.get_by_label("Price", exact=True)).to_have_value("1.05")
    expect(screen.button("Cross")).to_be_disabled()
    screen.press("Enter", "F9")
    expect(screen.outcome).to_contain_text("The client has changed this ticket")
    assert pit.broker.rows("crosses") == []

    screen.button("Dismiss").tap()
    screen.work.get_by_label("Cross size").fill("20")
    screen.button("Cross").tap()
    expect(screen.work).to_contain_text("20 filled")

    # The cancel comes while the page is away.
    screen.page.goto("/terminal/paper/")
    pit.clerk.send("cancel", id="t", client_order_id="t-3")
    for _ in range(2):
        screen.page.goto("/terminal/")
        expect(screen.changes).to_have_text([re.compile("Acme cancelled.*NowCancelled · 20 filled")])
    screen.press("Alt+i")
    expect(screen.changes).to_have_count(0)


def test_a_clerk_sees_offers_and_a_broker_hears_of_a_cancel_that_was_not_its_own(pit, visit):
    for key in ("lost", "own"):
        offer(pit, key)
    clerk, broker = Screen(visit, pit.clerk), Screen(visit, pit.broker)
    expect(clerk.offers).to_have_count(2)
    expect(clerk.offers.get_by_role("button")).to_have_count(0)
    clerk.press("Alt+o")
    expect(clerk.outcome).to_have_text("Nothing sent yet.")

    pit.broker.send("accept", ticket="lost")
    broker.rows.filter(has_text="own-1").click()
    broker.work.get_by_role("button", name="Accept").click()
    broker.button("Cancel ticket").click()
    broker.press("y")
    expect(broker.rows.filter(has_text="own-1")).to_contain_text("cancelled")
    pit.clerk.send("cancel", id="lost", reason="its connection was lost")
    expect(broker.changes).to_have_text([re.compile("was cancelled.*its connection was lost")])
