"""Chromium, signed in as any member. A script error or a broken content policy fails the test."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

DESK = {"viewport": {"width": 1440, "height": 900}}
TABLET = {"viewport": {"width": 1024, "height": 768}, "has_touch": True, "is_mobile": True}
# The shell is Chromium with no window around the page, which takes far less CPU.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Each new window would spend a second of CPU on its address bar's pop-ups.
_FEATURES_OFF = ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup"]
# Our list replaces Playwright's, so it repeats those that go on the network or hold back input.
_FEATURES_OFF += ["AimEnabled", "HttpsUpgrades", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying"]
_FEATURES_OFF += ["OptimizationHints", "PaintHolding", "PreconnectToSearch", "DestroyProfileOnBrowserClose"]


def launch(playwright):
    """The machine's own Chromium, which `make test` installs."""
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _PROGRAMS)), None)
    flags = [*_FLAGS, f"--disable-features={','.join(_FEATURES_OFF)}"]
    return playwright.chromium.launch(executable_path=found, args=flags)


@pytest.fixture(scope="session")
def chromium():
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """`visit(pit.broker, "/terminal/")` gives a page. `prepare` is called with it before it loads."""
    contexts, faults = [], []

    def note_policy_breaks(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_page(member, path="/", device=DESK, prepare=None):
        context = chromium.new_context(base_url=member.url, **device)
        contexts.append(context)
        if member.session_key:
            context.add_cookies([{"name": "sessionid", "value": member.session_key, "url": member.url}])
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", note_policy_breaks)
        if prepare:
            prepare(page)
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
