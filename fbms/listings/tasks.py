from fbms.celery import app
from fbms.listings import importing, trading_day, uploads


@app.task
def keep_days() -> None:
    trading_day.keep_days()


@app.task
def work_on_chain_files() -> None:
    """Sent after each upload, and on a schedule in case that message or its worker was lost."""
    uploads.read_uploads()
    importing.finish_imports()
