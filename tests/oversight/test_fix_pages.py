"""What supervisors see of orders that came by FIX, and what market makers do not."""

import csv
import json
import re

from playwright.sync_api import expect

from fbms.common import clock
from tests.oversight.supervising import MINUTE, alerts, page, read, verified
from tests.support.client import entry, of_type
from tests.support.connections import add_connection, keep_message, send_as
from tests.trading.test_after_the_trade import download


def offer(pit, connection, key, instrument=None, **more):
    terms = {"id": key, "offered": True, "client": "Heron", "client_order_id": "HERON-1"} | more
    command = entry("ticket", "buy", 10, instrument or pit.call(30), "1.00", **terms)
    for leg in command.get("legs", ()):
        leg["client_leg_id"] = "HERON-LEG"
    send_as(connection, pit, command)
    return f"{pit.broker.firm}:{key}"


def test_a_tickets_history_tells_its_offer_and_shows_its_messages_as_text(pit, visit):
    oms = add_connection(pit)
    key = offer(pit, oms, "F-1")
    keep_message(oms, 2, "D", "11=HERON-1|58=<img src=x onerror=alert(1)> caf\xe9\x07", key)
    keep_message(oms, 5, "8", "39=A", key, outgoing=True)
    keep_message(oms, 3, "D", "11=OTHER", f"{pit.broker.firm}:other")
    waiting = read(pit, "timeline/", key=key)
    for said in (f"Ticket {key} offered", "Broker None yet", "client order id HERON-1", "a broker to accept"):
        assert said in waiting
    for listing in ("orders/", "search/tickets/"):
        assert re.search(f"{key} .* offered", read(pit, listing, firm=pit.broker.firm))

    send_as(oms, pit, {"type": "replace", "id": "F-1", "quantity": 8, "client_order_id": "HERON-2"})
    pit.broker.send("accept", ticket="F-1")
    send_as(oms, pit, {"type": "cancel", "id": "F-1", "client_order_id": "HERON-3"})
    browser = visit(pit.supervisor, f"/oversight/timeline/?key={key}")
    expect(browser.locator(".own")).to_contain_text(
        [
            "offered to the firm's brokers",
            "8 in all, as the client's own request HERON-2",
            "Accept",
            "HERON-3",
        ]
    )
    messages = browser.get_by_role("region", name="FIX messages").locator("tbody tr")
    raw = "8=FIX.4.2|35=D|34=2|11=HERON-1|58=<img src=x onerror=alert(1)> café\\x07|10=000|"
    expect(messages).to_have_count(2)
    expect(messages.first.locator("td")).to_contain_text(["in", oms.sender, "2", "New order", raw])
    expect(messages.last.locator("td")).to_contain_text(["out", oms.sender, "5", "Execution report"])
    messages.first.get_by_role("link").click()
    expect(messages).to_contain_text(["11=OTHER", "39=A", "11=HERON-1"])


def test_a_declined_a_refused_and_an_unreadable_order_each_have_a_history(pit):
    oms = add_connection(pit)
    declined, refused, unread = (f"{pit.broker.firm}:F-{name}-{pit.underlying}" for name in "DRU")
    offer(pit, oms, declined.partition(":")[2], written_at=clock.now() - MINUTE)
    pit.broker.send("decline", ticket=declined.partition(":")[2], reason="no room")
    send_as(oms, pit, entry("order", "buy", 1, pit.call(30), "3.01", id=refused.partition(":")[2]))
    keep_message(oms, 1, "D", "44=3.01", refused)
    keep_message(oms, 2, "D", "55=NOPE", unread)
    told = {key: read(pit, "timeline/", key=key) for key in (declined, refused, unread)}
    assert f"{pit.broker.name} Decline {declined}: no room" in told[declined]
    assert "Broker None accepted it" in told[declined]
    assert re.search("Refused attempt.*bad increment.*44=3.01", told[refused])
    assert re.search("The journal has nothing.*55=NOPE", told[unread])

    exported = page(pit.supervisor, "search/tickets/", broker=oms.sender, format="csv").text
    [row] = csv.DictReader(exported.lstrip("\ufeff").splitlines())
    assert [row[name] for name in ("sender", "broker", "badge")] == [oms.sender, "", ""]
    assert row["client_order_id"] == "HERON-1"
    assert oms.sender in read(pit, "search/refusals/", firm=pit.broker.firm)
    assert verified(pit)


