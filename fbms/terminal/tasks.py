from fbms.celery import app, one_at_a_time
from fbms.terminal import quote_leases


@app.task
@one_at_a_time
def reap_quote_leases() -> None:
    quote_leases.reap()
