"""The matching task. It stays with its lane; whichever worker finds a lane unserved dispatches it again."""

import logging
import threading
import time
from typing import Any

import psycopg
import redis
from celery.signals import worker_ready, worker_shutting_down
from django import db
from kombu.exceptions import OperationalError

from fbms.celery import app
from fbms.trading import lane
from fbms.trading.leases import Leases
from fbms.trading.writer import Superseded

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 0.25
_OUTAGES = (Superseded, redis.RedisError, psycopg.OperationalError, db.OperationalError)
_leases = Leases()


def lane_queue(number: int) -> str:
    return f"lane.{number}"


@app.task
def serve_lane(number: int) -> None:
    if lease := _leases.acquire(number):
        try:
            lane.serve(lease)
        except _OUTAGES as error:
            logger.warning("Lane %d stopped: %r", number, error)
        finally:
            _leases.release(lease)


@worker_ready.connect
def _start_watching(**_: Any) -> None:
    if lane_queue(0) in app.amqp.queues.consume_from:
        threading.Thread(target=_watch, name="lane watch", daemon=True).start()


@worker_shutting_down.connect
def _stop_serving(**_: Any) -> None:
    _leases.close()


def _watch() -> None:
    while True:
        for number in _leases.renew():
            try:
                serve_lane.apply_async([number], queue=lane_queue(number), retry=False)
            except (OperationalError, redis.RedisError, OSError) as error:
                logger.warning("Cannot dispatch lane %d: %s", number, error)
                break
        time.sleep(_WATCH_SECONDS)
