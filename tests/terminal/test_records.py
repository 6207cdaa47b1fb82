"""The screens ask before they make a break, and follow a supervisor's corrections."""

from playwright.sync_api import expect

from tests.oversight.supervising import correct
from tests.support.stack import eventually
from tests.terminal.screen import Screen


def test_a_stranger_and_an_unknown_number_are_asked_about_and_then_put_right(pit, visit):
    pit.maker2.quote(pit.call(30), "2.00", "2.20")
    screen = Screen(visit, pit.broker)
    screen.type("x b 10 30c 2.10 clr 99996 acct A1")
    screen.press("Enter")
    expect(screen.dialog).to_contain_text("No firm here has the clearing number 99996.")
    screen.press("y")
    screen.button("Other…").click()
    screen.dialog.get_by_label("Name or ticket").fill("Ghost")
    screen.dialog.get_by_label("Is a").select_option("market_maker")
    screen.button("Add").click()
    screen.button("Cross").click()
    expect(screen.dialog).to_contain_text("No market maker in this crowd is called Ghost.")
    screen.press("Enter")
    assert pit.broker.rows("crosses") == []
    screen.button("Cross").click()
    screen.press("y")
    expect(screen.work).to_contain_text("10 filled at 2.10")
    expect(screen.work).to_contain_text("Ghostunknown number")

    [trade], maker = pit.broker.rows("trades"), visit(pit.maker, "/maker/")
    fills = maker.locator("#blotter-rows")
    expect(fills).to_contain_text("No fills today.")
    console = visit(pit.supervisor, f"/oversight/trades/{trade['reference']}/correct/")
    reprice = console.get_by_role("region", name="Reprice")
    reprice.get_by_label("Price").fill("215")
    expect(reprice).to_contain_text("$212,900.00 more for the buyer to pay")
    reprice.get_by_label("Reason").fill("Misheard")
    reprice.get_by_label("Reason").press("Enter")
    expect(reprice.get_by_role("alert")).to_contain_text("far off")
    reprice.get_by_label("Price").fill("2.15")
    reprice.get_by_label("Price").press("Enter")
    expect(console.get_by_role("status")).to_contain_text("to 2.15: $50.00 more")

    assert correct(pit, trade, "contra", 1, side="sell", who=f"maker {pit.maker.name}", origin="firm") == []
    assert correct(pit, trade, "clearing", 2, was="buy 99996", clearing="0123") == []
    assert correct(pit, trade, "resize", 3, quantity=6) == []
    expect(fills).to_contain_text("Sell6")
    for from_a_snapshot in (False, True):
        if from_a_snapshot:
            screen.page.reload()
        expect(screen.tab("Tickets")).to_contain_text(["6cancelled2.15"])
        expect(screen.tab("Fills")).to_contain_text(["repriced from 2.10, resized from 10"])
        expect(screen.rows).to_contain_text([f"with {pit.maker.name}"])
        expect(screen.rows).to_contain_text(["A1 · 0123"])
    assert correct(pit, trade, "contra", 4, side="sell", who=f"firm {pit.broker2.firm}", origin="firm") == []
    expect(fills).to_contain_text("No fills today.")

    maker.keyboard.press("e")
    maker.get_by_role("dialog").get_by_label("Order").fill("b 1 30c 1.00 clr 99996")
    expect(maker.get_by_role("button", name="Send order")).to_be_disabled()
    maker.get_by_label("Send it anyway").check()
    maker.get_by_role("button", name="Send order").click()
    eventually(lambda: pit.maker.rows("orders"))
