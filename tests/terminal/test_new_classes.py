from playwright.sync_api import expect

from fbms.listings.models import OptionClass
from fbms.listings.roots import ensure_class
from fbms.marketops.classes import list_series
from tests.terminal.screen import Screen


def test_open_pages_learn_of_a_new_class_and_its_minis_with_nothing_lost(pit, visit):
    screen, maker = Screen(visit, pit.broker), visit(pit.maker, "/maker/")
    expect(maker.locator(".light")).to_have_text("live")
    screen.line.fill("b 10 30c")
    name = f"U{pit.underlying[1:5]}"
    list_series(ensure_class(name, pit.crowd, follows_calendar=False), [f"{name}7270115C00030000"])
    for page in (screen.page, maker):
        expect(page.get_by_label("Class").locator("option")).to_have_text([pit.underlying, name])
    expect(screen.line).to_have_value("b 10 30c")
    screen.line.fill(f"b 10 {name} 30c 1.05")
    expect(screen.read_back).to_contain_text(f"{name}7 15 Jan")
    expect(screen.read_back).to_contain_text(f"delivers 10 {name} · customer · open · clearing 0123 · $105")
    screen.line.press("Enter")
    pit.broker.order("buy", 1, pit.call(30), "1.00")
    expect(screen.rows).to_have_count(2)
    screen.page.locator("#search").fill(f"{name}7 270115C00030000")
    expect(screen.rows).to_have_count(1)
    maker.get_by_label("Class").select_option(name)
    expect(maker.locator("#grid")).to_contain_text(f"{name}7 30")


def test_a_terminal_with_no_class_comes_to_life_with_its_first(pit, visit):
    ours = OptionClass.objects.filter(pk=pit.option_class.pk)
    ours.update(crowd=None)
    page = visit(pit.broker, "/terminal/")
    expect(page.get_by_text("No class is traded in your crowds")).to_be_visible()
    ours.update(crowd=pit.crowd)
    expect(page.get_by_label("Class")).to_have_value(pit.underlying)
