from fbms.celery import app, one_at_a_time
from fbms.listings import importing, trading_day, uploads


@app.task
@one_at_a_time
def keep_days() -> None:
    trading_day.keep_days()


@app.task
def work_on_chain_files() -> None:
    """Sent after each upload, and on a schedule in case that message or its worker was lost."""
    uploads.read_uploads()
    importing.finish_imports()
