"""Celery beat's scheduler. Its own goes by the time of day, and so stalls or skips when clocks disagree."""

import logging
import time
from typing import Any

from celery import beat
from django.conf import settings

from fbms.celery import QUEUE_ERRORS
from fbms.trading.redis_clients import client

logger = logging.getLogger(__name__)
_LOOK_SECONDS = 0.25


def jobs_waiting() -> int:
    waiting: Any = client().llen(settings.CELERY_TASK_DEFAULT_QUEUE)
    return int(waiting)


class Scheduler(beat.Scheduler):
    """It adds nothing to a queue that nobody is emptying, so no task piles up, and none needs to expire."""

    def setup_schedule(self) -> None:
        self._due = dict.fromkeys(settings.JOBS, 0.0)

    def tick(self, *_: Any, **__: Any) -> float:
        now = time.monotonic()
        try:
            due = [task for task, at in self._due.items() if at <= now]
            if due and jobs_waiting() < len(self._due):
                for task in due:
                    self.app.send_task(task, retry=False)
                    self._due[task] = now + settings.JOBS[task]
        except QUEUE_ERRORS as error:
            logger.warning("Cannot start the jobs: %s", error)
            return 1
        return max(min(self._due.values()) - time.monotonic(), _LOOK_SECONDS)
