"""Strategies on the complex book, and auctions, from the broker's screen."""

import re

from playwright.sync_api import expect

from fbms.engine.commands import Configure
from tests.support.client import entry
from tests.support.stack import eventually
from tests.terminal.screen import Screen


def test_a_halted_strategy_opens_with_a_coop(pit, visit):
    legs = [(pit.call(30), 1), (pit.call(35), -1)]
    pit.admin.send("configure", coop_ms=1)
    pit.supervisor.send("halt", reason="News")
    pit.broker2.order("sell", 6, legs, "1.00")
    screen = Screen(visit, pit.broker)
    screen.enter("b 10 30/35 cs 1.00", "WORKING")
    expect(screen.book).to_contain_text("HALTED")
    screen.tab("Auctions")

    pit.supervisor.send("open")
    expect(screen.rows).to_contain_text(["30/35 call spreadCOOP6 traded at 1.00"])
    expect(screen.book.locator(".level")).to_have_text(["1.004C 4"])
    expect(screen.tape).to_contain_text(["1.00COOP", "↳ 15 Jan 30 C", "↳ 15 Jan 35 C"])


def test_a_put_spread_keeps_the_brokers_signs_on_the_book_and_in_the_way(pit, visit):
    """It is stored the other way round."""
    pit.maker.quote(pit.put(35), "2.00", "2.20")
    pit.maker.quote(pit.put(30), "1.00", "1.20")
    seller, buyer = Screen(visit, pit.broker2), Screen(visit, pit.broker)
    seller.enter("s 4 35/30 ps 1.10 dna", "WORKING")
    pit.maker.quote(pit.put(35), "2.00", "2.25")
    expect(seller.book).to_contain_text("cPBBO0.80 × 1.25")
    seller.rows.dblclick()
    expect(seller.dialog.get_by_label("Net price")).to_have_value("1.10")
    seller.dialog.get_by_label("Net price").fill("1.02")
    seller.press("Enter")
    expect(seller.rows).to_have_text([re.compile("Sell4.*35/30 put spread1.02 credit")])

    buyer.enter(f"x b 10 35/30 ps 1.05 vs {pit.maker2.name}", "REPRESENTED")
    expect(buyer.book.locator(".asks .level")).to_have_text(["1.024C 4"])
    expect(buyer.book).to_contain_text("cPBBO0.80 × 1.25")
    expect(buyer.in_the_way).to_contain_text("CBOOKa customer offer of 1.02 for 4")
    buyer.press("F9")
    expect(buyer.work.locator(".fills td:nth-child(2)")).to_have_text(["4 at 1.02 debit", "6 at 1.05 debit"])
    expect(seller.rows).to_contain_text(["filled"])

    buyer.enter("b 2 35/30 ps 1.25 dna", "FILLED")
    for leg in ("Bought 2 .* 35 P at 2.25", "Sold 2 .* 30 P at 1.00"):
        expect(buyer.page.locator("#latest-fill")).to_contain_text(re.compile(leg))


def test_the_auctions_tab_survives_a_reload(pit, visit):
    pit.system(Configure(cola_ms=1, pixl_ms=600_000))
    pit.maker.quote(pit.call(30), "1.00", "1.20")
    pit.maker.quote(pit.call(35), "0.40", "0.50")
    contra = {"contra_origin": "firm", "contra_open_close": "open", "contra_clearing": "0123"}
    pit.broker2.send("pixl", **entry("pixl", "buy", 30, pit.call(30), "1.10", contra_id="a", **contra))
    pit.broker2.order("buy", 5, [(pit.call(30), 1), (pit.call(35), -1)], "0.80")
    eventually(lambda: pit.broker2.rows("trades"))
    pit.broker2.order("buy", 1, pit.call(30), "1.11")  # above the start price, which ends it
    pit.broker2.send("pixl", **entry("pixl", "buy", 40, pit.call(30), "1.15", contra_id="b", **contra))

    screen = Screen(visit, pit.broker)
    rows = [r"Buy40.*1\.15PIXL.* s", r"Buy5.*0\.80.*COLA5 traded against the legs", r"PIXL30 traded at 1\.10"]
    expect(screen.tab("Auctions")).to_contain_text([re.compile(each) for each in rows])
    with pit.broker.socket() as socket:
        trades = [each for past in socket.subscribe(pit.underlying)["past_auctions"] for each in past[1:-1]]
    assert [(each["buyer"], each["seller"], each["buy"]) for each in trades] == [(None, None, None)]
