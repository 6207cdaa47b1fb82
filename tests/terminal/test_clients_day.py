"""A broker's day with a client, from the chat line to the recap, by keyboard and by touch."""

import pytest
from playwright.sync_api import expect

from fbms.posttrade.clearing import clearing_rows
from tests.support.browser import DESK, TABLET
from tests.support.pit import EXPIRIES, TODAY
from tests.terminal.screen import Screen

ACME = {"name": "Acme", "origin": "professional", "accounts": ["A1", "A2"], "commission": "0.25"}
ROLL = "Acme: hi, pls roll 100 jan15 30c to feb19 35c vs 31.00 20d,\ncollect .60 not held thx"


@pytest.fixture
def pit(pit):
    pit.router.send("stock", bid="30.99", ask="31.01")
    pit.maker.quote(pit.call(30), "2.00", "2.20", size=50)
    pit.maker.quote(pit.call(35, EXPIRIES[1]), "1.40", "1.60", size=50)
    return pit


def open_screen(visit, member, device=DESK):
    def allow_clipboard(page):
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])

    return Screen(visit, member, device, allow_clipboard)


def paste(screen, text):
    screen.page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    screen.press("Control+v")


@pytest.mark.parametrize("device", [DESK, TABLET], ids=["keyboard", "touch"])
def test_a_tied_roll_from_the_paste_to_the_recap(pit, visit, device):
    pit.broker.http.post("/api/v1/clients/", json=ACME)
    screen = open_screen(visit, pit.broker, device)
    page = screen.page

    def step(key, name):
        if device is DESK:
            screen.press(key)
        else:
            screen.button(name).tap()
            screen.keys_pressed += 1

    paste(screen, ROLL)
    expect(screen.read_back).to_contain_text("sell 15 Jan 30 C to close, buy 19 Feb 35 C to open")
    expect(screen.read_back.locator(".primary")).to_contain_text(["Long", "Buy 2,000 shares"])
    step("Enter", "Yes, as read back")
    expect(screen.read_back).to_contain_text("tied: buy 2,000 shares at 31.00 · for Acme · professional")
    step("Enter", "Record ticket")
    expect(screen.work).to_contain_text("not held")
    step("Enter", "Represent in the crowd")
    expect(screen.work).to_contain_text("stock 31.00 implies 0.60 credit")
    [ticket] = pit.broker.rows("tickets")
    assert (ticket["text"], ticket["client"], ticket["not_held"]) == (ROLL, "Acme", True)
    for maker, size in ((pit.maker, 70), (pit.maker2, 30)):
        maker.send(
            "respond", ticket=f"{pit.broker.firm}:{ticket['id']}", quantity=size, price=ticket["price"]
        )
    expect(screen.work).to_contain_text("30 at 0.60 credit")
    pit.router.send("stock", bid="31.09", ask="31.11")
    expect(screen.work).to_contain_text("stock 31.10 implies 0.62 credit")
    step("Alt+a", "Take answers")
    expect(screen.in_the_way).to_contain_text("It would cross now")
    step("Enter", "Cross")
    expect(screen.work).to_contain_text("100 filled")
    assert screen.keys_pressed == 6  # the paste included

    step("Alt+l", "Split fills")
    if device is DESK:
        screen.type("67")
        screen.press(*["Tab"] * 6, "Enter")
    else:
        screen.dialog.get_by_label("Size").fill("67")
        screen.button("Add a part").tap()
    expect(screen.dialog.get_by_label("Account").last).to_have_value("A2")
    if device is DESK:
        screen.press("Tab", "Tab")
    step("Enter", "Save")
    expect(screen.work.get_by_text("2 parts")).to_have_count(2)
    expect(page.get_by_role("dialog")).to_have_count(0)
    step("Alt+y", "Copy recap")
    expect(screen.outcome).to_contain_text("COPIED")
    recap = page.evaluate("navigator.clipboard.readText()")
    for words in ("at 0.60 credit", "30 C to close at", "35 C to open at", "you buy 2,000", "nothing left"):
        assert words in recap

    ours = [row for row in clearing_rows(TODAY) if row.firm == pit.broker.firm]
    assert {(row.side, row.open_close) for row in ours} == {("sell", "close"), ("buy", "open")}
    shares = {
        name: sum(row.stock_shares or 0 for row in ours if row.account == name) for name in ("A1", "A2")
    }
    assert shares == {"A1": 1340, "A2": 660}


