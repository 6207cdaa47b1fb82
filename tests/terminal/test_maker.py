"""A market maker's page."""

import json
import re

import pytest
from playwright.sync_api import expect

from fbms.engine.commands import Configure
from fbms.engine.records import Correct
from fbms.feed.snapshot import FINISHED_SHOWN
from tests.support.browser import TABLET
from tests.support.client import entry, of_type
from tests.support.stack import eventually
from tests.terminal.making import as_sent, quotes_of, spread


def cell(page, symbol, field):
    return page.locator(f'[data-cell="{symbol} {field}"]')


def press(page, *keys):
    for key in keys:
        page.keyboard.type(key) if re.fullmatch(r"[\d.]+", key) else page.keyboard.press(key)


@pytest.fixture
def open_page(pit, visit):
    def open_live(**options):
        page = visit(pit.maker, "/maker/", **options)
        expect(page.locator("body")).to_have_attribute("data-status", "live")
        expect(cell(page, pit.call(30), "bid")).to_be_visible()
        expect(page.locator("#grid")).to_have_attribute("aria-busy", "false")
        return page

    return open_live


def test_the_page_is_for_makers_in_their_own_crowds(pit, visit):
    page = visit(pit.broker, "/maker/")
    expect(page.get_by_text("This page is not for floor brokers.")).to_be_visible()
    pit.maker.user.crowds.clear()
    page = visit(pit.maker, "/maker/")
    expect(page.get_by_text("You have no classes to quote.")).to_be_visible()
    assert page.request.get(f"/maker/positions/{pit.underlying}/").status == 404


