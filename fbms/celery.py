"""The Celery app. Tasks are in each Django app's `tasks` module."""

import sys
import threading
from collections.abc import Callable
from functools import wraps

import redis
from celery import Celery
from kombu.exceptions import OperationalError

QUEUE_ERRORS = (OperationalError, redis.RedisError, OSError)

_import_path = [*sys.path]
app = Celery("fbms")
sys.path[:] = _import_path  # Celery puts the current folder first, where any file could shadow a package
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def one_at_a_time(task: Callable[[], None]) -> Callable[[], None]:
    """Skip a run while this worker is still on the last, so that waits for a dead lane take one thread."""
    running = threading.Lock()

    @wraps(task)
    def run() -> None:
        if running.acquire(blocking=False):
            try:
                task()
            finally:
                running.release()

    return run
