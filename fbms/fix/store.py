"""The service's one database connection. It holds the service's lock, so only one service ever writes."""

import asyncio
from collections.abc import Collection, Mapping
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import django.db
import msgspec
import psycopg
from django.conf import settings
from django.db.models import Model

from fbms.connections import models
from fbms.connections.concerns import LEEWAY
from fbms.connections.service import SERVICE_LOCK
from fbms.engine.codec import encode
from fbms.engine.events import ClassState
from fbms.fix.lines import Lines, Numbers
from fbms.fix.orders import Order
from fbms.fix.reports import Report
from fbms.fix.tags import OF_THE_SESSION
from fbms.members.actors import CONNECTION_PREFIX
from fbms.trading.store import PLANNING, connection_options, insert_from_json

Row = dict[str, Any]
ROWS_AT_ONCE = 200
DATABASE_FAULTS = (psycopg.Error, django.db.Error)
_SILENCE = "10s"  # after which PostgreSQL takes the lock from a frozen service
_LOCK_EVERY_SECONDS = 0.25

_REPLACED_BY: dict[type[Model], tuple[str, ...]] = {
    models.Sequence: ("connection_id",),
    models.Told: ("key", "connection_id"),
    models.Alias: ("connection_id", "name"),
    models.Bookmark: ("underlying",),
}
_RELEASE = """
DELETE FROM connections_waiting WHERE id = ANY(ARRAY(SELECT json_array_elements_text(%s::json)::bigint))
"""
# A class with no bookmark starts where the first connection was made.
_JOURNAL = f"""
SELECT coalesce(json_agg(
    json_build_array(name, coalesce(through, start), looked_at = {ROWS_AT_ONCE}, coalesce(found, '[]'))
) FILTER (WHERE after IS DISTINCT FROM coalesce(through, start)), '[]')::text
FROM json_to_recordset(%(classes)s::json) AS wanted(name text, after bigint), LATERAL (
    SELECT coalesce(after, (
        SELECT number FROM trading_journalentry
        WHERE underlying = name AND at < (SELECT min(made_at) - {LEEWAY} FROM connections_connection)
        ORDER BY at DESC LIMIT 1
    ), 0) AS start OFFSET 0
) beginning, LATERAL (
    SELECT max(number) AS through, count(*) AS looked_at,
        json_agg(json_build_array(number, command, events) ORDER BY number)
        FILTER (WHERE sender ^@ '{CONNECTION_PREFIX}' OR events LIKE ANY(%(marks)s::text[])) AS found
    FROM (
        SELECT number, sender, command, events FROM trading_journalentry
        WHERE underlying = name AND number > start ORDER BY number LIMIT {ROWS_AT_ONCE}
    ) page
) reading
"""
_OPEN_ORDERS = "SELECT connection_id, state FROM connections_told WHERE live"
_OPEN_NAMES = """
SELECT connection_id, name, key FROM connections_alias JOIN (
    SELECT connection_id, key, state::json->>'name' AS name FROM connections_told WHERE live
) open USING (connection_id, name, key)
"""
_HAVE_WAITING = """
SELECT id FROM connections_connection own
WHERE EXISTS (SELECT FROM connections_waiting WHERE connection_id = own.id)
"""
_WAITING = f"""
SELECT id, kind, body, key FROM connections_waiting WHERE connection_id = %s ORDER BY id LIMIT {ROWS_AT_ONCE}
"""
_SENT = f"""
SELECT number, at, kind, text FROM connections_message
WHERE outgoing AND connection_id = %s AND run = %s AND number BETWEEN %s AND %s AND kind <> ALL(%s)
ORDER BY number LIMIT {ROWS_AT_ONCE}
"""
_NUMBERS = f"SELECT {', '.join(Numbers.__struct_fields__)} FROM connections_sequence"


class Journalled(NamedTuple):
    number: int
    command: str
    events: str


class Page(NamedTuple):
    """A class's next rows: all were looked at `through` this number, and these `rows` may concern us."""

    underlying: str
    through: int
    has_more: bool
    rows: list[Journalled]


class Sent(NamedTuple):
    number: int
    at: int
    kind: str
    text: str


_decode_pages = msgspec.json.Decoder(list[Page]).decode
_decode_order = msgspec.json.Decoder(Order).decode
_decode_class_state = msgspec.json.Decoder(ClassState).decode


