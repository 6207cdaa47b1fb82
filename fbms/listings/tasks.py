from fbms.celery import app
from fbms.listings import trading_day


@app.task
def keep_days() -> None:
    trading_day.keep_days()
