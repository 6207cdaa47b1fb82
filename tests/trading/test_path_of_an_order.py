from datetime import timedelta

from fbms.common import limits
from fbms.engine.commands import EndDay, Open, StartDay
from fbms.trading.models import JournalEntry
from fbms.trading.redis_clients import client
from tests.support.client import entry, of_type
from tests.support.pit import TODAY, Pit
from tests.support.stack import eventually


def test_an_order_fills_and_each_firm_sees_only_its_own_side(pit):
    symbol = pit.call(30)
    pit.maker.quote(symbol, "1.00", "1.10", size=30)
    with pit.broker2.socket() as watcher:
        snapshot = watcher.subscribe(pit.underlying, expiries=["2027-01-15"])
        [trade] = of_type(pit.broker.order("buy", 10, symbol, "1.10", id="1"), "trade")
        update = watcher.next("update")

    assert (trade["buy"], trade["sell"], trade["seller"], trade["price"]) == ("1", None, None, "1.10")
    assert update["after"] == snapshot["number"]
    [printed] = update["events"]
    assert (printed["buy"], printed["sell"], printed["quantity"]) == (None, None, 10)
    [book] = update["books"]
    assert book["asks"] == [["1.10", 20, 0, 0]]
    assert "quotes" not in book
    [order] = pit.broker.rows("orders")
    assert (order["id"], order["status"], order["filled"], order["symbol"]) == ("1", "filled", 10, symbol)
    [fill] = pit.maker.rows("trades")
    assert [side["side"] for side in fill["sides"]] == ["sell"]
    assert pit.broker2.rows("orders") == pit.broker2.rows("trades") == []
    assert [row["reference"] for row in pit.broker2.rows("tape")] == [trade["reference"]]


def test_the_same_request_again_gets_the_first_answer_and_does_nothing(pit):
    order = entry("order", "buy", 5, pit.call(30), "1.00", id="1")
    first = pit.broker.post(order).json()
    assert pit.broker.post(order).json() == first
    assert pit.broker.post([order, order]).json()["events"] == first["events"] * 2
    assert JournalEntry.objects.filter(underlying=pit.underlying, kind="order").count() == 1

    [refusal] = pit.broker.post(order | {"quantity": 6}).json()["events"]
    assert (refusal["reason"], refusal["id"]) == ("duplicate_id", "1")
    assert of_type(pit.broker2.post(order).json()["events"], "order_state")


def test_an_id_from_an_earlier_day_is_a_duplicate_that_names_the_day(pit):
    order = entry("order", "buy", 5, pit.call(30), "1.00", id="1")
    cancel = {"type": "cancel", "underlying": pit.underlying, "id": "1", "request_id": "c"}
    first = pit.broker.post([order, cancel]).json()
    pit.system(EndDay())
    assert pit.broker.post([order, cancel]).json() == first  # its answer may have been lost at the close

    pit.system(StartDay(date=TODAY + timedelta(1)), Open())
    for again in (order, order | {"quantity": 6}, order | {"request_id": "new"}, cancel):
        [refusal] = pit.broker.post(again).json()["events"]
        assert (refusal["reason"], f"was used on {TODAY}" in refusal["message"]) == ("duplicate_id", True)
    assert len(pit.broker.rows("orders")) == 1


def test_a_finished_order_is_remembered_though_the_engine_forgets_it(pit):
    pit.broker.order("buy", 5, pit.call(30), "1.00", id="1")
    pit.broker.send("cancel", id="1")
    assert pit.broker.send("cancel", id="1")[0]["reason"] == "too_late"
    assert pit.broker2.send("cancel", id="1")[0]["reason"] == "unknown_order"
    assert (
        pit.broker.order("buy", 5, pit.call(30), "1.00", id="1", request_id="new")[0]["reason"]
        == "duplicate_id"
    )


