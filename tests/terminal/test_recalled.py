"""PIXL, stop and directed orders, and split-price and cabinet crosses, on the traders' pages."""

import re

from playwright.sync_api import expect

from fbms.engine.commands import Configure
from tests.support.client import entry
from tests.terminal.screen import Screen


def traded(member):
    return sorted((row["quantity"], row["price"]) for row in member.rows("trades"))


def test_a_maker_answers_a_pixl_with_one_key_and_a_broker_from_its_blotter(pit, visit):
    pit.system(Configure(pixl_ms=600_000))
    pit.maker2.quote(pit.call(30), "1.00", "1.20")
    screen, maker = Screen(visit, pit.broker), visit(pit.maker, "/maker/")
    expect(maker.locator(".light")).to_have_text("live")
    maker.get_by_label("Better by").fill("3")
    screen.enter("pixl b 100 jan15 30c 1.15 cust open vs firm", "IN AUCTION")
    auctions = maker.locator("#auctions")
    expect(auctions).to_contain_text(
        re.compile(f"PIXL.*100 at 1.15.*{pit.underlying} 15 Jan 30 C.*Sell 10 at 1.12")
    )
    maker.keyboard.press("a")
    expect(auctions).to_contain_text("Your response: Sell 10 at 1.12: in the auction")

    other = Screen(visit, pit.broker2)
    other.tab("Auctions").click()
    other.button("Respond").click()
    other.dialog.get_by_label("Size").fill("5")
    other.dialog.get_by_role("button", name="Respond").click()
    expect(other.outcome).to_contain_text("IN AUCTION")

    pit.colleague.order("buy", 1, pit.call(30), "1.16")  # above the start price, which ends it
    expect(screen.outcome).to_contain_text("not improved")
    expect(auctions).to_contain_text("filled 10")
    expect(other.tab("Auctions")).to_contain_text(["100 traded at 1.15"])
    assert traded(pit.broker2) == [(5, "1.15")]


def test_the_broker_sees_what_the_client_gained(pit, visit):
    pit.maker.quote(pit.put(30), "1.00", "1.20")
    screen = Screen(visit, pit.broker)
    screen.enter("pixl b 7 jan15 30p 1.10 cust open vs cust", "FILLED")
    terms = entry("pixl", "sell", 100, pit.put(30), "1.05")
    contra = {
        "contra_id": "i",
        "contra_origin": "firm",
        "contra_open_close": "open",
        "contra_clearing": "0123",
    }
    response = {"type": "pixl_response", "id": "r", "origin": "firm", "symbol": pit.put(30), "side": "buy"}
    # In one list, so that the response is in time.
    pit.broker.post([terms | contra, response | {"quantity": 10, "price": "1.08"}]).raise_for_status()
    expect(screen.tab("Orders").filter(has_text="the client gained $30.00")).to_have_count(1)


def test_a_stop_waits_on_the_blotter_and_a_directed_order_favours_its_maker(pit, visit):
    for maker, size in ((pit.maker, 10), (pit.maker2, 90)):
        maker.quote(pit.call(30), "1.00", "1.20", size=size)
    screen = Screen(visit, pit.broker)
    screen.enter("b 5 jan15 30c 1.15 stop 1.20", "STOP 1.20")
    expect(screen.rows).to_have_text([re.compile("Buy5.*1.15stop 1.20")])
    screen.line.fill("b 20 jan15 30c 1.20")
    screen.work.get_by_label("Directed to").select_option(pit.maker.name)
    screen.button("Send to the book").click()
    expect(screen.rows).to_have_text(
        [re.compile(f"filled.*directed to {pit.maker.name}"), re.compile("workingstop 1.20")]
    )
    assert traded(pit.maker) == [(8, "1.20")]


def test_a_price_between_increments_crosses_at_both_and_a_cabinet_ticket_at_a_penny(pit, visit):
    pit.system(Configure(increments="standard"))
    pit.broker2.order("buy", 3, pit.call(30), "0.25")
    screen = Screen(visit, pit.broker)
    screen.line.fill("x b 100 jan15 30c .275 cust open vs crowd")
    expect(screen.read_back).to_contain_text("50 at 0.25 and 50 at 0.30")
    expect(screen.read_back).to_contain_text("$2,750")
    screen.press("Enter")
    expect(screen.in_the_way).to_contain_text("a customer bid of 0.25")
    pit.broker2.send("cancel", id=pit.broker2.rows("orders")[0]["id"])
    expect(screen.in_the_way).to_contain_text("It would cross now")
    screen.press("Enter")
    expect(screen.outcome).to_contain_text("EXECUTED")
    assert traded(pit.maker) == [(25, "0.25"), (25, "0.30")]

    screen.enter("x s 10 jan15 50c cabinet vs crowd", "REPRESENTED")
    expect(screen.in_the_way).to_contain_text("It would cross now")
    screen.press("Enter")
    expect(screen.page.locator("#latest-fill")).to_contain_text("Sold 10")
    assert (5, "0.01") in traded(pit.maker)


def test_taking_the_makers_answers_keeps_a_split_price(pit, visit):
    pit.system(Configure(increments="standard"))
    screen = Screen(visit, pit.broker)
    screen.enter("x b 100 jan15 30c .275 cust open", "REPRESENTED")
    key = f"{pit.broker.firm}:{pit.broker.rows('tickets')[0]['id']}"
    pit.maker.send("respond", ticket=key, quantity=50, price="0.25")
    pit.maker2.send("respond", ticket=key, quantity=50, price="0.30")
    expect(screen.work).to_contain_text(f"{pit.maker2.name}50 at 0.30")
    screen.press("Alt+A")
    expect(screen.in_the_way).to_contain_text("It would cross now")
    screen.press("Enter")
    expect(screen.outcome).to_contain_text("EXECUTED")
    assert pit.broker.rows("tickets")[0]["average_price"] == "0.275"