def test_quoting_by_keyboard_and_a_fill(pit, open_page):
    first, second, put = pit.call(20), pit.call(25), pit.put(25)
    pit.router.send("away", market="CBOE", symbol=put, bid="2.99", bid_size=5, ask="3.00", ask_size=5)
    frames = []
    page = open_page(prepare=lambda page: page.on("websocket", lambda ws: ws.on("framesent", frames.append)))
    expect(page.locator("#grid")).to_contain_text("2.99 × 3.00")

    press(page, "Shift+ArrowDown", "1.2", "Tab", "ArrowUp", "Shift+ArrowDown", "1.1", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("The bid must be below the offer. Nothing was sent.")
    press(page, "ArrowRight", "Shift+ArrowDown", "1.3", "Control+a", "j", "w")
    expect(cell(page, first, "bid")).to_have_class(re.compile("unsent"))
    assert quotes_of(pit.maker, *pit.symbols) == {}
    press(page, "Control+Enter")
    expect(page.locator("#notice")).to_have_text("Sent 3 quotes.")
    widened = [("1.19", 10), ("1.31", 10)]
    expected = {first: widened, second: widened, put: [("2.98", 10), ("3.05", 10)]}
    assert quotes_of(pit.maker, *pit.symbols) == expected
    assert [len(sent["commands"]) for sent in map(json.loads, frames) if sent["type"] == "commands"] == [3]

    pit.broker.order("sell", 4, first, "1.19")
    expect(cell(page, first, "bid_size")).to_have_text("6")
    expect(page.locator("#blotter")).to_contain_text(re.compile(r"Buy4.* 20 C1\.19\w"))
    expect(page.locator("#grid .rows > *").first).to_contain_text("+4")

    cell(page, put, "bid").click()
    press(page, "3", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("locks or crosses the market. Send again to confirm.")
    press(page, "Control+Enter")
    eventually(lambda: quotes_of(pit.maker, put)[put][0] == ("3.00", 10))
    press(page, "Alt+p")
    eventually(lambda: not quotes_of(pit.maker, *pit.symbols))


def test_quoting_by_touch(pit, open_page):
    page, call = open_page(device=TABLET), pit.call(25)
    send, notice = page.get_by_role("button", name="Send"), page.locator("#notice")

    def type_into(field, figure):
        cell(page, call, field).tap()
        page.get_by_placeholder("Value").tap()
        press(page, figure)

    type_into("bid", "1.2")
    send.tap()
    expect(notice).to_have_text("Sent 1 quote.")
    type_into("bid_size", "7")
    type_into("ask", "1.305")
    send.tap()
    expect(notice).to_have_text("1.305 is not a price in cents.")
    assert quotes_of(pit.maker, call) == {call: [("1.20", 10)]}
    type_into("ask", "1.3")
    send.tap()
    expect(notice).to_have_text("Sent 1 quote.")
    assert quotes_of(pit.maker, call) == {call: [("1.20", 7), ("1.30", 10)]}


def test_the_risk_monitor_pulls_and_the_maker_reenters(pit, open_page):
    page = open_page()
    press(page, "1", "Tab", "1.1", "Control+Enter")
    expect(page.locator("#notice")).to_have_text("Sent 1 quote.")
    page.get_by_label("Percent of quoted size").fill("50")
    page.get_by_label("Window in seconds").fill("60")
    press(page, "Enter")
    expect(page.locator("#monitor")).to_have_text("on")

    pit.broker.order("buy", 5, pit.call(20), "1.10")
    expect(page.locator("#pulled")).to_contain_text(f"Your {pit.underlying} quotes are pulled.")
    expect(cell(page, pit.call(20), "bid")).to_be_empty()
    press(page, "Escape", "l", "Control+Enter")
    expect(page.locator("#notice")).to_contain_text("1 of 1 quote not taken. The risk monitor has pulled")
    press(page, "Alt+r")
    expect(page.locator("#pulled")).to_be_empty()
    press(page, "Control+Enter")
    assert eventually(lambda: quotes_of(pit.maker, *pit.symbols)) == {
        pit.call(20): [("1.00", 10), ("1.10", 10)]
    }

    page.get_by_label("Pull on disconnect").check()
    expect(page.locator("#guard")).to_have_text("armed")
    page.close()
    eventually(lambda: not quotes_of(pit.maker, *pit.symbols))


def test_positions_reach_beyond_the_snapshot_and_follow_busts_and_spreads(pit, open_page):
    fills = FINISHED_SHOWN + 10
    pit.maker.quote(pit.call(30), "1.00", "1.10", size=1000)
    sold = pit.broker.post([entry("order", "sell", 1, pit.call(30), "1.00") for _ in range(fills)])
    page = open_page()
    press(page, "Alt+2")
    rows = page.locator("#blotter-rows .rows > *")
    expect(rows.locator("> *")).to_have_text([re.compile("30 C"), "510", "0", "+510"])
    pit.broker.order("buy", 7, pit.call(30), "1.10")
    expect(rows.locator("> *")).to_have_text([re.compile("30 C"), "510", "7", "+503"])
    oldest = of_type(sold.json()["events"], "trade")[0]
    pit.system(Correct(trade=oldest["reference"], action="bust", reason="An obvious error"))
    expect(rows.locator("> *")).to_have_text([re.compile("30 C"), "509", "7", "+502"])

    legs = [(pit.call(30), 1), (pit.call(35), -1)]
    pit.maker2.quote(pit.call(35), "0.40", "0.50")
    pit.broker.order("buy", 8, legs, "0.60", do_not_auction=True)
    pit.maker.send("sweep", id="s", legs=as_sent(legs), side="sell", quantity=8, price="0.60")
    expect(rows.locator("> :last-child")).to_have_text(["+494", "+8"])
    assert page.request.get(f"/maker/positions/{pit.underlying}/").json()["traded"] == {
        pit.call(30): {"buy": 509, "sell": 15},
        pit.call(35): {"buy": 8, "sell": 0},
    }


def test_a_cola_is_answered_by_one_key_and_the_sweep_is_unseen_while_it_runs(pit, open_page):
    legs, page = spread(pit), open_page()
    press(page, ">", ">")
    pit.system(Configure(cola_ms=3_600_000))
    with pit.maker2.socket() as rival, pit.broker.socket() as broker, pit.broker2.socket() as late:
        for socket in (rival, broker):
            socket.subscribe(pit.underlying)
        pit.broker.order("buy", 8, legs, "1.05")
        expect(page.locator("#auctions").get_by_role("button")).to_contain_text("Sell 8 at 1.03 credit")
        press(page, "a")
        expect(page.locator("#auctions .answer")).to_contain_text("in the auction")
        [sweep] = pit.maker.rows("orders")
        assert (sweep["side"], sweep["quantity"], sweep["price"]) == ("sell", 8, "1.03")

        snapshot = json.dumps(late.subscribe(pit.underlying))
        assert "auction_started" in snapshot
        assert '"1.03"' not in snapshot
        pit.supervisor.send("halt")  # which ends it
        for socket in (rival, broker):
            while not of_type((update := socket.next("update"))["events"], "auction_ended"):
                assert '"1.03"' not in json.dumps(update)
    expect(page.locator("#auctions .countdown")).to_have_text("ended")
    expect(page.locator("#auctions .answer")).to_have_text("Your sweep: Sell 8 at 1.03 credit: filled 0")


def test_answering_the_crowd_an_order_and_a_verbal_trade(pit, open_page):
    page = open_page()
    pit.broker.ticket("sell", 100, [(pit.call(30), -1), (pit.call(35), 1)], "-1.05", id="t")
    with pit.broker.socket() as socket:
        socket.subscribe(pit.underlying)
        pit.broker.send("represent", ticket="t")
        expect(page.locator("#crowd")).to_contain_text("Buy100 at 1.05")
        # No frame comes between these keys, and still the price sent is the one typed.
        page.evaluate("window.frame = requestAnimationFrame; window.requestAnimationFrame = () => 0; 0")
        press(page, "c", "40", "Tab", "1.04", "Enter")
        page.evaluate("window.requestAnimationFrame = window.frame; 0")
        (answer,) = of_type(socket.events_until("responded"), "responded")
    assert (answer["member"], answer["quantity"], answer["price"]) == (pit.maker.name, 40, "-1.04")

    press(page, "Escape", "e")
    page.keyboard.type("b 5 30p .50\n")
    expect(page.locator("#notice")).to_have_text("The order is in.")
    press(page, "Alt+3", "ArrowDown", "Delete")
    expect(page.locator("#blotter-rows")).to_contain_text("cancelled")

    press(page, "v")
    page.keyboard.type("s 20 35c .75")
    expect(page.locator("#entry")).to_contain_text("The other side's sizes come to 0 of 20.")
    page.get_by_label(f"Size with {pit.maker2.name}").fill("20")
    press(page, "Enter")
    expect(page.locator("#notice")).to_have_text("The trade is reported.")
    (trade,) = pit.maker2.rows("trades")
    assert (trade["symbol"], trade["quantity"], trade["price"]) == (pit.call(35), 20, "0.75")
    (report,) = pit.maker.rows("crosses")
    assert report["because"] == "no_floor_broker"
