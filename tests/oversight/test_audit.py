import csv
import re

import pytest
from django.db import ProgrammingError
from django.test import Client, override_settings
from playwright.sync_api import expect

from fbms.engine.codec import decode_events
from fbms.oversight.audit.forms import MomentField, SeriesField
from fbms.oversight.audit.search import SEARCHES, Criteria
from fbms.oversight.wording import moment, time_of_day
from fbms.replay import printed
from fbms.trading.models import JournalEntry, Order
from fbms.trail.models import TrailEntry
from fbms.trail.recording import record
from tests.oversight.audit_day import trade_a_day
from tests.oversight.supervising import exported, found, page, read
from tests.support.client import entry
from tests.support.pit import Pit
from tests.support.stack import fbms


@pytest.fixture(scope="module")
def pit(floor):
    with Pit(floor.url) as made:
        made.day = trade_a_day(made)
        yield made


def assert_in_order(text, *phrases):
    for phrase in phrases:
        assert phrase in text
        text = text.partition(phrase)[2]


def test_orders_are_found_by_each_criterion_newest_first(pit):
    taker = moment(Order.objects.get(key=pit.day.key("taker")).received_at)
    assert found(pit, "orders", firm=pit.broker2.firm) == ["rests", "small", "whole"]
    assert found(pit, "orders", broker=pit.broker.name, origin="firm") == ["taker"]
    assert found(pit, "orders", outcome="cancelled") == ["child"]
    assert found(pit, "orders", series=f"{pit.underlying} 15 Jan 27 40 put") == ["routed"]
    assert found(pit, "orders", series=pit.call(45)) == ["spread", "rests"]
    assert found(pit, "orders", since=taker, until=taker) == ["taker"]
    assert found(pit, "orders", until=taker) == ["taker", "small", "whole"]
    assert len(exported(pit, "search/orders/", crowd=pit.crowd.name)) == len(found(pit, "orders")) == 8


def test_everything_else_is_found_too(pit):
    assert (
        found(pit, "tickets", broker=pit.clerk.name) == found(pit, "tickets", broker=pit.broker.name) == ["T"]
    )
    assert found(pit, "tickets", broker=pit.broker2.name) == []
    assert found(pit, "crosses", origin="customer", outcome="returned") == ["low"]
    assert found(pit, "crosses", origin="firm") == found(pit, "crosses", outcome="flagged") == []
    assert found(pit, "routes", broker=pit.broker.name, outcome="filled") == ["routed.1"]
    assert found(pit, "routes", broker=pit.broker2.name) == []
    assert found(pit, "auctions", "volume", firm=pit.broker2.firm, series=pit.call(40)) == ["4"]
    assert found(pit, "auctions", "volume", firm=pit.maker2.firm) == []
    assert found(pit, "trades", "price", outcome="repriced") == ["2.11"]
    assert found(pit, "trades", "reference", how="away") == [pit.day.away]
    assert pit.day.crossed not in found(pit, "trades", "reference", outcome="stands")
    assert found(pit, "trades", "quantity", firm=pit.maker2.firm) == ["5"]
    assert found(pit, "trades", "quantity", firm=pit.maker2.firm, origin="firm") == []
    assert found(pit, "refusals", "reason") == ["bad_increment", "duplicate_id", "too_late"]
    assert found(pit, "refusals", origin="customer", series=pit.call(30)) == ["taken"]
    assert found(pit, "journal", "kind", broker=pit.supervisor.name) == ["correct"]


@pytest.mark.parametrize("kind", SEARCHES)
def test_paging_gives_every_row_once_whatever_the_page_size(pit, kind):
    stream = SEARCHES[kind].stream(Criteria(underlying=pit.underlying))
    everything = stream.page(size=1000).rows
    assert everything
    for size in (1, 2, 3):
        pages = [stream.page(size=size)]
        while pages[-1].older:
            pages.append(stream.page(pages[-1].older, size))
        assert [row for each in pages for row in each.rows] == everything
    assert "Newest first" in read(pit, f"search/{kind}/", underlying=pit.underlying)


def test_an_export_is_whole_though_it_spans_pages(floor):
    with Pit(floor.url) as pit:
        pit.broker.post([entry("order", "buy", 1, pit.call(30), "1.00", id=str(n)) for n in range(450)])
        assert found(pit, "orders") == [str(n) for n in reversed(range(450))]


def test_a_formula_stays_text_in_a_csv(pit):
    response = page(pit.supervisor, "search/orders/", format="csv", underlying=pit.underlying, origin="firm")
    accounts = [row["account"] for row in csv.DictReader(response.text.splitlines())]
    assert accounts == ["", "'=HYPERLINK(1)"]


def test_an_exported_journal_replays_to_the_recorded_events(pit):
    journal = page(pit.supervisor, f"journal/{pit.underlying}.jsonl").text
    replayed = fbms("replay", "-", input=journal)
    rows = JournalEntry.objects.filter(underlying=pit.underlying).order_by("number")
    recorded = [printed(event).decode() for row in rows for event in decode_events(row.events)]
    assert (replayed.returncode, replayed.stdout.splitlines()) == (0, recorded)


