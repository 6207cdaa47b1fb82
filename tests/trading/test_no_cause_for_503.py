"""What a healthy floor lives through with no command refused."""

import os
import signal

import pytest
from django.db import connection, transaction

from fbms.engine.commands import Configure
from fbms.trading import health
from fbms.trading.leases import LANE_LOCKS
from fbms.trading.models import LaneBeat
from fbms.trading.redis_clients import client
from tests.support.client import entry, of_type
from tests.support.stack import eventually


def ask(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall()


def close_redis_connections():
    for kind in ("normal", "pubsub"):
        client().client_kill_filter(_type=kind, skipme=True)


def close_database_connections():
    """All at once, and only then waited for."""
    ask(
        "WITH told AS (SELECT array_agg(pid) FILTER (WHERE pg_terminate_backend(pid)) AS pids "
        "FROM pg_stat_activity "
        "WHERE backend_type = 'client backend' AND state = 'idle' AND pid <> pg_backend_pid()) "
        "SELECT pg_terminate_backend(pid, 10000) FROM told, unnest(pids) pid"
    )


@pytest.mark.parametrize("close", [close_redis_connections, close_database_connections])
def test_the_first_command_after_a_server_closed_its_idle_connections_is_answered(pit, close):
    """A lane may begin a chore on a connection just as it is closed. It then starts again, as it should."""
    with pit.broker.socket() as socket:
        for way in ("rest", "socket", "service"):
            pit.maker.quote(pit.call(30), "1.00", "1.10")
            socket.say("commands", commands={"type": "show", "symbol": pit.call(30)})
            socket.next("answer")
            close()
            order = entry("order", "buy", 1, pit.call(30), "1.10")
            if way == "socket":
                socket.say("commands", commands=order)
                assert of_type(socket.next("answer", "error")["events"], "trade")
            elif way == "rest":
                assert of_type(pit.broker.send("order", **order), "trade")
            else:
                assert pit.system(Configure())


def test_a_worker_paused_until_it_lost_its_locks_keeps_its_lanes(pit, floor):
    starts = floor.log("matching").count("Serving lane")
    os.kill(floor.pid("matching"), signal.SIGSTOP)
    try:
        eventually(lambda: not ask(f"SELECT 1 FROM pg_locks WHERE classid = {LANE_LOCKS}"))
    finally:
        os.kill(floor.pid("matching"), signal.SIGCONT)
    assert of_type(pit.broker.order("buy", 1, pit.call(30), "1.00"), "order_state")
    eventually(floor.healthy)
    assert floor.log("matching").count("Serving lane") == starts


def test_a_dead_workers_last_beat_does_not_vouch_for_the_one_that_has_its_lock(floor):
    with transaction.atomic():
        LaneBeat.objects.filter(lane=0).update(session=1)
        assert 0 in health.unserved_lanes()
        transaction.set_rollback(True)
