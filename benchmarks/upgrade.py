"""How long `fbms migrate` takes on the tables of release 0.1.0, with ten million rows.

They are made in a scratch schema, from copies of a simulated class's history under other names.
"""

import os
from typing import Any

from django.db import connection
from psycopg.conninfo import make_conninfo

from benchmarks.audit import COPIED, of_class, simulate
from benchmarks.wire import Figure, seconds_of
from fbms.listings.models import Series
from tests.support.pit import Pit
from tests.support.stack import fbms

_RELEASED_APPS = ("members", "listings", "trading", "terminal", "oversight")


def measure(url: str, scale: float = 1.0) -> list[Figure]:
    with Pit(url) as pit, connection.cursor() as cursor:
        simulate(pit, round(20_000 * scale))
        cursor.execute("CREATE SCHEMA released")
        try:
            for app in _RELEASED_APPS:
                _migrate(app, "0001_initial")
            rows = copies = 0
            while rows < 10_000_000 * scale:
                copies += 1
                rows += sum(_copy(cursor, model, pit.underlying, f"U{copies}") for model in (*COPIED, Series))
            cursor.execute("CHECKPOINT")
            idle = seconds_of(lambda: _migrate("members", "0001_initial"))
            seconds = seconds_of(_migrate)
        finally:
            cursor.execute("DROP SCHEMA released CASCADE")
    return [
        (f"Upgrading {rows:,} rows from release 0.1.0, s", seconds, ""),
        ("The same / a migration with nothing to do", seconds / idle, ""),
    ]


def _migrate(*target: str) -> None:
    scratch = make_conninfo(os.environ["DATABASE_URL"], options="-c search_path=released")
    done = fbms("migrate", *target, env=os.environ | {"DATABASE_URL": scratch})
    assert done.returncode == 0, done.stderr


def _copy(cursor: Any, model: Any, underlying: str, name: str) -> int:
    table = model._meta.db_table
    cursor.execute(
        "SELECT quote_ident(column_name), data_type = 'text' FROM information_schema.columns "
        "WHERE table_schema = 'released' AND table_name = %s AND column_name <> 'id'",
        [table],
    )
    values = {
        column: f"replace({column}, '{underlying}', '{name}')" if is_text else column
        for column, is_text in cursor.fetchall()
    }
    cursor.execute(
        f"INSERT INTO released.{table} ({', '.join(values)}) "
        f"SELECT {', '.join(values.values())} FROM {table} WHERE {of_class(model, underlying)}"
    )
    return cursor.rowcount
