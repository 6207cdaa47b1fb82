"""A market maker's program: lists of quotes, its firm's limits, and pull on disconnect."""

import os
import signal
from datetime import date

import pytest
from django.db.models import F
from websockets.exceptions import ConnectionClosed

from book.symbols import Contract
from fbms.marketops.classes import list_series
from fbms.members.models import Firm
from fbms.terminal.models import QuoteLease
from tests.support.client import of_type
from tests.support.stack import eventually
from tests.terminal.making import as_sent, quotes_of, spread


def reasons(events):
    return [event["reason"] for event in of_type(events, "rejected")]


def guard(socket, **terms):
    socket.say("pull_on_disconnect", **terms)
    return socket.next("answer", "error")


def test_a_thousand_quotes_in_one_request(pit):
    symbols = [Contract(pit.underlying, date(2027, 3, 19), "C", 1000 * n).symbol for n in range(1, 1001)]
    list_series(pit.option_class, symbols)
    terms = {"type": "quote", "bid": "1.00", "bid_size": 5, "ask": "1.10", "ask_size": 7}
    quotes = [terms | {"symbol": symbol} for symbol in symbols]
    quotes[500]["bid"] = "1.10"
    assert pit.maker.post([*quotes, quotes[0]]).status_code == 400

    (refusal,) = pit.maker.post(quotes).json()["events"]
    assert (refusal["reason"], refusal["symbol"]) == ("crossed_quote", symbols[500])
    expected = {symbol: [("1.00", 5), ("1.10", 7)] for symbol in symbols if symbol != symbols[500]}
    assert quotes_of(pit.maker, *symbols) == expected
    pit.maker.send("pull_quotes")
    assert quotes_of(pit.maker, *symbols) == {}


def test_a_firms_limits_hold_for_orders_and_sweeps(pit):
    Firm.objects.filter(code=pit.maker.firm).update(max_quantity=50, max_premium_cents=5_000_00)

    def order(quantity, price):
        return reasons(pit.maker.order("buy", quantity, pit.put(30), price, origin="market_maker"))

    assert (order(50, "1.00"), order(51, "0.10"), order(50, "1.01")) == (
        [],
        ["size_limit"],
        ["premium_limit"],
    )
    sweep = pit.maker.send("sweep", id="s", legs=as_sent(spread(pit)), side="buy", quantity=51, price="0.90")
    assert reasons(sweep) == ["size_limit"]


def test_quotes_are_pulled_on_disconnect_only_if_asked(pit):
    call = pit.call(30)
    for maker in (pit.maker, pit.maker2):
        maker.quote(call, "1.00", "1.10")
    with pit.maker2.socket() as socket:
        assert guard(socket)["type"] == guard(socket, on=False)["type"] == "answer"
    with pit.maker.socket() as socket:
        guard(socket, seconds=300)
        assert quotes_of(pit.maker, call)
    eventually(lambda: not QuoteLease.objects.filter(member__in=[pit.maker.name, pit.maker2.name]))
    assert not quotes_of(pit.maker, call)
    assert quotes_of(pit.maker2, call)
    with pit.broker.socket() as socket:
        assert guard(socket)["status"] == 403


def test_a_silent_socket_loses_its_quotes_and_a_talking_one_does_not(pit):
    call, leases = pit.call(30), QuoteLease.objects.filter(member__in=[pit.maker.name, pit.maker2.name])

    def ends_once_renewed():
        before = leases.get(member=pit.maker2.name).expires_at
        talking.say("alive")
        eventually(lambda: leases.get(member=pit.maker2.name).expires_at > before)
        return leases.get(member=pit.maker.name).expires_at

    with pit.maker.socket() as silent, pit.maker2.socket() as talking:
        for maker, socket in ((pit.maker, silent), (pit.maker2, talking)):
            maker.quote(call, "1.00", "1.10")
            guard(socket, seconds=300)
        # By the first renewal, the silent maker's request has itself been counted as a sign of life.
        assert ends_once_renewed() == ends_once_renewed()
        assert quotes_of(pit.maker, call)

        leases.filter(member=pit.maker.name).update(expires_at=F("expires_at") - F("term"))
        eventually(lambda: not quotes_of(pit.maker, call))
        assert quotes_of(pit.maker2, call)
        with pytest.raises(ConnectionClosed, match="4408"):
            silent.next("nothing")


def test_quotes_are_pulled_when_the_web_server_is_killed(pit, floor):
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    with pit.maker.socket() as socket:
        guard(socket, seconds=3)
        os.kill(floor.pid("web"), signal.SIGKILL)
    eventually(lambda: not quotes_of(pit.maker, pit.call(30)))
    eventually(floor.healthy, seconds=90)
