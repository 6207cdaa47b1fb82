"""From an empty `fbms up` to a first trade, in a browser."""

import re
from types import SimpleNamespace

from playwright.sync_api import expect

from tests.support.client import Client
from tests.support.stack import RunningFloor, eventually, fbms

PASSWORD = "a long floor password"


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, link, button, **fields):
    page.locator("[aria-current=step]").get_by_role("link", name=link).click()
    fill(page, **fields)
    press(page, button)
    page.wait_for_url("**/admin/")


def open_the_class(page):
    """In market hours the calendar may get there first."""
    if page.get_by_role("link", name="Open now").count():
        follow(page, "Open now", "Open XYZ")


def test_an_empty_floor_is_led_to_its_first_trade(visit, tmp_path):
    with RunningFloor("up", tmp_path / "floor") as floor:
        nobody = SimpleNamespace(url=floor.url, session_key=None)
        link = eventually(lambda: re.search(r"(/set-up/\S+/)\n", floor.output))[1]
        stranger = visit(nobody, link.replace("/set-up/", "/set-up/x"))
        expect(stranger.get_by_role("heading")).to_have_text("This link no longer works")

        page = visit(nobody, link)
        fill(page, username="admin", password1=PASSWORD, password2=PASSWORD)
        press(page, "Make the admin")
        expect(page.get_by_text("0 of 7 done")).to_be_visible()
        stranger.goto(link)
        expect(stranger.get_by_role("heading")).to_have_text("This link no longer works")

        follow(page, "Add a firm", "Save", code="F1", name="First firm", clearing="0123")
        follow(page, "Add a crowd", "Save", name="Post 1")
        follow(page, "Add a class", "Save", underlying="XYZ")
        follow(page, "List a strike ladder", "List", lowest="20", highest="40", step="5")
        expect(page.get_by_text("Listed 30 new series in XYZ.")).to_be_visible()
        follow(
            page, "Add a broker", "Save", username="broker", badge="1", new_password=PASSWORD, again=PASSWORD
        )
        open_the_class(page)
        expect(page.get_by_text("6 of 7 done")).to_be_visible()

        symbol = page.locator("[aria-current=step] code").first.inner_text().split()[2]
        page.goto("/admin/tokens/")
        page.locator("[name=user]").select_option(label="broker")
        press(page, "Issue")
        broker = Client(floor.url, page.locator("#token").inner_text(), "XYZ")
        with broker.http:
            broker.order("sell", 1, symbol, "1.00")
            broker.order("buy", 1, symbol, "1.00")

        page.goto("/admin/")
        expect(page.get_by_text("Active users")).to_be_visible()
        expect(page.get_by_text("first trade")).to_have_count(0)

    (tmp_path / "chain.csv").write_text("XYZ980117C00030000\n")
    stopped = fbms("import_series", tmp_path / "chain.csv", "--data", floor.data)
    assert (stopped.returncode, "No matching worker is running" in stopped.stderr) == (1, True), (
        stopped.stderr
    )
