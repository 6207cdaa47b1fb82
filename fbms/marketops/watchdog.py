"""Each matching worker watches what cannot report its own failure: the jobs, the disk and the clock."""

import logging
import time
from collections.abc import Callable
from typing import NoReturn

from django import db
from django.db.models import F

from fbms.alerts.models import Alert
from fbms.alerts.raising import note_once, raise_alert
from fbms.celery import QUEUE_ERRORS
from fbms.common import clock
from fbms.marketops import adjusting, trading_day
from fbms.marketops.scheduler import jobs_waiting
from fbms.trading import class_clock, disk, health, metrics
from fbms.trading.models import PartStatus

logger = logging.getLogger(__name__)
LOOK_SECONDS = 1
# Counted in looks that reached both servers, so that no other outage is taken for the jobs' silence.
STAND_IN_AFTER_LOOKS = 5
JOBS_STOPPED_AFTER_LOOKS = 15
# The jobs start last, and may wait for a demo's set-up.
FIRST_JOB_WITHIN_LOOKS = 120
_ENDED = "ended"
_STEP_WORTH_TELLING = 2 * clock.SECOND


def note_jobs_running() -> None:
    if not PartStatus.objects.filter(part="jobs").update(runs=F("runs") + 1, failing=False):
        PartStatus.objects.get_or_create(part="jobs")


class Watchdog:
    def __init__(self) -> None:
        self._runs: int | None = None
        self._silent_looks = 0
        self._clock_offset = clock.now() - clock.steady()
        self._has_seen_a_job = False
        self._lasting: dict[str, bool] = {}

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
        if runs != self._runs:
            self._has_seen_a_job |= self._silent_looks > 0 or self._runs is not None
            self._runs, self._silent_looks = runs, 0
            if self._has_seen_a_job:
                self._tell("jobs_stopped", "", "The jobs are running again.")
            return
        self._silent_looks += 1
        patience = JOBS_STOPPED_AFTER_LOOKS if self._has_seen_a_job else FIRST_JOB_WITHIN_LOOKS
        if self._silent_looks >= patience:
            # A floor that has never run them is still being set up, and does not fail its health check.
            PartStatus.objects.filter(part="jobs", runs=runs or 0, failing=False).update(failing=True)
            self._tell("jobs_stopped", f"{culprit}, so surveillance and imports have stopped.")
        if self._silent_looks >= STAND_IN_AFTER_LOOKS:
            trading_day.keep_days()
            adjusting.apply_due()  # a class waits for that to open

    def look_at_the_disk(self) -> None:
        room, full = disk.free_bytes(), bool(health.disk_faults())
        free = "" if room is None else f" It has {room // disk.MIB:,} MiB free."
        if room is not None:
            self._tell(
                "disk_low",
                f"The database's disk is filling up.{free}" * disk.is_low(),
                f"Room has been made.{free}",
            )
        # A worker that cannot see the disk can only end what it has seen begin.
        if full or room is not None or self._lasting.get("disk_full"):
            self._tell(
                "disk_full",
                f"The database's disk is full, and orders are refused.{free}" * full,
                "Orders are taken again.",
            )

    def look_at_the_clock(self) -> None:
        offset = clock.now() - clock.steady()
        if abs(step := offset - self._clock_offset) >= _STEP_WORTH_TELLING:
            stepped = f"{'forward' if step > 0 else 'back'} by {round(abs(step) / clock.SECOND):,} s"
            message = (
                f"A matching worker's clock stepped {stepped}. If that lasts, recorded times may be off."
            )
            raise_alert("clock_stepped", f"{stepped} {clock.now() // (60 * clock.SECOND)}", message)
        self._clock_offset = offset
        class_clock.MACHINE.offset()  # so that it times the step even while nothing trades

    def _tell(self, kind: str, fault: str, ending: str = "") -> None:
        """One alert each time that a fault begins, however many workers see it, and a note when it ends."""
        if self._lasting.get(kind) != bool(fault):
            alerts = Alert.objects.filter(kind=kind)
            if fault:
                raise_alert(kind, f"episode {alerts.filter(notes__key=_ENDED).count() + 1}", fault)
            else:
                note_once(alerts.exclude(notes__key=_ENDED), _ENDED, ending)
            self._lasting[kind] = bool(fault)


def _carefully(look: Callable[[], None]) -> None:
    try:
        look()
    except (db.OperationalError, db.InterfaceError, *QUEUE_ERRORS):
        pass  # the health check says so, and the lanes log it
    except Exception:
        logger.exception("The watchdog failed in %s", look.__name__)
    finally:
        db.connection.close()
