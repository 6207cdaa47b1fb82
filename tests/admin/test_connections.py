import re

from playwright.sync_api import expect

from fbms.common import clock
from fbms.connections import service
from fbms.connections.models import Connection, Sequence, Waiting
from fbms.members.models import Client, Firm
from tests.admin.desk import seen_in_this_process
from tests.support.connections import add_connection, keep_message

PAGES = "connections/connection/"


def password_in(page):
    return re.search(r"554 ([0-9a-f]{36}) ", page)[1]


def test_a_password_is_shown_once_and_can_be_drawn_anew_and_the_trail_has_neither(pit, desk):
    firm, name = pit.broker.user.firm, f"C{pit.underlying}"
    ours, theirs = (Client.objects.create(firm=each, name="Acme") for each in (firm, pit.broker2.user.firm))
    fields = {"comp_id": name, "firm": firm.pk, "kind": "client", "is_active": "on"}
    assert "Say which of the firm's clients" in desk.post(f"{PAGES}add/", fields)
    assert "another firm's client" in desk.post(f"{PAGES}add/", fields, client=theirs.pk)
    assert "Use letters, digits" in desk.post(f"{PAGES}add/", fields, comp_id="a:b", client=ours.pk)
    shown = desk.post(f"{PAGES}add/", fields, client=ours.pk)
    assert f"49 {name} TargetCompID 56 FBMS" in shown
    made, first = Connection.objects.get(comp_id=name), password_in(shown)
    assert made.has_password(first)

    page = f"{PAGES}{made.pk}/"
    others = {"comp_id": "X", "firm": theirs.firm_id, "kind": "drop_copy", "client": theirs.pk}
    later = desk.post(f"{page}change/", others, cancel_on_disconnect="on") + desk.get(f"{page}change/")
    assert "That cancels its open orders" in desk.get(f"{page}password/")
    made.refresh_from_db()
    assert (made.comp_id, made.firm, made.kind, made.client) == (name, firm, "client", ours)
    assert made.has_password(first)
    assert first not in later

    second = password_in(desk.post(f"{page}password/"))
    made.refresh_from_db()
    assert (made.has_password(first), made.has_password(second)) == (False, True)
    added, changed, drawn = desk.trail()
    assert added[3].keys() == {*fields, "client", "cancel_on_disconnect"}
    assert changed[3] == {"cancel_on_disconnect": True, "is_active": False}
    assert drawn == ("drew a new password for", f"FIX connection {name}", None, None)


def test_neither_a_used_connection_nor_its_firm_can_be_deleted(pit, desk):
    firm = Firm.objects.create(code=f"{pit.underlying}X", name="Idle", clearing="0999")
    client = Client.objects.create(firm=firm, name="Acme")
    unused = Connection.objects.create(comp_id=firm.code, firm=firm, kind="client", client=client)
    refusal = desk.post(f"members/firm/{firm.pk}/delete/", post="yes")
    assert f"cannot be deleted These depend on it: FIX connection: {firm.code}" in refusal
    Sequence.objects.create(connection=unused)
    assert "was deleted" in desk.post(f"{PAGES}{unused.pk}/delete/", post="yes")

    used = add_connection(pit)
    keep_message(used, 1, "D", "58=SECRET")
    refusal = desk.post(f"{PAGES}{used.pk}/delete/", post="yes")
    assert "Turn Active off instead" in refusal
    assert "SECRET" not in refusal
    assert Connection.objects.filter(pk=used.pk).exists()


def test_nobody_is_logged_on_while_the_service_is_not_running(pit, monkeypatch):
    on, away, _ = (add_connection(pit, name) for name in "ABC")
    Sequence.objects.create(connection=on, peer="192.0.2.7:5001", since=clock.now(), next_in=12, next_out=34)
    Sequence.objects.create(connection=away, note="<i>wrong password</i>", since=clock.now())
    shown = {}
    for is_running in (True, False):
        monkeypatch.setattr(service, "is_running", [is_running].pop)  # it answers once
        shown[is_running] = seen_in_this_process(pit.admin, PAGES, q=pit.underlying)
        assert ("FIX service is not running" in shown[is_running]) != is_running
    states = r"Logged on from 192.0.2.7:5001 since .* 12 34 0 .* "
    states += r"Logged off .*<i>wrong password</i> .* never logged on"
    assert re.search(states, shown[True])
    assert "Logged on" not in shown[False]


def test_the_list_keeps_itself_up_to_date(pit, visit):
    away = add_connection(pit)
    page = visit(pit.admin, f"/admin/{PAGES}?q={pit.underlying}")
    expect(page.locator("#nav-sidebar").get_by_role("link", name="FIX connections")).to_be_visible()
    expect(page.locator(".field-reports_waiting")).to_have_text("0")
    Waiting.objects.bulk_create(Waiting(connection=away, kind="8", body="SECRET") for _ in range(3))
    expect(page.locator(".field-reports_waiting")).to_have_text("3")
