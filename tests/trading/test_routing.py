"""The interface of docs/routing.md, against the running floor."""

import os
import re
import signal
import threading
from contextlib import closing, suppress
from pathlib import Path

import pytest
from django.test import override_settings
from msgspec.structs import replace

from fbms.common import clock
from fbms.engine.commands import Away, Configure, EndDay, List
from fbms.trading import freshness, reading
from fbms.trading.models import JournalEntry
from fbms.trading.store import Store
from tests.support.client import of_type
from tests.support.own_lane import OwnLane
from tests.support.stack import eventually


def route_ten(pit, order_id="r"):
    pit.router.send("away", market="CBOE", symbol=pit.call(30), ask="1.05", ask_size=10)
    assert of_type(pit.broker.order("buy", 10, pit.call(30), "1.05", id=order_id), "routed")
    return f"{pit.broker.firm}:{order_id}.1"


def pending_in(message):
    return [
        route["id"] for route in of_type(message["events"], "route_state") if route["status"] == "pending"
    ]


def polled(pit):
    return [route["id"] for route in pit.router.rows("routes", status="pending", underlying=pit.underlying)]


def filled(pit):
    return {order["id"]: order["filled"] for order in pit.broker.rows("orders")}


def test_the_documented_router(pit, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    page = (Path(__file__).parents[2] / "docs" / "routing.md").read_text()
    example = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], example)
    sent, outcomes = [], {}

    def trade_away(route):
        if route["order"].endswith(":last"):
            raise ConnectionError
        sent.append(route["id"])
        return 6

    def run():
        with suppress(ConnectionError):
            example["serve"](f"ws{pit.url[4:]}", pit.router.token, pit.underlying, trade_away, outcomes)

    before = route_ten(pit, "before")
    router = threading.Thread(target=run, daemon=True)
    router.start()
    eventually(lambda: filled(pit) == {"before": 6})
    pit.broker.send("cancel", id="before")
    after = route_ten(pit, "after")
    eventually(lambda: filled(pit) == {"before": 6, "after": 6})
    pit.broker.send("cancel", id="after")
    route_ten(pit, "last")
    router.join(30)
    assert sent == [before, after]


def test_a_route_is_offered_until_answered_across_crashes_and_answered_once(pit, floor):
    with pit.router.socket() as socket:
        socket.subscribe(pit.underlying)
        route = route_ten(pit)
        (routed,) = of_type(socket.events_until("routed"), "routed")
        assert (routed["route"], routed["market"], routed["quantity"]) == (route, "CBOE", 10)
        assert pending_in(socket.next("routes")) == [route]
    os.kill(floor.pid("matching"), signal.SIGKILL)

    answer = {"type": "route_result", "underlying": pit.underlying, "route": route, "quantity": 4}
    with pit.router.socket() as socket:
        assert pending_in(socket.subscribe(pit.underlying)) == polled(pit) == [route]
        assert pending_in(socket.next("routes")) == [route]
        eventually(lambda: pit.router.post(answer | {"request_id": route}).status_code == 200, seconds=90)
        assert pending_in(socket.subscribe(pit.underlying)) == polled(pit) == []
    eventually(floor.healthy, seconds=90)

    (repeated,) = pit.router.post(answer | {"request_id": route}).json()["events"]
    assert (repeated["status"], repeated["filled"]) == ("part_filled", 4)
    assert [event["reason"] for event in pit.router.post(answer).json()["events"]] == ["unknown_route"]
    assert filled(pit) == {"r": 4}


@pytest.mark.parametrize("terms", [{"quantity": 11}, {"quantity": 10, "price": "1.06"}])
def test_a_bad_result_changes_nothing(pit, terms):
    route = route_ten(pit)
    (refusal,) = pit.router.send("route_result", route=route, **terms)
    assert (refusal["reason"], polled(pit), filled(pit)) == ("bad_route_result", [route], {"r": 0})


def test_a_silent_market_is_dropped_once_and_on_time_across_a_restart(pit, monkeypatch):
    underlying = f"S{pit.underlying[1:]}"
    call, put = (f"{underlying}270115{right}00030000" for right in "CP")
    start, steady = clock.now(), clock.steady()
    monkeypatch.setattr(freshness, "OUTAGE_SECONDS", 100)  # the lane is only idle

    def at(seconds, lane, *commands):
        with monkeypatch.context() as patch:
            patch.setattr(clock, "now", lambda: start + seconds * clock.SECOND)
            patch.setattr(clock, "steady", lambda: steady + seconds * clock.SECOND)
            lane.step(*(replace(command, underlying=underlying) for command in commands))
        return {
            (depth.symbol, quote.name) for depth in reading.depths_of([call, put]) for quote in depth.away
        }

    def away(market, symbol):
        return Away(market=market, symbol=symbol, bid="1.00", bid_size=5)

    everything = {(call, "QUIET"), (call, "BUSY"), (put, "BUSY")}
    with closing(Store("test")) as store, override_settings(AWAY_SILENCE_SECONDS=20):
        lane = OwnLane(store)
        at(0, lane, Configure(underlying=underlying), List(symbols=[call, put]))
        at(0, lane, away("QUIET", call), away("BUSY", call), EndDay())  # the day's end checkpoints
        assert at(15, lane, away("BUSY", put)) == everything

        lane = OwnLane(store)
        assert at(19, lane, Configure()) == everything
        assert at(20, lane) == at(34, lane) == everything - {(call, "QUIET")}
        assert at(35, lane) == at(99, lane) == set()
    assert JournalEntry.objects.filter(underlying=underlying, kind="drop_away").count() == 2
