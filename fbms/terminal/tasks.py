from fbms.celery import app
from fbms.terminal import quote_leases


@app.task
def reap_quote_leases() -> None:
    quote_leases.reap()
