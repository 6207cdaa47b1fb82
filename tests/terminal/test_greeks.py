"""Greeks on the broker's screen."""

import re

from playwright.sync_api import expect

from fbms.engine.commands import Configure
from tests.api.test_greeks import quote_the_model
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
