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
from fbms.engine.codec import decode_events, encode
from fbms.engine.machine import Engine
from fbms.trading import checkpoints, inbox, lane, leases, loaded_classes, redis_clients
from fbms.trading.backlog import Backlog
from fbms.trading.leases import Leases, fair_share
from fbms.trading.models import JournalEntry
from fbms.trading.publishing import channel_of
from fbms.trading.store import Store, connect
from tests.support.own_lane import Clocks, OwnLane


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

    Clocks(monkeypatch).let_pass(loaded_classes.RETRY_SECONDS)
    assert configure(own, *classes) == [True, True]
    kinds = JournalEntry.objects.filter(underlying=broken).order_by("number").values_list("kind", flat=True)
    assert [*kinds] == ["configure", "configure"]


def test_a_class_that_cannot_be_checkpointed_trades_on(own, classes, monkeypatch):
    monkeypatch.setattr(checkpoint, "save", lambda _: 1 / 0)
    monkeypatch.setattr(checkpoints, "MOST_SECONDS", 0)
    own.step(commands.EndDay(underlying=classes[0]))
    assert configure(own, *classes) == [True, True]


@pytest.fixture
def worker(floor, monkeypatch):
    """One that the floor's worker does not count, and the lanes in each of its beats."""
    monkeypatch.setattr(leases, "_HELD_LOCKS", f"SELECT {leases.WORKER_LOCKS}, 0, pg_backend_pid()")
    made, beats = Leases(), []
    monkeypatch.setattr(made, "_begin_session", lambda: connect("test"))
    monkeypatch.setattr(made, "_beat", lambda serving: beats.append([lease.lane for lease in serving]))
    made.renew()
    yield made, beats
    made._session.close()


def renew_for(worker, seconds):
    for _ in range(round(seconds / leases.RENEW_SECONDS)):
        worker.renew()


def test_a_stuck_lane_stops_beating_and_then_ends_its_worker(worker):
    (worker, beats), number = worker, 1000 + secrets.randbelow(10**4)
    lease = worker.acquire(number)
    lease.note_progress()
    renew_for(worker, 1)
    assert beats[-1] == [number]
    renew_for(worker, 2)
    assert beats[-1] == []
    lease.note_progress()
    renew_for(worker, 1)
    assert (beats[-1], worker.stuck_lanes()) == ([number], [])
    renew_for(worker, leases.STUCK_SECONDS)
    assert worker.stuck_lanes() == [number]


def test_a_lane_that_hangs_while_starting_never_beats_and_is_stuck(worker):
    (worker, beats), number = worker, 1000 + secrets.randbelow(10**4)
    worker.acquire(number)
    renew_for(worker, leases.STUCK_SECONDS + 1)
    assert (any(beats), worker.stuck_lanes()) == (False, [number])


@pytest.mark.parametrize("lanes", [1, 4, 5, 64])
def test_workers_shares_differ_by_one_at_most_and_cover_the_lanes(lanes):
    for count in range(1, 10):
        workers = [*range(100, 100 - count, -1)]
        shares = [fair_share(lanes, workers, each) for each in workers]
        assert sum(shares) == lanes
        assert max(shares) - min(shares) <= 1


def test_one_firms_flood_does_not_hold_back_anothers_cancel():
    backlog = Backlog()
    flood = [inbox.Request("", "FLOOD", [commands.Tick()] * 1000, place) for place in range(11)]
    cancel = inbox.Request("", "OTHER", [commands.Cancel(id="OTHER:1")], 11)
    assert [backlog.add(request) for request in (*flood, cancel)] == [True] * 10 + [False, True]
    assert backlog.next_round() == [flood[0], cancel]
    assert backlog.next_round() == [flood[1]]


def reply_keys(requests):
    return [request.reply_to for request in requests]


def test_a_dead_worker_swallows_no_request_and_strands_no_sender(floor):
    number, client = 1000 + secrets.randbelow(10**6), redis_clients.client()
    answered, stranded, later = (
        inbox.Request(f"reply:{number}:{place}", "", [commands.Tick()]) for place in range(3)
    )
    client.rpush(inbox.inbox_key(number), encode(answered), encode(stranded))
    with closing(inbox.Inbox(number)) as dead, closing(inbox.Inbox(number)) as successor:
        assert reply_keys(dead.take(10)) == reply_keys([answered, stranded])
        dead.reply([(answered.reply_to, inbox.Reply([], "answered"))])
        assert dead.take(0) == []  # and it is left waiting
        client.rpush(inbox.inbox_key(number), encode(later))
        successor.release_abandoned()
        assert reply_keys(successor.take(10)) == [later.reply_to]
    assert [client.llen(request.reply_to) for request in (answered, stranded, later)] == [1, 1, 0]


def take_thrice(lanes_inbox):
    assert lanes_inbox.take(0.1) == []
    assert lanes_inbox.take(0.1) == []  # it tries a new connection
    lanes_inbox.take(0)


def test_a_lane_gives_up_on_a_redis_that_has_gone_silent(monkeypatch):
    monkeypatch.setattr(inbox, "_SILENCE_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        client = redis.Redis("127.0.0.1", port, protocol=2, driver_info=None)
        monkeypatch.setattr(inbox, "client", lambda: client)
        with closing(client), pytest.raises(redis.TimeoutError):
            take_thrice(inbox.Inbox(0))


def test_floors_that_share_a_redis_server_do_not_hear_each_other():
    def group(url):
        with override_settings(REDIS_URL=url):
            return channel_of("XYZ")

    assert group("redis://host") == group("redis://host/0") != group("redis://host/1")


def test_classes_share_a_commit_and_no_id_though_one_of_them_raises(own, classes, monkeypatch):
    def order(name, own_id):
        terms = {"side": "buy", "quantity": 1, "price": "1.00", "symbol": f"{name}270115C00030000"}
        return commands.NewOrder(underlying=name, id=f"{classes[0]}:{own_id}", origin="firm", **terms)

    def refusals(*given):
        return [getattr(decode_events(reply.answers[0])[0], "reason", "") for reply in own.step(*given)]

    own.step(*(commands.List(underlying=name, symbols=[f"{name}270115C00030000"]) for name in classes))
    commits, commit, apply = [], Store.commit, Engine.apply
    monkeypatch.setattr(lane, "_COMMIT_EVERY", 600 * clock.SECOND)
    monkeypatch.setattr(Store, "commit", lambda *arguments: commits.append(commit(*arguments)))
    assert (refusals(*(order(name, "a") for name in classes)), len(commits)) == (["", "duplicate_id"], 1)

    monkeypatch.setattr(
        Engine, "apply", lambda engine, each: 1 / 0 if type(each) is commands.Halt else apply(engine, each)
    )
    poison = commands.Halt(underlying=classes[0])
    assert refusals(order(classes[0], "b"), poison, order(classes[1], "b")) == [
        "",
        "set_aside",
        "duplicate_id",
    ]
