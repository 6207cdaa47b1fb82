"""From an empty `fbms up` to a first trade, in a browser."""

import re
from datetime import timedelta
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from fbms.common import clock
from tests.admin.forms import PASSWORD
from tests.support.stack import RunningFloor, eventually, fbms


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


def close_the_market(page):
    """Today and tomorrow, so that the path is the same at any hour, midnight included."""
    token = next(each["value"] for each in page.context.cookies() if each["name"] == "csrftoken")
    today = clock.today()
    for day in (today, today + timedelta(days=1)):
        fields = {"date": str(day), "closed": "on", "opens": "09:30", "closes": "16:00"}
        added = page.request.post(
            "/admin/listings/dayhours/add/", form=fields, headers={"X-CSRFToken": token}, max_redirects=0
        )
        assert added.status == 302


def assert_spent(link):
    answer = httpx.get(link, trust_env=False, verify=False, timeout=30)
    assert (answer.status_code, "This link no longer works" in answer.text) == (404, True)


def trade_as_broker(page, lines):
    fill(page, username="broker", password=PASSWORD)
    press(page, "Sign in")
    expect(page.locator(".light")).to_have_text("live")
    for line, outcome in zip(lines, ["WORKING", "FILLED"], strict=True):
        page.get_by_label("Command line").fill(line)
        page.get_by_label("Command line").press("Enter")
        expect(page.locator("#outcome")).to_contain_text(outcome)


@pytest.mark.own_servers
def test_an_empty_floor_is_led_to_its_first_trade(visit, tmp_path):
    with RunningFloor("up", tmp_path / "floor") as floor:
        nobody = SimpleNamespace(url=floor.url, session_key=None)
        link = eventually(lambda: re.search(r"(/set-up/\S+/)\n", floor.output))[1]
        assert_spent(floor.url + link.replace("/set-up/", "/set-up/x"))

        page = visit(nobody, link)
        fill(page, username="admin", password1=PASSWORD, password2=PASSWORD)
        press(page, "Make the admin")
        expect(page.get_by_text("0 of 7 done")).to_be_visible()
        assert_spent(floor.url + link)

        close_the_market(page)
        follow(page, "Add a firm", "Save", code="F1", name="First firm", clearing="0123")
        follow(page, "Add a crowd", "Save", name="Post 1")
        follow(page, "Add a class", "Save", underlying="XYZ")
        follow(page, "List a strike ladder", "List", lowest="20", highest="40", step="5")
        expect(page.get_by_text("Listed 30 new series in XYZ.")).to_be_visible()
        follow(
            page, "Add a broker", "Save", username="broker", badge="1", new_password=PASSWORD, again=PASSWORD
        )
        follow(page, "Open now", "Open XYZ")
        expect(page.get_by_text("6 of 7 done")).to_be_visible()

        trade_as_broker(visit(nobody, "/"), page.locator("[aria-current=step] code").all_inner_texts())
        page.goto("/admin/")
        expect(page.get_by_text("Active users")).to_be_visible()
        expect(page.get_by_text("first trade")).to_have_count(0)

    (tmp_path / "chain.csv").write_text("XYZ980117C00035000\n")
    stopped = fbms("import_series", tmp_path / "chain.csv", "--data", floor.data)
    assert stopped.returncode == 1
    assert "No matching worker is running" in stopped.stderr
