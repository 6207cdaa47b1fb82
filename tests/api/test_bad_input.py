from fbms.common import limits
from fbms.trading.models import JournalEntry
from fbms.trading.redis_clients import client
from tests.support.client import entry, of_type

BAD_FIELDS = [
    *[("quantity", value) for value in (1.5, -1, 0, "10", True, None, 10**6, 10**30)],
    *[("price", value) for value in ("NaN", "1e9", "1.005", 1.05, "", "1,05", "١", "1.00\n", "1000000")],
    *[("symbol", value) for value in ("NOPE270115C00030000", "", 5, "a\0b")],
    *[("id", value) for value in ("", 1, "x" * 81, "a\0b")],
    *[("clearing", value) for value in ("", "12", "abcd")],
    ("open_close", None),
    ("side", "bid"),
    ("origin", "retail"),
    ("type", "ordre"),
    ("type", ["order"]),
    ("prize", "1.00"),
]


def commands_in(pit):
    return JournalEntry.objects.filter(underlying=pit.underlying).count()


def test_a_malformed_order_is_refused_by_field_and_changes_nothing(pit):
    order, before = entry("order", "buy", 10, pit.call(30), "1.00"), commands_in(pit)
    for field, value in BAD_FIELDS:
        response = pit.broker.post(order | {field: value})
        assert (response.status_code, [*response.json()]) == (400, [field]), value
    for field in ("type", "id", "side", "quantity", "origin", "symbol", "open_close", "clearing"):
        response = pit.broker.post({name: value for name, value in order.items() if name != field})
        assert (response.status_code, [*response.json()]) == (400, [field])
    assert pit.broker.post([order, order | {"side": 1}]).json()[0] == {}
    assert pit.broker.post({"type": "cancel", "id": "1"}).json() == {"underlying": ["Required."]}
    assert commands_in(pit) == before


def test_an_unlisted_series_is_rejected_by_name(pit):
    [refusal] = pit.broker.order("buy", 1, pit.call(31), "1.00")
    assert refusal["reason"] == "unknown_symbol"
    assert pit.call(31) in refusal["message"]


def test_bodies_beyond_the_limits_are_refused(pit):
    def status(body):
        headers = {"Content-Type": "application/json"}
        return pit.broker.http.post("/api/v1/commands/", content=body, headers=headers).status_code

    for body in (b"{", b"[" * 100_000, b'"\\ud800"', b"\xff", b'{"price": NaN}', b"5", b"null", b""):
        assert status(body) == 400, body[:20]
    assert status(b" " * (limits.MESSAGE_BYTES + 1)) == 413
    show = {"type": "show", "symbol": pit.call(30)}
    assert pit.broker.post([show] * 1001).json() == {"commands": ["Send at most 1,000 at once."]}
    assert len(pit.broker.post([show] * 1000).json()["events"]) == 1000


def test_a_user_over_the_rate_is_refused_and_others_are_not(pit):
    show = {"type": "show", "symbol": pit.call(30)}
    client().set(f"fbms:rate:{pit.broker.name}", limits.COMMANDS_PER_USER_PER_SECOND, ex=60)
    assert pit.broker.post(show).status_code == 429
    assert pit.colleague.post(show).status_code == 200


def test_the_server_sets_time_sender_and_firm(pit):
    claimed = {"at": 5, "firm": pit.broker2.firm, "sender": pit.broker2.name}
    [state] = of_type(pit.broker.order("buy", 1, pit.call(30), "1.00", **claimed), "order_state")
    assert (state["firm"], state["party"]["sender"]) == (pit.broker.firm, pit.broker.name)
    assert state["at"] > 5


def test_a_bad_socket_message_is_answered_and_the_socket_lives(pit):
    with pit.broker.socket() as socket:
        for text in ("{", "[" * 100_000, '{"type": "nope"}', '{"type": "watch", "underlying": "XYZ"}'):
            socket.raw.send(text)
            assert socket.next("error")["status"] == 400
        socket.say("commands", ref="a", commands=entry("order", "buy", -1, pit.call(30), "1.00"))
        assert [*socket.next("error")["body"]] == ["quantity"]
        assert socket.subscribe(pit.underlying)["symbols"] == sorted(pit.symbols)


def test_lists_page_by_cursor_and_filter(pit):
    pit.broker.post([entry("order", "buy", 1, pit.call(30), "1.00", id=str(n)) for n in range(5)])
    pit.broker.send("cancel", id="3")
    ids, url = [], "/api/v1/orders/?limit=2"
    while url:
        page = pit.broker.http.get(url).json()
        ids, url = ids + [row["id"] for row in page["results"]], page["next"]
    assert ids == ["4", "3", "2", "1", "0"]
    assert [row["id"] for row in pit.broker.rows("orders", status="cancelled")] == ["3"]
    [series] = pit.broker.rows("series", symbol=pit.call(30))
    assert (series["bid"], series["bid_size"], series["ask"], series["state"]) == ("1.00", 4, None, "open")
    assert pit.broker.http.get("/api/v1/orders/?day=soon").status_code == 400
    assert pit.broker.http.get("/api/v1/orders/?cursor=cD14").status_code == 404
