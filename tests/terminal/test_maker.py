"""A market maker's program and page."""

import json
import os
import re
import signal
from datetime import date

import pytest
from django.db.models import F
from playwright.sync_api import expect
from websockets.exceptions import ConnectionClosed

from book.symbols import Contract
from fbms.engine.commands import Configure
from fbms.engine.records import Correct
from fbms.feed.snapshot import FINISHED_SHOWN
from fbms.marketops.classes import list_series
from fbms.members.models import Firm
from fbms.terminal.models import QuoteLease
from fbms.trading import reading
from tests.support.client import entry, of_type
from tests.support.stack import eventually


def quotes_of(member, *symbols):
    """By symbol, as (price, size) with the bid first."""
    depths = reading.depths_of(symbols)
    own = {
        depth.symbol: [(quote.price, quote.size) for quote in depth.quotes if quote.name == member.name]
        for depth in depths
    }
    return {symbol: sides for symbol, sides in own.items() if sides}


def reasons(events):
    return [event["reason"] for event in of_type(events, "rejected")]


def guard(socket, **terms):
    socket.say("pull_on_disconnect", **terms)
    return socket.next("answer", "error")


def spread(pit):
    """The 30/35 call spread, with legs that make it 0.80 bid and 1.20 offered."""
    pit.maker2.quote(pit.call(30), "2.00", "2.20")
    pit.maker2.quote(pit.call(35), "1.00", "1.20")
    return [(pit.call(30), 1), (pit.call(35), -1)]


def as_sent(legs):
    return [{"symbol": symbol, "ratio": ratio} for symbol, ratio in legs]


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


def test_a_thousand_quotes_in_one_request(pit):
    symbols = [Contract(pit.underlying, date(2027, 3, 19), "C", 1000 * n).symbol for n in range(1, 1001)]
    list_series(pit.option_class, symbols)
    terms = {"type": "quote", "bid": "1.00", "bid_size": 5, "ask": "1.10", "ask_size": 7}
    quotes = [terms | {"symbol": symbol} for symbol in symbols]
    quotes[500]["bid"] = "1.10"
    assert pit.maker.post([*quotes, quotes[0]]).status_code == 400

    (refusal,) = pit.maker.post(quotes).json()["events"]
    assert (refusal["reason"], refusal["symbol"]) == ("crossed_quote", symbols[500])
    expected = {symbol: [("1.00", 5), ("1.10", 7)] for symbol in symbols if symbol != symbols[500]}
    assert quotes_of(pit.maker, *symbols) == expected
    pit.maker.send("pull_quotes")
    assert quotes_of(pit.maker, *symbols) == {}


def test_a_firms_limits_hold_for_orders_and_sweeps(pit):
    Firm.objects.filter(code=pit.maker.firm).update(max_quantity=50, max_premium_cents=5_000_00)

    def order(quantity, price):
        return reasons(pit.maker.order("buy", quantity, pit.put(30), price, origin="market_maker"))

    assert (order(50, "1.00"), order(51, "0.10"), order(50, "1.01")) == (
        [],
        ["size_limit"],
        ["premium_limit"],
    )
    sweep = pit.maker.send("sweep", id="s", legs=as_sent(spread(pit)), side="buy", quantity=51, price="0.90")
    assert reasons(sweep) == ["size_limit"]


def test_quotes_are_pulled_on_disconnect_only_if_asked(pit):
    call = pit.call(30)
    for maker in (pit.maker, pit.maker2):
        maker.quote(call, "1.00", "1.10")
    with pit.maker2.socket() as socket:
        assert guard(socket)["type"] == guard(socket, on=False)["type"] == "answer"
    with pit.maker.socket() as socket:
        guard(socket, seconds=300)
        assert quotes_of(pit.maker, call)
    eventually(lambda: not QuoteLease.objects.filter(member__in=[pit.maker.name, pit.maker2.name]))
    assert not quotes_of(pit.maker, call)
    assert quotes_of(pit.maker2, call)
    with pit.broker.socket() as socket:
        assert guard(socket)["status"] == 403


def test_a_silent_socket_loses_its_quotes_and_a_talking_one_does_not(pit):
    call, leases = pit.call(30), QuoteLease.objects.filter(member__in=[pit.maker.name, pit.maker2.name])

    def ends_once_renewed():
        before = leases.get(member=pit.maker2.name).expires_at
        talking.say("alive")
        eventually(lambda: leases.get(member=pit.maker2.name).expires_at > before)
        return leases.get(member=pit.maker.name).expires_at

    with pit.maker.socket() as silent, pit.maker2.socket() as talking:
        for maker, socket in ((pit.maker, silent), (pit.maker2, talking)):
            maker.quote(call, "1.00", "1.10")
            guard(socket, seconds=300)
        # By the first renewal, the silent maker's request has itself been counted as a sign of life.
        assert ends_once_renewed() == ends_once_renewed()
        assert quotes_of(pit.maker, call)

        leases.filter(member=pit.maker.name).update(expires_at=F("expires_at") - F("term"))
        eventually(lambda: not quotes_of(pit.maker, call))
        assert quotes_of(pit.maker2, call)
        with pytest.raises(ConnectionClosed, match="4408"):
            silent.next("nothing")


def test_quotes_are_pulled_when_the_web_server_is_killed(pit, floor):
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    with pit.maker.socket() as socket:
        guard(socket, seconds=3)
        os.kill(floor.pid("web"), signal.SIGKILL)
    eventually(lambda: not quotes_of(pit.maker, pit.call(30)))
    eventually(floor.healthy, seconds=90)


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
