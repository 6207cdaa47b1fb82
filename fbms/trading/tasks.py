"""The matching task. It stays with its lane; whichever worker finds a lane unserved dispatches it again."""

import logging
import os
import sys
import threading
import time
import traceback
from typing import Any, NoReturn

from celery.signals import worker_ready, worker_shutting_down

from fbms.celery import QUEUE_ERRORS, app
from fbms.trading import lane
from fbms.trading.leases import RENEW_SECONDS, Leases
from fbms.trading.server_faults import SERVER_FAULTS

logger = logging.getLogger(__name__)

_leases = Leases()


def lane_queue(number: int) -> str:
    return f"lane.{number}"


def is_matching_worker() -> bool:
    return lane_queue(0) in app.amqp.queues.consume_from


@app.task
def serve_lane(number: int) -> None:
    if lease := _leases.acquire(number):
        try:
            lane.serve(lease)
        except SERVER_FAULTS as error:
            logger.warning("Lane %d stopped: %r", number, error)
        finally:
            _leases.release(lease)


@worker_ready.connect
def _start_watching(**_: Any) -> None:
    if is_matching_worker():
        threading.Thread(target=_watch, name="lane watch", daemon=True).start()


@worker_shutting_down.connect
def _stop_serving(**_: Any) -> None:
    _leases.close()


def _watch() -> None:
    while True:
        try:
            for number in _leases.renew():
                serve_lane.apply_async([number], queue=lane_queue(number), retry=False)
        except QUEUE_ERRORS as error:
            logger.warning("Cannot dispatch a lane: %s", error)
        except Exception:
            logger.exception("Cannot watch the lanes")
        if stuck := _leases.stuck_lanes():
            _give_up(stuck)
        time.sleep(RENEW_SECONDS)


def _give_up(stuck: list[int]) -> NoReturn:
    """A thread cannot be stopped, and all that was answered is committed, so the worker ends."""
    stacks = ["".join(traceback.format_stack(frame)) for frame in sys._current_frames().values()]
    logger.critical("Ending, as lanes %s are stuck. The threads are at:\n%s", stuck, "\n".join(stacks))
    os._exit(1)
