"""Whether the floor is well, and if not, which part is at fault."""

from contextlib import suppress

import redis
from django import db
from django.conf import settings

from fbms.trading import disk
from fbms.trading.leases import SERVED_LANES
from fbms.trading.models import PartStatus
from fbms.trading.redis_clients import client

PARTS = ("database", "redis", "worker", "disk", "jobs", "day")
_PING_SECONDS = 2
_NO_ROOM, _NO_ROOM_SECONDS = "fbms:no room", 10


def failing_parts() -> list[str]:
    """Any of `PARTS`."""
    failing = [*trading_faults(), *disk_faults()]
    if "database" not in failing:
        with suppress(db.Error):
            failing += (
                PartStatus.objects.filter(failing=True).order_by("-part").values_list("part", flat=True)
            )
    return failing


def trading_faults() -> list[str]:
    """Any of `database`, `redis` and `worker`: without one of these, no command is taken."""
    failing = []
    try:
        client(socket_timeout=_PING_SECONDS).ping()
    except redis.RedisError:
        failing.append("redis")
    try:
        if unserved_lanes():
            failing.append("worker")
    except db.Error:
        failing.append("database")
    return failing


def disk_faults() -> list[str]:
    with suppress(redis.RedisError):
        if client(socket_timeout=_PING_SECONDS).exists(_NO_ROOM):
            return ["disk"]
    return ["disk"] if disk.is_full() else []


def note_no_room() -> None:
    """For a database on a disk that we cannot see, which has just said that it is full."""
    client().set(_NO_ROOM, 1, ex=_NO_ROOM_SECONDS)


def note_part(part: str, failing: bool) -> None:
    if not PartStatus.objects.filter(part=part, failing=failing).exists():
        PartStatus.objects.update_or_create(part=part, defaults={"failing": failing})


def unserved_lanes() -> list[int]:
    with db.connection.cursor() as cursor:
        cursor.execute(SERVED_LANES)
        served = {lane for (lane,) in cursor.fetchall()}
    return [lane for lane in range(settings.LANES) if lane not in served]
