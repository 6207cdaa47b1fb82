"""What holds across the admin's pages, and the pages that only show."""

import re

import httpx
from django.contrib import admin
from django.urls import reverse

from fbms.backoffice import home
from fbms.backoffice.first_admin import set_up_path
from fbms.trading.models import JournalEntry, Order, Ticket, Trade
from tests.admin.desk import AdminDesk, seen_in_this_process


def test_only_an_admin_gets_in_and_others_sign_in_at_the_floors_own_page(pit, desk):
    pages = [
        reverse(f"admin:{m._meta.app_label}_{m._meta.model_name}_changelist") for m in admin.site._registry
    ]
    pages += [
        "/admin/",
        "/admin/tokens/",
        "/admin/listings/series/ladder/",
        "/admin/listings/seriesimport/add/",
    ]
    assert not [page for page in pages if "auth" in page or "knox" in page]
    with AdminDesk(pit.supervisor) as supervisor, httpx.Client(base_url=pit.url, trust_env=False) as nobody:
        for page in pages:
            assert desk.http.get(pit.url + page).status_code == 200, page
            assert supervisor.http.get(pit.url + page).status_code == 403, page
            assert nobody.get(page, follow_redirects=True).url == f"{pit.url}/sign-in/?next={page}"
    assert set_up_path() is None


def test_a_list_with_rows_still_offers_to_add_one(desk):
    for page in ("members/firm/", "members/crowd/", "members/user/", "listings/optionclass/"):
        assert f'href="/admin/{page}add/"' in desk.http.get(page).text


def test_a_null_character_in_an_address_is_refused(desk):
    for page in (
        "members/user/?role__exact=%00",
        "listings/series/?right=%00",
        "listings/series/%00/change/",
    ):
        assert desk.http.get(page).status_code == 400


def test_the_home_page_says_that_nothing_can_trade_only_when_that_is_so(pit, monkeypatch):
    for part, said in [
        ("worker", "No matching worker is running"),
        ("redis", "Redis does not answer"),
        ("disk", "disk is full"),
        ("jobs", "jobs have stopped"),
        ("day", "is overdue"),
    ]:
        monkeypatch.setattr(home, "failing_parts", lambda failing=part: [failing])
        shown = seen_in_this_process(pit.admin, "")
        assert said in shown
        assert ("nothing can trade" in shown) == (part in ("worker", "redis"))


def test_a_ticket_is_listed_with_the_legs_that_its_side_and_price_are_for(pit, desk):
    pit.broker.ticket("buy", 5, [(pit.call(30), -1), (pit.call(35), 1)], "-0.50")
    shown = desk.get("trading/ticket/", firm=pit.broker.firm)
    assert f"buy 5 -1 {pit.call(30)}, +1 {pit.call(35)} -0.50" in shown


def test_trading_records_are_found_and_read_but_never_changed(pit, desk):
    pit.broker.ticket("buy", 3, pit.call(30), "1.00")
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    pit.broker.order("buy", 2, pit.call(30), "1.10", account="<b>mine</b>")
    for model in (JournalEntry, Order, Ticket, Trade):
        row = model.objects.filter(underlying=pit.underlying).latest("pk")
        page = f"trading/{model._meta.model_name}"
        term = f"{pit.underlying} {row.number}" if model is JournalEntry else str(row)

        found = desk.http.get(f"{page}/", params={"q": term}).text
        assert {*re.findall(rf"{page}/(\d+)/change", found)} == {str(row.pk)}
        shown = desk.http.get(f"{page}/{row.pk}/change/").text
        assert pit.call(30) in shown
        assert "<b>mine" not in shown
        for path in ("add/", f"{row.pk}/change/", f"{row.pk}/delete/"):
            assert desk.http.post(f"{page}/{path}", data={"post": "yes"}).status_code == 403
