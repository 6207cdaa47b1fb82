"""Whether the floor can trade, and if not, which part is at fault."""

from typing import Any

import redis
from django import db
from django.conf import settings

from fbms.common import clock
from fbms.trading import inbox
from fbms.trading.leases import HELD_LOCKS, LANE_LOCKS, SILENCE_SECONDS
from fbms.trading.models import LaneBeat

_PING_SECONDS = 2


def failing_parts() -> list[str]:
    """Any of `database`, `redis` and `worker`."""
    failing = []
    try:
        inbox.client(socket_timeout=_PING_SECONDS).ping()
    except redis.RedisError:
        failing.append("redis")
    try:
        drop_broken_connections()
        if unserved_lanes():
            failing.append("worker")
    except db.Error:
        failing.append("database")
    return failing


def drop_broken_connections() -> None:
    """After the database restarts, the pool would find them one by one, pausing longer after each."""
    connection: Any = db.connection
    if not connection.pool.closed:
        connection.pool.check()


def unserved_lanes() -> list[int]:
    with db.connection.cursor() as cursor:
        cursor.execute(HELD_LOCKS)
        locked = {lane for space, lane in cursor.fetchall() if space == LANE_LOCKS}
    recent = LaneBeat.objects.filter(at__gt=clock.now() - SILENCE_SECONDS * clock.SECOND)
    served = locked.intersection(recent.values_list("lane", flat=True))
    return [lane for lane in range(settings.LANES) if lane not in served]
