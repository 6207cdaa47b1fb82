"""Greeks on the broker's screen, and the Auctions tab after a reload."""

import re

from playwright.sync_api import expect

from fbms.engine.commands import Configure
from tests.api.test_greeks import quote_the_model
from tests.support.client import entry
from tests.support.stack import eventually
from tests.terminal.screen import Screen


def test_greeks_in_the_chain_for_a_strategy_and_for_a_ticket(pit, visit):
    pit.system(Configure(increments="all_penny"))
    quote_the_model(pit)
    screen = Screen(visit, pit.broker)
    page, line = screen.page, screen.work.locator(".greeks")

    def cells(strike):
        return page.locator(f"#chain .rows > :has(.strike:text-is('{strike}')) .greek")

    expect(screen.price(35, 0)).to_be_visible()
    expect(cells(35)).to_have_count(0)
    screen.press("Alt+C", "g", "Space", "Tab", "Space", "Enter")
    fifty = r"(49|50)\.\d"
    expect(cells(35)).to_have_text([re.compile(fifty), "0.47", re.compile(fifty), "−0.53"])
    expect(cells(45)).to_have_text(["–"] * 4)
    page.reload()
    expect(cells(35).nth(1)).to_have_text("0.47")

    screen.line.fill("s 10 jan15 35/40 cs")
    expect(line).to_contain_text(re.compile(rf"IV {fifty}/{fifty}% · Δ −0.27 \(−2[67]\d sh\)"))
    screen.enter("x b 10 jan15 35c 2.90 cust open", "REPRESENTED")
    expect(line).to_contain_text(re.compile(r"IV (69|70)\.\d% · Δ 0.50"))
    screen.press("Escape")
    screen.line.fill("b 10 jan15 30c 1.00")
    expect(line).to_have_text("No sound greeks at this price.")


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