def test_a_tickets_timeline_runs_from_paper_to_correction(pit):
    key = pit.day.key
    assert_in_order(
        read(pit, "timeline/", key=key("T")),
        "Written on paper ticket P-17",
        f"{pit.clerk.name} Ticket to buy 100 {pit.underlying} 15 Jan 27 30 P at 2.20",
        "10 2.00 × 2.20 10 unchanged",
        f"{pit.broker.name} Represent",
        "Order to buy 10",
        "10 2.00 × 2.20 10 10 2.05 × 2.20 10",
        f"Change {key('child')} to a price of 2.06",
        f"Cancelled 10 of {key('child')}",
        "Refused (too late)",
        f"Cross {key('low')} is waiting",
        f"(timer) Time ran out Cross {key('low')} was returned",
        f"{key('T')} bought 100",
        "60 to ACC-1, cleared by 0123",
        f"{pit.supervisor.name} Repriced trade {pit.day.crossed} to 2.11: keyed wrongly",
    )


def test_an_orders_timeline_has_its_routes_auctions_and_refused_attempts(pit):
    routed = read(pit, "timeline/", key=pit.day.key("routed"))
    assert_in_order(
        routed, "Routed to CBOE", "away 2.50 × 2.60", f"{pit.router.name} Route", "at 2.60 on CBOE"
    )
    assert_in_order(read(pit, "timeline/", key=pit.day.key("spread")), "A COLA began", "(timer)", "bought 4")
    taken = read(pit, "timeline/", key=pit.day.key("taken"))
    assert_in_order(taken, "Order to buy 1 ", "Order to buy 2 ", "Refused (duplicate id)")
    assert_in_order(read(pit, "timeline/", key=pit.day.key("odd")), "Refused attempt", "at 3.01", "Refused (")


def test_a_resting_orders_timeline_shows_only_its_own_fill(pit):
    text = read(pit, "timeline/", key=pit.day.key("small", pit.broker2))
    assert [reference in text for reference in pit.day.shared] == [True, False, False]
    assert time_of_day(Order.objects.get(key=pit.day.key("taker")).received_at) in text


def test_an_all_or_none_orders_timeline_shows_when_it_was_passed_over(pit):
    whole = pit.day.key("whole", pit.broker2)
    passed = f"At 1.10, {whole} was passed over: all-or-none for 50, only 25 left"
    text = read(pit, "timeline/", key=whole)
    assert_in_order(text, "Order to sell 50", f"{pit.broker.name} Order to buy 25", passed)
    assert not any(reference in text for reference in pit.day.shared)
    assert "passed over" not in read(pit, "timeline/", key=pit.day.key("small", pit.broker2))


def test_a_trade_says_who_stood_at_the_price_and_who_was_passed_over(pit):
    assert_in_order(
        read(pit, f"trades/{pit.day.shared[1]}/"),
        "Sellers at 1.10 shared 25",
        ":whole customer 50 0 passed over: all-or-none for 50, only 25 left",
        ":small customer 5 5 customer in time order",
        f"{pit.maker.name} this trade market maker 30 15 makers pro rata: 30 of 40, of 20",
        f"{pit.maker2.name} market maker 10 5",
    )
    assert_in_order(
        read(pit, f"trades/{pit.day.crossed}/"), "repriced", "2.10 2.11", "Sellers in the crowd", "ACC-2"
    )
    assert "CBOE" in read(pit, f"trades/{pit.day.away}/")
    assert_in_order(read(pit, f"trades/{pit.day.spread}/"), "Net price 0.50", ":rests this trade", "Legs")


def test_the_book_is_shown_as_it_stood_to_the_microsecond(pit):
    at = Order.objects.get(key=pit.day.key("taker")).received_at
    assert "offer 1.10 45 5 50" in read(pit, "book/", series=pit.call(30), at=moment(at - 1))
    assert "offer 1.10 20 50" in read(pit, "book/", series=pit.call(30), at=moment(at))
    assert "no book yet" in read(pit, "book/", series=pit.call(30), at="2001-01-01")
    assert "never been listed" in read(pit, "book/", series=pit.call(31))
    rests = Order.objects.get(key=pit.day.key("rests", pit.broker2))
    assert "offer 0.50 4" in read(pit, "book/", series=rests.symbol, number=rests.first_number)


def test_every_journal_row_reads_in_words(pit):
    for number in JournalEntry.objects.filter(underlying=pit.underlying).values_list("number", flat=True):
        story = read(pit, f"journal/{pit.underlying}/{number}/").partition("As recorded")[0]
        assert not re.search(r"[{}]|None|UNSET|False|books together", story), story


