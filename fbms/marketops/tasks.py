import threading
import time
from typing import Any

from celery.signals import worker_ready

from fbms.celery import app, one_at_a_time
from fbms.marketops import adjusting, bells, importing, roots, trading_day, uploads, watchdog
from fbms.trading.tasks import is_matching_worker

_WAIT_FOR_THE_BELL_SECONDS = 2


# Queued messages name their task, so the names stay as they were released.
@app.task(name="fbms.listings.tasks.keep_days")
@one_at_a_time
def keep_days() -> None:
    trading_day.keep_days()
    # The next run could be up to a second late for it.
    if (seconds := bells.seconds_to_the_bell()) is not None and seconds < _WAIT_FOR_THE_BELL_SECONDS:
        time.sleep(seconds)
        trading_day.keep_days()


@app.task(name="fbms.listings.tasks.work_on_chain_files")
def work_on_chain_files() -> None:
    """Sent after each upload, and on a schedule in case that message or its worker was lost."""
    uploads.read_uploads()
    importing.finish_imports()


@app.task
@one_at_a_time
def apply_adjustments() -> None:
    adjusting.apply_due()


@app.task
@one_at_a_time
def specify_usual_roots() -> None:
    roots.specify_usual_roots()


@app.task
def note_jobs_running() -> None:
    watchdog.note_jobs_running()


@worker_ready.connect
def _start_the_watchdog(**_: Any) -> None:
    if is_matching_worker():
        threading.Thread(target=watchdog.Watchdog().run, name="watchdog", daemon=True).start()
