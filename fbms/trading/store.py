"""The worker's two round trips per round: one to look things up, and one to commit."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import msgspec
import psycopg
from django.conf import settings
from django.db import connection
from django.db.models import Model

from fbms.common.sockets import was_hung_up
from fbms.engine.codec import encode
from fbms.trading.firm_limits import FirmLimits
from fbms.trading.models import BookState, ForgottenBook
from fbms.trading.projection import REPLACED_BY, Row

# Plans are made once, perhaps on empty tables, and must still use the indexes when those are full.
PLANNING = {"enable_seqscan": "off", "jit": "off", "plan_cache_mode": "force_generic_plan"}

_LOOK_UP = """
WITH wanted AS (SELECT json_array_elements_text(%(keys)s::json) AS key)
SELECT json_build_array(
    (SELECT coalesce(json_object_agg(request_key, json_build_array(request_hash, events, day)), '{}')
     FROM trading_journalentry
     WHERE request_key <> ''
       AND request_key = ANY(ARRAY(SELECT json_array_elements_text(%(requests)s::json)))),
    (SELECT coalesce(json_agg(json_build_array(key, underlying, first_number, day)), '[]')
     FROM (SELECT key, underlying, first_number, day FROM trading_order
           UNION ALL SELECT key, underlying, first_number, day FROM trading_ticket
           UNION ALL SELECT key, underlying, first_number, day FROM trading_cross
           UNION ALL SELECT key, underlying, first_number, day FROM trading_retiredid) used
     WHERE key = ANY(ARRAY(SELECT key FROM wanted))),
    (SELECT coalesce(json_object_agg(code, json_build_array(max_quantity, max_premium_cents)), '{}')
     FROM members_firm WHERE code = ANY(ARRAY(SELECT json_array_elements_text(%(firms)s::json)))),
    (SELECT coalesce(json_agg(code), '[]') FROM members_firm WHERE stopped)
)::text
"""


class Answered(NamedTuple):
    request_hash: str
    events: str
    day: date | None


class UsedId(NamedTuple):
    key: str
    underlying: str
    first_number: int
    day: date | None


class Known(NamedTuple):
    answers: dict[str, Answered]
    used_ids: list[UsedId]
    firms: dict[str, FirmLimits]
    stopped: set[str] | None = None  # None if nothing was looked up


_decode_known = msgspec.json.Decoder(Known).decode


def connection_options(purpose: str) -> dict[str, Any]:
    return {
        "autocommit": True,
        "connect_timeout": 3,
        "client_encoding": "UTF8",  # a cluster made with no locale would give bytes
        "application_name": f"fbms {purpose}",
        "tcp_user_timeout": 5000,
        "keepalives_idle": 5,
        "keepalives_interval": 1,
    }


def connect(purpose: str, **options: str) -> psycopg.Connection[Any]:
    """A connection outside Django's pool, for a thread that keeps it."""
    database = psycopg.connect(settings.DATABASE_URL, **connection_options(purpose))
    for name, value in options.items():
        database.execute("SELECT set_config(%s, %s, false)", [name, value])
    return database


class Store:
    def __init__(self, purpose: str) -> None:
        self._purpose = purpose
        self._connect()

    def reconnect_if_hung_up(self) -> bool:
        """True if it did. The server may then be another, with less than we committed."""
        if hung_up := was_hung_up(self._database):
            self._database.close()
            self._connect()
        return hung_up

    def _connect(self) -> None:
        self._database = connect(self._purpose, idle_session_timeout="0", **PLANNING)

    def close(self) -> None:
        self._database.close()

    def look_up(
        self, keys: Collection[str], requests: Collection[str] = (), firms: Collection[str] = ()
    ) -> Known:
        if not (keys or requests or firms):
            return Known({}, [], {})
        lists = {"keys": keys, "requests": requests, "firms": firms}
        arguments = {name: encode(values).decode() for name, values in lists.items()}
        [(text,)] = self._database.execute(_LOOK_UP, arguments, prepare=True).fetchall()
        return _decode_known(text)

    def commit(self, tables: dict[type[Model], list[Row]]) -> None:
        """One statement, so a worker frozen half way through holds no locks."""
        models = sorted(tables, key=lambda model: model.__name__)  # so that few statements are ever prepared
        shape = tuple((model, tuple(tables[model][0])) for model in models)
        arguments = [encode(tables[model]).decode() for model in models]
        self._database.execute(_insert_all(shape), arguments, prepare=True)


@cache
def _insert_all(shape: tuple[tuple[type[Model], tuple[str, ...]], ...]) -> bytes:
    inserts = (f"t{place} AS ({_insert(*table)})" for place, table in enumerate(shape))
    return f"WITH {', '.join(inserts)} SELECT".encode()


def _insert(model: type[Model], columns: tuple[str, ...]) -> str:
    if model is ForgottenBook:
        forgotten = "ARRAY(SELECT symbol FROM json_to_recordset(%s::json) AS given(symbol text))"
        return f"DELETE FROM {BookState._meta.db_table} WHERE symbol = ANY({forgotten})"
    return insert_from_json(model, columns, REPLACED_BY.get(model, ()))


def insert_from_json(model: type[Model], columns: Sequence[str], replaced_by: Sequence[str] = ()) -> str:
    """The rows are one JSON list. Nested JSON reaches its text column exactly as it was encoded."""
    types = {field.attname: field.db_type(connection) for field in model._meta.fields}
    names = ", ".join(f'"{name}"' for name in columns)
    typed = ", ".join(f'"{name}" {types[name]}' for name in columns)
    insert = (
        f"INSERT INTO {model._meta.db_table} ({names}) "
        f"SELECT {names} FROM json_to_recordset(%s::json) AS given({typed})"
    )
    if not replaced_by:
        return insert
    kept = (*replaced_by, "first_number")
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in columns if name not in kept)
    return f"{insert} ON CONFLICT ({', '.join(replaced_by)}) DO UPDATE SET {changes}"
