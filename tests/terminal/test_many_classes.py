"""Members of a crowd with more classes than a page follows at once."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.classes import list_classes
from tests.support.pit import Pit
from tests.terminal.making import quotes_of
from tests.terminal.screen import Screen
from tests.trading.test_quote_lists import quote


@pytest.fixture(scope="module")
def pit(floor):
    with Pit(floor.url) as made:
        made.far = [*list_classes(made, f"Z{made.underlying[-3:]}", 6, 2).items()]
        yield made


def following_few(page):
    """With the pages' limits made small, so that a few classes are many."""

    def serve(route):
        script = route.fetch().text().replace("MOST_FOLLOWED = 150", "MOST_FOLLOWED = 4")
        script = re.sub(r"(CLASSES_FOLLOWED|COMMANDS_PER_REQUEST) = \d+", r"\1 = 2", script)
        route.fulfill(body=script, content_type="text/javascript")

    page.route(re.compile(r"/(connection|state)\.js"), serve)


def test_a_broker_sees_the_firms_work_in_any_class(pit, visit):
    (first, [ordered, _]), (second, [ticketed, _]) = pit.far[-2:]
    pit.broker.order("buy", 7, ordered, "0.50", underlying=first)
    screen = Screen(visit, pit.broker, prepare=following_few)
    expect(screen.tab("Orders")).to_have_text([re.compile(f"Buy7.*{first}")])
    pit.clerk.ticket("sell", 9, ticketed, "0.60", underlying=second)
    expect(screen.tab("Tickets").filter(has_text="Sell")).to_have_text([re.compile(f"Sell9.*{second}")])
    for underlying, _ in pit.far[:4]:
        screen.page.get_by_label("Class", exact=True).select_option(underlying)
        expect(screen.page.locator("#class")).to_contain_text("OPEN")
    expect(screen.tab("Orders")).to_have_count(1)


def test_offers_and_clients_changes_are_told_in_more_classes_than_are_followed(pit, visit):
    far = pit.far[:4]  # with the class on screen, one too many
    for underlying, [symbol, _] in far:
        offer = {"id": f"o{underlying}", "offered": True, "client": "Acme", "client_order_id": "1"}
        pit.clerk.ticket("buy", 3, symbol, "0.50", underlying=underlying, **offer)
    screen = Screen(visit, pit.colleague, prepare=following_few)
    expect(screen.offers).to_have_count(4)
    for underlying, _ in far[1:]:
        pit.colleague.send("accept", underlying=underlying, ticket=f"o{underlying}")
    for underlying, _ in far:
        pit.clerk.send("cancel", underlying=underlying, id=f"o{underlying}", client_order_id="2")
    expect(screen.changes).to_have_count(3)
    expect(screen.offers).to_have_count(0)


def test_a_maker_reaches_every_class_and_pulls_its_quotes_in_all(pit, visit):
    symbols = [each[0] for _, each in pit.far]
    assert pit.maker.post([quote(symbol, "0.11", "0.91") for symbol in symbols]).json() == {"events": []}
    page = visit(pit.maker, "/maker/", prepare=following_few)
    expect(page.get_by_text("following 4 of 7 classes")).to_be_visible()
    page.get_by_label("Class", exact=True).select_option(pit.far[-1][0])
    expect(page.get_by_text("0.91").first).to_be_visible()
    page.get_by_role("button", name="Pull all quotes").click()
    expect(page.get_by_text("All your quotes are pulled")).to_be_visible()
    assert quotes_of(pit.maker, *symbols) == {}


def test_a_halt_of_many_classes_takes_one_line(pit, visit):
    page = visit(pit.maker, "/maker/")
    for underlying, _ in pit.far:
        pit.supervisor.send("halt", underlying=underlying, reason="Fire drill")
    expect(page.locator("floor-banners p")).to_contain_text(["and 1 more are halted: Fire drill"])
    expect(page.locator("floor-banners p")).to_have_count(1)
    for underlying, _ in pit.far:
        pit.supervisor.send("open", underlying=underlying)
