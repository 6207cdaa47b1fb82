"""Each matching worker watches what cannot report its own failure: the jobs, the disk and the clock."""

import logging
import time
from collections.abc import Callable
from typing import NoReturn

from django import db
from django.db.models import F

from fbms.alerts.raising import raise_alert
from fbms.celery import QUEUE_ERRORS
from fbms.common import clock
from fbms.marketops import trading_day
from fbms.marketops.scheduler import jobs_waiting
from fbms.trading import disk, health, metrics
from fbms.trading.models import PartStatus

logger = logging.getLogger(__name__)
LOOK_SECONDS = 1
# Counted in looks that reached both servers, so that no other outage is taken for the jobs' silence.
STAND_IN_AFTER_LOOKS = 5
JOBS_STOPPED_AFTER_LOOKS = 15
_STEP_WORTH_TELLING = 2 * clock.SECOND


def note_jobs_running() -> None:
    if not PartStatus.objects.filter(part="jobs").update(runs=F("runs") + 1, failing=False):
        PartStatus.objects.get_or_create(part="jobs")


class Watchdog:
    def __init__(self) -> None:
        self._runs: int | None = None
        self._silent_looks = 0
        self._clock_offset = clock.now() - clock.steady()
        self._disk_told = ""

    def run(self) -> NoReturn:
        while True:
            time.sleep(LOOK_SECONDS)
            for look in (
                self.report_health,
                self.look_at_the_disk,
                self.look_at_the_clock,
                self.look_at_the_jobs,
            ):
                _carefully(look)

    def report_health(self) -> None:
        failing = health.failing_parts()
        for part in health.PARTS:
            metrics.FAILING.labels(part).set(part in failing)

    def look_at_the_jobs(self) -> None:
        """The day is too important to wait for them, so it is kept from here meanwhile."""
        runs = PartStatus.objects.filter(part="jobs").values_list("runs", flat=True).first()
        culprit = (
            "No jobs worker takes the scheduled jobs" if jobs_waiting() else "The scheduler sends no jobs"
        )
        self._runs, self._silent_looks = runs, self._silent_looks + 1 if runs == self._runs else 0
        if self._silent_looks >= JOBS_STOPPED_AFTER_LOOKS:
            # A floor that has never run them is still being set up, and does not fail its health check.
            PartStatus.objects.filter(part="jobs", runs=runs or 0, failing=False).update(failing=True)
            message = f"{culprit}, so surveillance, imports and pull on disconnect have stopped."
            raise_alert("jobs_stopped", f"after run {runs}", message)
        if self._silent_looks >= STAND_IN_AFTER_LOOKS:
            trading_day.keep_days()

    def look_at_the_disk(self) -> None:
        kind = "disk_full" if health.disk_faults() else "disk_low" if disk.is_low() else ""
        if kind and kind != self._disk_told:
            free = "" if (room := disk.free_bytes()) is None else f" It has {room // disk.MIB:,} MiB free."
            state = (
                "is full, and only cancels and halts are taken" if kind == "disk_full" else "is filling up"
            )
            raise_alert(kind, _this("%H"), f"The database's disk {state}.{free}")
        self._disk_told = kind

    def look_at_the_clock(self) -> None:
        offset = clock.now() - clock.steady()
        if abs(step := offset - self._clock_offset) >= _STEP_WORTH_TELLING:
            stepped = f"{'forward' if step > 0 else 'back'} by {round(abs(step) / clock.SECOND):,} s"
            message = f"A matching worker's clock stepped {stepped}. Times on record may be off by as much."
            raise_alert("clock_stepped", f"{stepped} {_this('%H:%M')}", message)
        self._clock_offset = offset


def _this(period: str) -> str:
    """So that several workers raise one alert."""
    return f"{clock.to_datetime(clock.now()):%F {period}}"


def _carefully(look: Callable[[], None]) -> None:
    try:
        look()
    except (db.OperationalError, db.InterfaceError, *QUEUE_ERRORS):
        pass  # the health check says so, and the lanes log it
    except Exception:
        logger.exception("The watchdog failed in %s", look.__name__)
    finally:
        db.connection.close()
