"""Electronic orders on the broker's screen, and what it does when the connection fails."""

import re

from playwright.sync_api import expect

from book.symbols import Contract
from fbms.engine.commands import Configure, Open, StartDay
from fbms.listings.roots import ensure_class
from fbms.marketops.classes import list_series
from tests.support.client import of_type
from tests.support.pit import EXPIRIES, TODAY
from tests.support.stack import eventually
from tests.terminal.screen import Screen
from tests.terminal.wire import Wire


def test_a_typed_order_fills_while_another_firm_sees_the_book_move(pit, visit):
    pit.maker.quote(pit.call(30), "1.00", "1.10", size=10)
    pit.maker2.quote(pit.call(30), "1.00", "1.20", size=10)
    broker, other = Screen(visit, pit.broker), Screen(visit, pit.broker2)
    expect(other.price(30, 1)).to_have_text("1.10")

    broker.type("b 14 jan15 30c 1.10 cust open")
    expect(broker.read_back).to_contain_text(f"Buy 14 {pit.underlying} 15 Jan 30 C at 1.10 · customer · open")
    broker.press("Enter", "Enter")

    expect(broker.rows).to_have_text([re.compile("Buy14.*1.1010part filled")])
    expect(broker.book.locator(".bids .level").first).to_have_text("1.104C 4")
    expect(broker.tab("Fills")).to_have_text([re.compile("Buy10.*resting price")])
    expect(other.price(30, 0)).to_have_text("1.10")
    expect(other.price(30, 1)).to_have_text("1.20")
    expect(other.tape).to_have_text([re.compile("1015 Jan 30 C1.10")])
    expect(other.tab("Fills")).to_have_count(0)


def test_orders_are_entered_replaced_and_cancelled_by_keyboard_alone(pit, visit):
    pit.maker.quote(pit.put(40), "2.00", "2.10")
    screen = Screen(visit, pit.broker)
    expect(screen.price(40, 2)).to_have_text("2.00")
    screen.press("Alt+w")
    expect(screen.work.get_by_label("Size")).to_be_focused()
    screen.press("Alt+c", "End", "ArrowUp", "ArrowUp", "ArrowRight", "s")
    screen.type("5")
    expect(screen.read_back).to_contain_text(f"Sell 5 {pit.underlying} 15 Jan 40 P at 2.00")
    screen.press("Tab")
    screen.type("2.05")
    screen.press("Enter")
    expect(screen.rows).to_have_text([re.compile("Sell5.*2.05working")])

    screen.press("Alt+2", "Enter")
    screen.type("7")
    screen.press("Enter")
    expect(screen.rows).to_have_text([re.compile("Sell7.*2.05working")])
    expect(screen.dialog).to_be_hidden()
    screen.press("Delete")
    expect(screen.rows).to_contain_text(["cancelled"])

    pit.colleague.order("buy", 1, pit.call(30), "0.50")
    for strike in (20, 25):
        screen.enter(f"b 1 {strike}c .50", f"{strike} C")
    expect(screen.rows.filter(has_text="working")).to_have_count(3)
    screen.press("Alt+2", "Delete")
    expect(screen.rows.filter(has_text="25 C")).to_contain_text("cancelled")
    screen.press("Alt+Shift+x", "Tab", "Tab", "Enter")
    expect(screen.rows.filter(has_text="working")).to_contain_text([f"by {pit.colleague.name}"])
    screen.page.get_by_label("Open only").check()
    expect(screen.rows).to_have_count(1)
    screen.press("Escape", "?")
    expect(screen.dialog).to_contain_text("Cancel all orders")


def test_a_slip_is_stopped_and_a_refused_line_comes_back(pit, visit):
    screen = Screen(visit, pit.broker)
    screen.enter("b 10 31c 1.00 ", "NOT SENT")
    screen.press("Escape")
    expect(screen.outcome).to_be_empty()
    screen.enter("b 10 30c 3.01", "REFUSED")
    expect(screen.outcome).to_contain_text("0.05")
    expect(screen.line).to_have_value("b 10 30c 3.01")

    screen.line.fill("b 5000 30c 1.00")
    screen.press("Enter")
    expect(screen.dialog).to_contain_text("Large size: 5,000 contracts.Large premium: $500,000.")
    screen.press("Enter")
    expect(screen.dialog).to_be_hidden()
    assert pit.broker.rows("orders") == []
    screen.press("Enter", "y")
    expect(screen.rows).to_contain_text(["5,000"])


def test_the_screen_catches_up_after_a_dropped_connection_and_a_lost_update(pit, visit):
    wire = Wire()
    screen = Screen(visit, pit.broker, prepare=wire.attach)
    screen.enter("b 10 30c 1.00", "WORKING")

    wire.cut()
    expect(screen.light).to_have_text("offline")
    screen.enter("b 1 35c .50", "Offline: nothing was sent.")
    pit.broker2.order("sell", 4, pit.call(30), "1.00")
    wire.down = False
    expect(screen.light).to_have_text("live")
    expect(screen.rows).to_have_text([re.compile("4part filled")])

    # No later update shows the gap: only the heartbeat can.
    wire.lose_incoming = lambda text: '"type":"update"' in text
    pit.broker2.order("sell", 6, pit.call(30), "1.00")
    expect(screen.rows).to_have_text([re.compile("10filled")])
    assert wire.lost
    expect(screen.tab("Fills")).to_have_count(2)