def test_a_client_is_added_named_in_the_form_and_billed(pit, visit):
    book = visit(pit.broker, "/terminal/clients/")
    expect(book.get_by_text("No clients yet")).to_be_visible()
    for label, value in {"Name": "Acme", "Accounts": "A1, A2", "Commission": "0.25", "Give-up": "1"}.items():
        book.get_by_label(label).first.fill(value)
    book.get_by_role("button", name="Add the client").click()
    expect(book.get_by_role("alert")).to_have_text("Give 3 to 5 digits.")
    book.get_by_label("Give-up").fill("")
    book.get_by_role("button", name="Add the client").click()
    expect(book.get_by_role("row", name="Acme")).to_contain_text("$0.25")

    screen = Screen(visit, pit.broker)
    screen.line.fill("x b 10 +1 jan15 30c -1 feb19 35c .60 db")
    work = screen.work
    work.get_by_label("Client").select_option("Acme")
    work.get_by_label("Position", exact=True).select_option("By leg")
    work.get_by_label("Position of 19 Feb 35 C").click()
    work.get_by_label("Tied to stock").check()
    work.get_by_label("Delta").fill("20")
    screen.button("buy 200 shares").click()
    expect(screen.read_back).to_contain_text("35 C to close · tied: sell 200 shares at 30.99 · for Acme")
    screen.press("Enter")
    screen.button(f"+ {pit.maker.name}").click()
    screen.button(pit.maker.name).click()
    screen.dialog.get_by_label("15 Jan 30 C").select_option("Close")
    screen.button("Save").click()
    screen.button("Cross").click()
    expect(work).to_contain_text("10 filled")
    assert [row["sides"][0]["open_close"] for row in pit.maker.rows("trades")] == [None, "close"]
    screen.press("Escape")
    expect(work.get_by_label("Account")).to_have_value("")

    book.get_by_role("link", name="Month").click()
    expect(book.get_by_role("row", name="Total")).to_contain_text("20-600.00$5.00")
    book.emulate_media(media="print")
    book.set_viewport_size({"width": 700, "height": 900})  # a sheet within its margins
    expect(book.get_by_role("navigation", name="Period")).to_be_hidden()
    expect(book.get_by_role("columnheader", name="Commission").last).to_be_in_viewport(ratio=1)
    book.emulate_media(media="screen")
    with book.expect_download() as download:
        book.get_by_role("link", name="Spreadsheet").click()
    assert download.value.suggested_filename == "statement-acme-2026-12.xlsx"
    assert book.goto(f"{book.url}-99").status == 400
    expect(book.get_by_text("Give the period as YYYY-MM-DD")).to_be_visible()


def test_what_is_in_doubt_is_asked_and_what_was_not_understood_is_confirmed(pit, visit):
    screen, crowd = open_screen(visit, pit.broker), visit(pit.maker, "/maker/")
    expect(crowd.locator(".light")).to_have_text("live")
    paste(screen, "where's jan15 30c 500x?")
    screen.press("Enter")
    expect(crowd.locator("#crowd")).to_contain_text("Market wantedfor 500")

    screen.press("Escape")
    line = "jan15 30c 2.05/2.15 50 up vs 31.00 60d if spy holds 285"
    paste(screen, line)
    screen.press("Enter")
    expect(screen.outcome).to_contain_text("Still needed: the side")
    screen.button("Sell at 2.15").click()
    screen.press("Enter")
    expect(screen.dialog).to_contain_text("Not understood: “if spy holds 285”.")
    screen.press("y")
    expect(screen.work).to_contain_text(line)
    screen.press("Enter")
    expect(crowd.locator("#crowd")).to_contain_text("Tied, 60 delta: you sell 3,000 shares at 31.00")
