"""A lane in this process, for classes that the floor does not serve: what stops one class, or the lane."""

import secrets
import socket
from contextlib import closing

import pytest
import redis
from django.test import override_settings

from fbms.alerts.models import Alert
from fbms.common import clock
from fbms.engine import checkpoint, commands
from fbms.engine.codec import encode
from fbms.engine.machine import Engine
from fbms.trading import inbox, lane, leases
from fbms.trading.leases import Lease, Leases
from fbms.trading.models import JournalEntry
from fbms.trading.publishing import group_of
from fbms.trading.store import Store
from tests.support.own_lane import OwnLane


@pytest.fixture
def own(floor):
    with closing(Store("test")) as store:
        yield OwnLane(store)


@pytest.fixture
def classes():
    return [f"{letter}{secrets.randbelow(10**5)}" for letter in "VW"]


def configure(own, *classes):
    """Whether each class took it."""
    replies = own.step(*(commands.Configure(underlying=name) for name in classes))
    return [not reply.problem for reply in replies]


def test_a_class_that_cannot_even_be_rebuilt_stops_alone_and_is_tried_again(own, classes, monkeypatch):
    broken, _ = classes
    apply = Engine.apply

    def fail_in_one_class(engine, command):
        if command.underlying == broken:
            raise ZeroDivisionError
        return apply(engine, command)

    assert configure(own, *classes) == [True, True]
    with monkeypatch.context() as patch:
        patch.setattr(Engine, "apply", fail_in_one_class)
        assert configure(own, *classes) == [False, True]
    assert configure(own, *classes) == [False, True]
    assert Alert.objects.filter(underlying=broken, kind="class_stopped").count() == 1

    later = clock.now() + lane.RETRY_SECONDS * clock.SECOND
    monkeypatch.setattr(clock, "now", lambda: later)
    assert configure(own, *classes) == [True, True]
    kinds = JournalEntry.objects.filter(underlying=broken).order_by("number").values_list("kind", flat=True)
    assert [*kinds] == ["configure", "drop_quotes", "configure"]


def test_a_class_that_cannot_be_checkpointed_trades_on(own, classes, monkeypatch):
    monkeypatch.setattr(checkpoint, "save", lambda _: 1 / 0)
    own.step(commands.EndDay(underlying=classes[0]))
    assert configure(own, *classes) == [True, True]


def test_a_stuck_lane_stops_beating_and_then_ends_its_worker(floor, monkeypatch):
    lease, worker, beats = Lease(0, serving=True), Leases(), []
    worker._leases[0] = lease

    def ask(query, *arguments):
        beats.extend(arguments[:1])
        return [(leases.WORKER_LOCKS, 0)]

    def beats_after(seconds):
        for _ in range(round(seconds / leases.RENEW_SECONDS)):
            worker.renew()
        return beats[-1] == [0]

    monkeypatch.setattr(worker, "_ask", ask)
    assert beats_after(1)
    assert not beats_after(2)
    lease.note_progress()
    assert beats_after(1)
    assert worker.stuck_lanes() == []
    beats_after(leases.STUCK_SECONDS)
    assert worker.stuck_lanes() == [0]


def test_a_dead_worker_swallows_no_request_and_strands_no_sender(floor):
    number, client = 1000 + secrets.randbelow(10**6), inbox.client()
    answered, stranded, later = (
        inbox.Request(f"reply:{number}:{place}", "XYZ", "", 0, [commands.Tick()]) for place in range(3)
    )
    client.rpush(inbox.inbox_key(number), encode(answered), encode(stranded))
    with closing(inbox.Inbox(number)) as dead, closing(inbox.Inbox(number)) as successor:
        assert dead.take(10) == [answered, stranded]
        dead.reply([(answered.reply_to, inbox.Reply([], "answered"))])
        assert dead.take(0) == []  # and it is left waiting
        client.rpush(inbox.inbox_key(number), encode(later))
        successor.release_abandoned()
        assert successor.take(10) == [later]
    assert [client.llen(request.reply_to) for request in (answered, stranded, later)] == [1, 1, 0]


def take_twice(lanes_inbox):
    assert lanes_inbox.take(0.1) == []
    lanes_inbox.take(0)


def test_a_lane_gives_up_on_a_redis_that_has_gone_silent(monkeypatch):
    monkeypatch.setattr(inbox, "_SILENCE_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        client = redis.Redis("127.0.0.1", port, protocol=2, driver_info=None)
        monkeypatch.setattr(inbox, "client", lambda: client)
        with closing(client), pytest.raises(redis.TimeoutError):
            take_twice(inbox.Inbox(0))


def test_floors_that_share_a_redis_server_do_not_hear_each_other():
    def group(url):
        with override_settings(REDIS_URL=url):
            return group_of("XYZ")

    assert group("redis://host") == group("redis://host/0") != group("redis://host/1")
