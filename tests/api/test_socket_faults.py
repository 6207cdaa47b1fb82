"""The socket's server side, in this process, when something goes wrong in it."""

import asyncio
from types import SimpleNamespace

import pytest

from fbms.feed.subscription import Commit, Subscription
from fbms.members.actors import Actor
from fbms.terminal.live import consumer, hub
from fbms.terminal.live.floor_status import FloorStatus
from fbms.terminal.live.guard import QuoteGuard
from fbms.terminal.live.messages import Subscribe
from fbms.trading.publishing import Received
from fbms.trading.reading import Head
from tests.support.coroutines import run


def test_heartbeats_go_on_after_one_fails(monkeypatch):
    readings = iter([None, FloorStatus([])])
    monkeypatch.setattr(hub, "HEARTBEAT_SECONDS", 0)
    monkeypatch.setattr(hub, "read_status", lambda *_: next(readings) or 1 / 0)

    async def first_status():
        heard = asyncio.Queue()
        socket = type("Socket", (), {"credential": "", "guard": QuoteGuard(), "on_status": heard.put_nowait})
        hub.Hub().sockets.add(socket)
        return await heard.get()

    assert run(first_status()) == FloorStatus([])


def test_a_socket_that_hits_a_fault_is_closed_and_forgotten(pit, monkeypatch):
    server = SimpleNamespace(sockets=set(), count_sockets=lambda _: 0)  # it cannot `join`
    monkeypatch.setattr(consumer, "hub", lambda: server)

    async def last_message():
        incoming, sent = asyncio.Queue(), asyncio.Queue()
        incoming.put_nowait({"type": "websocket.connect"})
        subscribe = f'{{"type": "subscribe", "underlying": "{pit.underlying}"}}'
        incoming.put_nowait({"type": "websocket.receive", "text": subscribe})
        scope = {"headers": [(b"authorization", f"Token {pit.broker.token}".encode())]}
        serving = asyncio.create_task(consumer.TerminalConsumer()(scope, incoming.get, sent.put))
        while (message := await sent.get())["type"] != "websocket.close":
            pass
        serving.cancel()
        return message

    assert run(last_message())["code"] == 1011
    assert server.sockets == set()


def reader_at(number, digest):
    reader = Subscription(Subscribe(underlying="XYZ").interest, Actor("a", "broker", "A"))
    reader.start_at(Head(number, digest))
    return reader


def hear(reader, *spans):
    """Each span is a commit: a number and its hash, before and after."""
    for after, hash_before, through, digest in spans:
        reader.add(Commit(Received("XYZ", after, through, [], {}, hash_before, digest)))
    return (run(reader.next_update()) or {}).get("type")


def test_a_reader_that_falls_far_behind_holds_little_and_is_told_of_the_gap():
    reader = reader_at(0, "")
    for after in range(0, 100_000, 1000):
        reader.add(Commit(Received("XYZ", after, after + 1000, [], {})))
    assert run(reader.next_update()) == {"type": "gap", "underlying": "XYZ"}


def test_numbers_that_are_used_again_after_a_failover_are_a_gap():
    assert hear(reader_at(5, "e"), (4, "d", 5, "e"), (5, "e", 6, "f")) == "update"
    assert hear(reader_at(5, "e"), (5, "e", 6, "f"), (4, "d", 5, "E")) == "gap"
    assert hear(reader_at(5, "e"), (4, "d", 5, "E"), (5, "E", 6, "F")) == "gap"


@pytest.mark.parametrize(
    ("head", "outcome"), [((5, "e"), None), ((6, "f"), None), ((5, "E"), "gap"), ((4, "d"), "gap")]
)
def test_a_quiet_class_that_has_lost_commits_shows_in_the_heartbeats(head, outcome):
    reader = reader_at(5, "e")
    reader.check_against(Head(4, "d"))  # read before the snapshot was
    assert hear(reader) is None
    reader.check_against(Head(*head))
    assert hear(reader) == outcome
