"""A supervisor's path through the pages."""

from datetime import date, timedelta

from django.utils import timezone
from playwright.sync_api import expect

from fbms.engine.commands import StartDay
from fbms.oversight.control import malfunctions
from fbms.trail.models import TrailEntry
from tests.oversight.supervising import agree, cross, malfunctions_undone, new_ticket
from tests.support.browser import TABLET


def test_halting_and_stopping_while_the_page_stays_live(pit, visit):
    page = visit(pit.supervisor, f"/oversight/?find={pit.underlying}")
    dialog = page.get_by_role("dialog")
    row = page.get_by_role("region", name="Classes").get_by_role("row").filter(has_text=pit.underlying)

    page.get_by_role("button", name=f"Halt {pit.underlying}", exact=True).click()
    expect(dialog.get_by_label("Reason")).to_be_focused()
    page.keyboard.type("News")
    pit.broker.order("buy", 5, pit.call(30), "1.00")
    expect(row.get_by_role("link")).to_have_text("1")
    page.keyboard.type(" pending\n")
    expect(row).to_contain_text("halted News pending")

    row.get_by_role("button", name="Open").click()
    dialog.get_by_role("button", name="Open").click()
    expect(dialog.get_by_role("alert")).to_have_text("Give a reason.")
    dialog.get_by_label("Reason").fill("News out")
    page.keyboard.press("Enter")
    expect(row).to_contain_text("open News out")

    page.get_by_role("button", name=f"Stop {pit.broker.firm}").click()
    dialog.get_by_label("Reason").fill("Credit")
    dialog.get_by_role("button", name="Stop and cancel all").click()
    expect(page.get_by_text("Orders and tickets cancelled: 1.")).to_be_visible()

    with malfunctions_undone(pit):
        page.get_by_role("button", name="Declare a malfunction").click()
        dialog.get_by_label("Reason").fill("Network down")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="End the malfunction").click()
        dialog.get_by_role("button", name="End it").click()
        expect(page.get_by_role("region", name="Past malfunctions")).to_contain_text("Network down")

    page.context.set_offline(True)
    expect(page.get_by_text("this page is out of date")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("this page is out of date")).to_be_hidden()
    page.context.clear_cookies()
    expect(page.get_by_label("Password")).to_be_visible()


def test_from_an_alert_to_a_bust_and_the_days_report(pit, visit):
    def verbal(price):
        ticket = new_ticket(pit.broker, "buy", 5, pit.call(30), price)
        return agree(pit.broker, "verbal", ticket, 5, price, pit.maker.name, because="malfunction")[0]

    day = date(2003, 4, 1)  # on which no other test trades, so that its report is short
    pit.system(StartDay(date=day))
    page = visit(pit.supervisor, f"/oversight/alerts/?about={pit.underlying}&kind=verbal_flagged")
    queue = page.get_by_role("region", name="Queue").get_by_role(
        "link", name="Verbal trade flagged", exact=True
    )
    expect(page.get_by_text("No alert here")).to_be_visible()
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    trade = verbal("1.50")
    queue.click()

    page.get_by_label("Note or finding").fill("Asked the broker")
    verbal("1.60")
    expect(queue).to_have_count(2)
    page.get_by_label("Supervisor").select_option(pit.supervisor.name)
    page.get_by_role("button", name="Assign").click()
    expect(page.get_by_text(f"Assigned to {pit.supervisor.name}.")).to_be_visible()
    expect(page.get_by_label("Note or finding")).to_have_value("Asked the broker")
    page.get_by_role("button", name="Add note").click()
    expect(page.get_by_role("listitem").filter(has_text="Asked the broker")).to_be_visible()
    alert_url = page.url

    page.get_by_role("link", name="Bust or reprice").click()
    page.get_by_role("region", name="Bust").get_by_label("Reason").fill("Through the offer")
    page.get_by_role("button", name="Bust the trade").click()
    expect(page.get_by_text(f"Busted {trade['reference']}.")).to_be_visible()

    page.goto(alert_url)
    page.get_by_label("Note or finding").fill("Busted")
    page.get_by_role("button", name="Close alert").click()
    expect(queue).to_have_count(1)
    done = TrailEntry.objects.filter(actor=pit.supervisor.name, subject__startswith="alert").order_by("pk")
    assert [entry.action for entry in done] == ["assigned", "noted", "closed"]

    page.goto(f"/oversight/reports/?day={day}")
    volume = page.get_by_role("region", name="By class").get_by_role("row").filter(has_text=pit.underlying)
    expect(volume.get_by_role("cell")).to_have_text(["1", "5", "5", "0", "0", "800.00", "0"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Clearing file").click()
    assert download.value.path().read_text().count(f"{pit.call(30)},") == 2


def test_a_bust_under_the_obvious_error_rule_asks_first(pit, visit):
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    ticket = new_ticket(pit.broker, "buy", 5, pit.call(30), "1.50")
    trade = agree(pit.broker, "verbal", ticket, 5, "1.50", pit.maker.name, because="malfunction")[0]
    page = visit(pit.supervisor, f"/oversight/alerts/?about={pit.underlying}&kind=obvious_error")
    page.get_by_role("link", name="Obvious error", exact=True).click()
    page.get_by_role("link", name="Apply the rule").click()
    page.wait_for_url("**/error/")
    page.get_by_role("button", name="Bust").click()  # an unanswered question is dismissed
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Bust").click()
    expect(page.get_by_text(f"Busted {trade['reference']}.")).to_be_visible()


def test_a_terminal_shows_why_a_class_opened_and_a_malfunction_declared_after_the_fact(pit, visit):
    terminal, now = visit(pit.broker, "/terminal/"), timezone.now()
    pit.supervisor.send("open", reason="News out")
    expect(terminal.get_by_text(f"{pit.underlying} is open: News out")).to_be_visible()
    with malfunctions_undone(pit):
        times = (now - timedelta(minutes=9), now - timedelta(minutes=2))
        malfunctions.declare("Handhelds froze", pit.supervisor.name, now, *times)
        expect(terminal.get_by_text("A malfunction was declared for")).to_contain_text("Handhelds froze")


def test_on_a_tablet_the_trades_fit_and_a_correction_shows_how_it_ended(pit, visit):
    trade = cross(pit, 5, pit.call(30), "1.00", account="PENSION-7")["reference"]
    page = visit(pit.supervisor, f"/oversight/search/trades/?underlying={pit.underlying}", TABLET)
    assert page.locator(".scroll").evaluate("box => box.scrollWidth - box.clientWidth") == 0

    page.goto(f"/oversight/trades/{trade}/correct/#details")
    clearing, quantity = (page.get_by_role("region", name=name) for name in ("Clearing number", "Resize"))
    clearing.get_by_label("The number is").fill("99995")
    clearing.get_by_label("Reason").fill("Misheard")
    clearing.get_by_role("button").tap()
    expect(clearing.get_by_text("No firm has the clearing number 99995.")).to_be_in_viewport()
    quantity.get_by_label("Contracts").fill("4")
    quantity.get_by_label("Reason").fill("Misheard")
    quantity.get_by_role("button").tap()
    expect(page.get_by_text(f"{trade} is now for 4.")).to_be_in_viewport()
