"""A matching worker's Prometheus metrics."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import redis
from django.conf import settings
from prometheus_client import Counter, Gauge, Histogram, start_http_server

from fbms.common import clock
from fbms.trading import disk, inbox
from fbms.trading.redis_clients import client

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5)

LATENCY = Histogram("fbms_request_seconds", "From posted to committed and answered", buckets=_SECONDS)
TIMER_LATENESS = Histogram("fbms_timer_lateness_seconds", "From a timer's time to its tick", buckets=_SECONDS)
COMMANDS = Counter("fbms_commands", "Commands served", ["lane"])
BACKLOG = Gauge("fbms_backlog_requests", "Requests taken from the inbox and not yet served", ["lane"])
INBOX = Gauge("fbms_inbox_requests", "Requests waiting in Redis", ["lane"])
FAILING = Gauge("fbms_failing", "1 while the health check names this part", ["part"])
DISK_FREE = Gauge("fbms_disk_free_bytes", "Free on the database's disk, if FBMS_DATA_DISK names it")


def note_served(lane: int, requests: Sequence[inbox.Request]) -> None:
    now = clock.steady()
    for request in requests:
        LATENCY.observe((now - request.sent_at) / clock.SECOND)
    COMMANDS.labels(lane).inc(sum(len(request.commands) for request in requests))


def serve(address: str) -> None:
    host, _, port = address.rpartition(":")
    for lane in range(settings.LANES):
        INBOX.labels(lane).set_function(partial(_inbox_depth, lane))
    DISK_FREE.set_function(lambda: float("nan") if (free := disk.free_bytes()) is None else free)
    start_http_server(int(port), host or "127.0.0.1")


def _inbox_depth(lane: int) -> float:
    try:
        depth: Any = client().llen(inbox.inbox_key(lane))
    except redis.RedisError:
        return float("nan")
    return float(depth)