@override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"])
def test_the_trail_has_sign_ins_changes_and_staff_commands(pit):
    user, browser = pit.colleague.user, Client(headers={"host": "127.0.0.1"})
    user.set_password("the right one")
    user.save()
    for name, password in (
        (user.username, "wrong"),
        (f"secret {user.username}", "x"),
        (user.username, "the right one"),
    ):
        browser.post("/sign-in/", {"username": name, "password": password})
    browser.post("/sign-out/")
    done = [record["did"] for record in exported(pit, "trail/", actor=user.username)]
    assert done == [f"{action} from 127.0.0.1" for action in ("Signed out", "Signed in", "Failed to sign in")]
    assert not TrailEntry.objects.filter(actor__startswith="secret").exists()

    record(
        pit.admin.name, "changed", "firm A", {"stopped": False, "name": "A"}, {"stopped": True, "name": "A"}
    )
    assert "Changed firm A stopped no → yes CSV" in read(
        pit, "trail/", actor=pit.admin.name, source="changes"
    )
    [command] = exported(pit, "trail/", actor=pit.supervisor.name, source="commands")
    assert command["did"].startswith("Repriced trade")
    assert exported(pit, "trail/", actor=pit.router.name, source="commands") == []
    with pytest.raises(ProgrammingError, match="never changed"):
        TrailEntry.objects.filter(actor=pit.admin.name).delete()


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("search/?since=25:61", 400, "Write a time as"),
        ("search/?until=9999-12-31", 200, "Newest first"),
        ("search/?series=XYZ+31+Feb+27+30+C", 400, "Write a series as"),
        ("search/?before=1.2.3", 400, "place in the results"),
        ("search/?broker=%00", 400, "Null characters"),
        ("search/?account=%3Cb%3E", 200, "Nothing in the orders matches"),
        ("search/journal/", 200, "Give a class"),
        ("search/quotes/", 404, ""),
        ("timeline/?key=%3Cb%3E", 404, "has the id &lt;b&gt;"),
        ("timeline/?key=%00", 200, "Give an id"),
        ("book/?series=XYZ&number=-1", 400, "Write a series as"),
        ("trades/NONE-1-1/", 404, "has the id NONE-1-1"),
        (f"journal/NONE/{10**30}/", 404, ""),
    ],
)
def test_bad_input_gets_a_clear_answer(pit, path, status, said):
    response = page(pit.supervisor, path)
    assert response.status_code == status
    assert said in response.text


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [
        ("2027-01-04", "00:00:00.000000", "23:59:59.999999"),
        ("2027-01-04T9:30", "09:30:00.000000", "09:30:59.999999"),
        ("2027-01-04 09:30:15.5", "09:30:15.500000", "09:30:15.599999"),
    ],
)
def test_a_time_covers_all_that_it_leaves_unsaid(typed, first, last):
    assert moment(MomentField().clean(typed)) == f"2027-01-04 {first}"
    assert moment(MomentField(through=True).clean(typed)) == f"2027-01-04 {last}"


@pytest.mark.parametrize(
    "typed", ["sds1 5 feb 27 27.5 p", "SDS1  270205P00027500", "SDS1 05 Feb 27 27.50 Put"]
)
def test_a_series_is_read_by_name_or_symbol(typed):
    assert SeriesField().clean(typed) == "SDS1270205P00027500"


def test_a_supervisor_goes_from_a_search_to_a_timeline_a_trade_and_the_book(pit, visit):
    day = pit.day
    page = visit(pit.supervisor, "/oversight/search/")
    page.get_by_label("Class").fill(pit.underlying.lower())
    page.get_by_label("Origin").select_option("firm")
    page.get_by_label("Outcome").select_option("filled")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("tbody tr")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 3

    page.get_by_role("link", name=day.key("taker")).click()
    page.get_by_role("link", name=day.shared[0]).click()
    expect(page.get_by_label("Who stood at the price")).to_contain_text("passed over: all-or-none")

    page.get_by_role("link", name=f"{pit.underlying} 15 Jan 27 30 C").click()
    cause, book = page.get_by_label("What changed it"), page.get_by_label("Book", exact=True)
    expect(cause).to_contain_text("Order to buy 25")
    expect(page.locator(".chart circle")).to_have_count(1)
    page.keyboard.press("ArrowLeft")
    expect(cause).to_contain_text("Order to sell 5 ")
    expect(book).to_contain_text("45")
    page.reload()
    expect(cause).to_contain_text("Order to sell 5 ")
    page.keyboard.press("ArrowRight")
    expect(cause).to_contain_text("Order to buy 25")

    page.get_by_role("link", name="Search", exact=True).click()
    page.wait_for_url("**/search/")
    page.keyboard.press("/")
    page.keyboard.type(f"{day.crossed}\n")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Trade {day.crossed}")

    page.goto("/oversight/book/?underlying=nope9")
    expect(page.get_by_text("There is no class NOPE9.")).to_be_visible()
    page.get_by_label("Class").fill(pit.underlying.lower())
    page.keyboard.press("Enter")
    page.get_by_role("link", name="30 call").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{pit.underlying} 15 Jan 27 30 C")
