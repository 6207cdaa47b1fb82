"""The FIX service that serves holds an advisory lock, and any other waits for it."""

from django.db import connection

from fbms.trading.leases import WORKER_LOCKS

SERVICE_LOCK = WORKER_LOCKS + 1

_HELD = f"""
SELECT FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = {SERVICE_LOCK}
AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


def is_running() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(_HELD)
        return bool(cursor.rowcount)