def test_an_unanswered_ticket_survives_a_reload_and_is_entered_once(pit, visit):
    wire = Wire()
    screen = Screen(visit, pit.broker, prepare=wire.attach)
    notice = screen.page.locator("#unknown .notice")
    wire.lose_outgoing = lambda text: '"type":"ticket"' in text
    screen.enter("t b 10 30c 1.00", "SLOW")
    screen.page.reload()
    expect(notice).to_contain_text("Ticket: Buy 10")
    expect(screen.light).to_have_text("live")

    # This time it arrives, and the news of it is lost.
    wire.lose_outgoing, wire.lose_incoming = wire.lose_incoming, lambda text: "ticket_state" in text
    screen.button("Send again").click()
    # Reading the page lets the wire carry its messages.
    eventually(lambda: screen.outcome.inner_text() and pit.broker.rows("tickets"))
    screen.page.reload()
    expect(notice).to_be_visible()
    expect(screen.light).to_have_text("stale")
    wire.lose_incoming = lambda text: "ticket_state" in text and '"type":"answer"' not in text
    screen.button("Send again").click()
    expect(notice).to_be_hidden()
    expect(screen.outcome).to_contain_text("DONE")
    assert len(pit.broker.rows("tickets")) == 1


def test_routes_held_orders_and_halts_show(pit, visit):
    symbol = pit.call(35)
    pit.router.send("away", market="AWAY", symbol=symbol, bid="1.00", bid_size=5, ask="1.10", ask_size=5)
    screen = Screen(visit, pit.broker)
    screen.enter("b 3 35c 1.15 dnr", "HELD AT 1.10")
    expect(screen.book.locator(".facts")).to_contain_text("Here1.09 × –Away1.00 × 1.10National1.09 × 1.10")

    screen.enter("s 4 35c .90 find", "ROUTED")
    route = screen.rows.filter(has_text="routed to AWAY")
    expect(route).to_contain_text("pending")
    pit.router.send("route_result", route=pit.router.rows("routes")[0]["id"], quantity=0)
    expect(route).to_contain_text("came back")

    pit.supervisor.send("halt", reason="News pending")
    pit.broker2.order("buy", 8, symbol, "1.00")
    pit.supervisor.send("non_firm", symbol=symbol, on=True)
    expect(screen.page.locator("floor-banners")).to_contain_text("is halted: News pending")
    expect(screen.book).to_contain_text("NON-FIRM")
    expect(screen.book.locator(".facts")).to_contain_text("Likely open1 at 1.00Imbalance7 to buy")

    pit.admin.send("end_day")
    screen.enter("b 1 30c .50", "FOR NEXT OPEN")


def test_a_line_switches_class_and_a_long_chain_paints_only_what_is_in_sight(pit, visit):
    name = f"U{pit.underlying[1:]}"
    symbols = [Contract(name, EXPIRIES[0], "C", strike * 1000).symbol for strike in range(1, 501)]
    other = ensure_class(name, pit.crowd, follows_calendar=False)
    pit.underlying, first = name, pit.underlying
    pit.system(Configure(increments="penny"))
    list_series(other, symbols)
    pit.system(StartDay(date=TODAY), Open())
    eventually(
        lambda: pit.router.post({"type": "stock", "underlying": name, "bid": "400", "ask": "401"}).is_success
    )
    screen = Screen(visit, pit.broker)
    screen.enter("b 1 30c .50", "WORKING")

    screen.enter(f"b 2 {name} 400c .50", name)
    expect(screen.page.get_by_label("Class")).to_have_value(name)
    expect(screen.price(400, 0)).to_be_in_viewport()
    expect(screen.price(400, 0)).to_have_text("0.50")
    assert screen.page.locator("#chain .rows > *").count() < 40
    expect(screen.rows).to_contain_text([name, first])


def test_users_text_stays_text(pit, visit):
    markup = "<img src=x onerror=alert(1)></script>"
    pit.broker2.user.firm.name = markup
    pit.broker2.user.firm.save()
    events = pit.clerk.ticket("buy", 1, pit.call(30), "1.00", id=markup, account=markup, paper=markup)
    assert of_type(events, "ticket_state")
    pit.supervisor.send("halt", reason=markup)
    screen = Screen(visit, pit.broker)
    screen.rows.click()
    expect(screen.work).to_contain_text(f"account {markup}")
    expect(screen.page.locator("floor-banners")).to_contain_text(markup)
    screen.press("Alt+g")
    expect(screen.dialog).to_contain_text(f"Allow {markup}")
    expect(screen.page.locator("img")).to_have_count(0)