class Store:
    def __init__(self, database: psycopg.AsyncConnection[Any]) -> None:
        self._database = database

    @classmethod
    async def connect(cls) -> "Store":
        return cls(await psycopg.AsyncConnection.connect(settings.DATABASE_URL, **connection_options("fix")))

    async def take_the_lock(self) -> None:
        for setting in (PLANNING | {"idle_session_timeout": _SILENCE}).items():
            await self._all("SELECT set_config(%s, %s, false)", *setting)
        while await self._all(f"SELECT pg_try_advisory_lock({SERVICE_LOCK}, 0)") != [(True,)]:
            await asyncio.sleep(_LOCK_EVERY_SECONDS)

    async def close(self) -> None:
        await self._database.close()

    async def load(self, lines: Lines) -> dict[str, int]:
        """Puts back what each line had. Gives the bookmarks."""
        for row in await self._all(_NUMBERS):
            lines.by_id[row[0]].numbers = Numbers(*row)
        for own, state in await self._all(_OPEN_ORDERS):
            order = _decode_order(state)
            lines.by_id[own].orders[order.key] = order
        for own, name, key in await self._all(_OPEN_NAMES):
            lines.by_id[own].keys[name] = key
        for (own,) in await self._all(_HAVE_WAITING):
            lines.by_id[own].has_waiting = True
        return dict(await self._all("SELECT underlying, number FROM connections_bookmark"))

    async def journal(self, after: Mapping[str, int | None], marks: list[str]) -> list[Page]:
        """A page for each class that has moved."""
        classes = encode([{"name": name, "after": number} for name, number in after.items()]).decode()
        given = {"classes": classes, "marks": [f"%{mark}%" for mark in marks]}
        [(text,)] = await (await self._database.execute(_JOURNAL, given, prepare=True)).fetchall()
        return _decode_pages(text)

    async def commit(self, tables: Mapping[type[Model], Collection[Row]], released: list[int]) -> None:
        """One statement, so reports, their numbers and the bookmarks are saved together or not at all."""
        filled = [(model, rows) for model, rows in tables.items() if rows]
        shape = tuple((model, tuple(next(iter(rows)))) for model, rows in filled)
        arguments = [*([*rows] for _, rows in filled), *([released] if released else [])]
        texts = [encode(each).decode() for each in arguments]
        await self._database.execute(_statement(shape, bool(released)), texts, prepare=True)

    async def order(self, connection: int, key: str) -> Order | None:
        query = "SELECT state FROM connections_told WHERE connection_id = %s AND key = %s"
        return next((_decode_order(state) for (state,) in await self._look_up(query, connection, key)), None)

    async def key_named(self, connection: int, name: str) -> str | None:
        query = "SELECT key FROM connections_alias WHERE connection_id = %s AND name = %s"
        return next((key for (key,) in await self._look_up(query, connection, name)), None)

    async def place_of(self, request_key: str) -> dict[str, int]:
        """The class and number of a request, if it is in the journal."""
        query = (
            "SELECT underlying, number FROM trading_journalentry WHERE request_key <> '' AND request_key = %s"
        )
        return dict(await self._look_up(query, request_key))

    async def request_in(self, message_id: str, request_keys: list[str]) -> str | None:
        """The one of these that came in that message, if it is in the journal."""
        query = """
            SELECT request_key FROM trading_journalentry
            WHERE request_key <> '' AND request_key = ANY(%s) AND strpos(command, %s) > 0
        """
        mark = f'"message_id":"{message_id}"'
        return next((key for (key,) in await self._look_up(query, request_keys, mark)), None)

    async def waiting(self, connection: int) -> dict[int, Report]:
        return {own: Report(*report) for own, *report in await self._all(_WAITING, connection)}

    async def sent(self, numbers: Numbers, first: int, last: int) -> list[Sent]:
        """Those that a resend repeats."""
        rows = await self._look_up(
            _SENT, numbers.connection_id, numbers.run, first, last, [*map(str, OF_THE_SESSION)]
        )
        return [Sent(*row) for row in rows]

    async def class_state(self, underlying: str) -> ClassState | None:
        query = "SELECT state FROM trading_condition WHERE underlying = %s AND kind = 'class_state'"
        return next((_decode_class_state(state) for (state,) in await self._look_up(query, underlying)), None)

    async def trading_day(self, classes: list[str]) -> date | None:
        query = "SELECT max(day) FROM trading_condition WHERE underlying = ANY(%s) AND kind = 'class_state'"
        day: date | None = (await self._look_up(query, classes))[0][0]
        return day

    async def _look_up(self, query: str, *arguments: object) -> list[Any]:
        """For a session, which may end at any moment: cancelling its query would hold up the others."""
        if any(isinstance(each, str) and "\x00" in each for each in arguments):
            return []
        return await asyncio.shield(self._all(query, *arguments))

    async def _all(self, query: str, *arguments: object) -> list[Any]:
        return await (await self._database.execute(query.encode(), arguments)).fetchall()


@cache
def _statement(shape: tuple[tuple[type[Model], tuple[str, ...]], ...], releases: bool) -> bytes:
    parts = [insert_from_json(model, columns, _REPLACED_BY.get(model, ())) for model, columns in shape]
    named = (f"t{place} AS ({part})" for place, part in enumerate([*parts, _RELEASE] if releases else parts))
    return f"WITH {', '.join(named)} SELECT".encode()