def test_commands_go_in_on_the_socket_too(pit):
    with pit.broker.socket() as socket:
        socket.say("commands", ref=7, commands=entry("order", "sell", 5, pit.put(30), "2.00", id="s"))
        answer = socket.next("answer", "error")
        snapshot = socket.subscribe(pit.underlying, symbols=[pit.put(30)])
    assert answer["ref"] == 7
    assert of_type(snapshot["events"], "order_state") == answer["events"]
    assert [book["asks"] for book in snapshot["books"]] == [[["2.00", 5, 5, 0]]]


def test_a_paper_ticket_is_keyed_in_once_even_within_one_batch(pit):
    first, twice, anew = (entry("ticket", "buy", 5, pit.call(30), "1.00", paper="7") for _ in range(3))
    cancel = {"type": "cancel", "underlying": pit.underlying, "id": first["id"]}
    events = pit.broker.post([first, twice, cancel, anew]).json()["events"]
    assert [(each["id"], each["reason"]) for each in of_type(events, "rejected")] == [
        (twice["id"], "duplicate_paper")
    ]


def test_a_supervisor_cancels_by_a_firms_own_id_and_can_send_that_again(pit):
    for name in ("desk:7", "8"):
        pit.broker.order("buy", 5, pit.call(30), "1.00", id=name)
    assert pit.supervisor.send("cancel", id="7")[0]["reason"] == "unknown_order"
    first = pit.supervisor.send("cancel", id="desk:7", request_id="r")
    assert first[0]["id"] == f"{pit.broker.firm}:desk:7"
    assert pit.supervisor.send("cancel", id="desk:7", request_id="r") == first

    pit.broker2.order("buy", 5, pit.call(30), "1.00", id="8")
    assert pit.supervisor.post({"type": "cancel", "underlying": pit.underlying, "id": "8"}).status_code == 400
    pit.supervisor.send("cancel", id=f"{pit.broker2.firm}:8")
    assert pit.supervisor.send("cancel", id="8")[0]["id"] == f"{pit.broker.firm}:8"


def test_a_list_that_passes_the_rate_half_way_says_what_was_done(pit):
    with Pit(pit.url) as other:
        pit.broker.user.crowds.add(other.crowd)
        eventually(lambda: pit.broker.post({"type": "show", "symbol": other.call(30)}).status_code == 200)
    client().set(f"fbms:rate:{pit.broker.name}", limits.COMMANDS_PER_USER_PER_SECOND - 1, ex=60)
    orders = [entry("order", "buy", 5, each.call(30), "1.00") for each in (pit, other)]
    response = pit.broker.post(orders)
    assert (response.status_code, response.json()["not_taken"]) == (503, [1])
    assert [state["id"] for state in response.json()["events"]] == [orders[0]["id"]]


def test_the_socket_makes_the_same_checks_and_look_ups_as_rest(pit):
    def ask(member, *commands):
        with member.socket() as socket:
            socket.say("commands", commands=commands)
            return socket.next("answer", "error")

    pit.broker.order("buy", 5, pit.call(30), "1.00", id="mine")
    answer = ask(pit.supervisor, {"type": "cancel", "underlying": pit.underlying, "id": "mine"})
    assert of_type(answer["events"], "cancelled")[0]["id"] == f"{pit.broker.firm}:mine"

    new, root = f"N{pit.underlying[1:]}", f"R{pit.underlying[1:]}"
    symbols = [f"{root}270115C00030000"]
    listing = {"type": "list", "underlying": new, "symbols": symbols}
    answer = ask(pit.admin, {"type": "configure", "underlying": new}, listing)
    assert of_type(answer["events"], "listed")[0]["symbols"] == symbols
    assert of_type(ask(pit.admin, {"type": "show", "symbol": symbols[0]})["events"], "book")

    taken = listing | {"underlying": pit.underlying}
    assert ask(pit.admin, taken)["body"] == pit.admin.post([taken]).json()
    assert pit.admin.post([taken]).status_code == 400