def test_an_offer_is_late_only_by_when_it_was_keyed_in(pit):
    oms = add_connection(pit)
    offer(pit, oms, "sent")
    late = offer(pit, oms, "paper", written_at=clock.now() - 11 * MINUTE)
    pit.broker.send("accept", ticket="sent")
    assert [each.subject for each in alerts(pit, "late_ticket", clock.now() + 60 * MINUTE)] == [late]


def test_a_connections_messages_come_newest_first_a_page_at_a_time(pit):
    oms = add_connection(pit)
    path = f"fix/{oms.comp_id}/"
    assert "No such message" in read(pit, path)
    keep_message(oms, 1, "A", "554=***")
    for number in range(2, 56):
        keep_message(oms, number, "D", "55=X", "F:1")

    def numbers(**query):
        response = page(pit.supervisor, path, **query)
        return [*map(int, re.findall(r">34=(\d+)", response.text))], re.findall(
            r"before=([\d.]+)", response.text
        )

    newest, [older] = numbers()
    assert newest == [*range(55, 5, -1)]
    assert numbers(before=older) == ([5, 4, 3, 2, 1], [])
    assert numbers(of_no_order="on") == ([1], [])
    assert page(pit.supervisor, path, before="x").status_code == 400
    assert page(pit.supervisor, "fix/nobody/").status_code == 404
    assert path in page(pit.supervisor, "fix/").text


def test_no_market_maker_learns_a_client_by_its_connection_or_its_ids(pit):
    pit.maker2.user.firm = pit.broker.user.firm
    pit.maker2.user.save()
    pit.maker2.user.refresh_from_db()
    heron, spread = add_connection(pit, "HERON"), [(pit.call(30), 1), (pit.call(35), -1)]
    with pit.maker.socket() as outsider, pit.maker2.socket() as insider:
        seen = [socket.subscribe(pit.underlying) for socket in (outsider, insider)]
        offer(pit, heron, "crossed", spread, text="for Heron")
        offer(pit, heron, "declined")
        offer(pit, heron, "never offered", offered=False)
        pit.broker.send("decline", ticket="declined", reason="Heron is over its limit")
        pit.broker.send("represent", ticket="crossed")
        contra = {"id": pit.maker2.name, "origin": "market_maker", "quantity": 5}
        pit.broker.send("cross", id="x", ticket="crossed", quantity=5, price="1.00", contras=[contra])
        send_as(heron, pit, entry("order", "buy", 2, pit.put(30), "1.00", client_order_id="HERON-2"))
        seen += pit.maker2.quote(pit.put(30), None, "1.00")
        pit.supervisor.send("halt")
        seen += outsider.events_until("class_state") + insider.events_until("class_state")
        assert all(of_type(seen, kind) for kind in ("trade", "complex_trade", "cancelled", "ticket_state"))
        seen += [socket.subscribe(pit.underlying) for socket in (outsider, insider)]
    for maker in (pit.maker, pit.maker2):
        seen += [maker.rows(route) for route in ("tickets", "orders", "trades", "crosses", "tape")]
        seen += [download(maker, f"/terminal/{name}.csv") for name in ("tickets", "fills")]
        assert maker.rows("tickets", sender=heron.sender) == []
    assert re.findall(r"(?i).{0,30}heron", json.dumps(seen)) == []
    assert len(pit.maker2.rows("tickets", sender="fix:")) == len(
        pit.broker.rows("tickets", sender=heron.sender)
    )
    row = download(pit.broker, "/terminal/tickets.csv")[0]
    assert (row["recorded_by"], row["client_order_id"]) == (heron.sender, "HERON-1")
