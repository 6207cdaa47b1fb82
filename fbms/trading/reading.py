"""Reads of the committed records that several apps share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import msgspec
from django.db import connection, transaction

from book.specs import Spec
from fbms.engine.depth import Depth, Restated
from fbms.engine.events import ClassState
from fbms.engine.quote_runs import Requote
from fbms.engine.versions import RULES_VERSION
from fbms.trading.models import Condition

decode_depth = msgspec.json.Decoder(Depth).decode
decode_restated = msgspec.json.Decoder(Restated).decode
_decode_requote = msgspec.json.Decoder(Requote).decode
_decode_class_state = msgspec.json.Decoder(ClassState).decode

# Each symbol's last whole book, the requotes since, oldest first, and its class's last state since.
_BOOKS = """
SELECT wanted.symbol, wanted.through, whole.depth, ARRAY(
    SELECT depth FROM trading_bookstate
    WHERE symbol = wanted.symbol AND number > whole.number AND number <= wanted.through ORDER BY number
), (
    SELECT depth FROM trading_bookstate
    WHERE symbol = (SELECT underlying FROM listings_series WHERE symbol = wanted.symbol)
      AND number > whole.number AND number <= wanted.through ORDER BY number DESC LIMIT 1
)
FROM unnest(%s::text[], %s::bigint[]) AS wanted(symbol, through), LATERAL (
    SELECT number, depth FROM trading_bookstate
    WHERE symbol = wanted.symbol AND number <= wanted.through AND starts_with(depth, '{"symbol"')
    ORDER BY number DESC LIMIT 1
) whole
"""
_HEADS = """
SELECT name, number, hash, rules FROM unnest(%s::text[]) AS name, LATERAL (
    SELECT number, hash, rules FROM trading_journalentry WHERE underlying = name ORDER BY number DESC LIMIT 1
) latest
"""
_LATEST = 2**62


class Head(NamedTuple):
    """A journal's last row."""

    number: int = 0
    hash: str = ""
    rules: int = RULES_VERSION


@contextmanager
def one_instant() -> Iterator[None]:
    """Every query inside sees the same commits."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def depths_of(symbols: Collection[str], number: int = _LATEST) -> list[Depth]:
    """The books of one class's series or strategies after its command `number`, where they have one."""
    return [*depths_after([(symbol, number) for symbol in symbols]).values()]


def depths_after(wanted: Collection[tuple[str, int]]) -> dict[tuple[str, int], Depth]:
    """The same, with a number of its own for each symbol."""
    depths = {}
    with connection.cursor() as cursor:
        cursor.execute(_BOOKS, [[symbol for symbol, _ in wanted], [number for _, number in wanted]])
        for symbol, number, whole, since, state in cursor.fetchall():
            depth = _requoted(decode_depth(whole), since)
            depths[symbol, number] = decode_restated(state).applied_to(depth) if state else depth
    return depths


def next_book(before: Depth, recorded: str) -> Depth:
    """The book that a `BookState` stands for, given the one before it."""
    return decode_depth(recorded) if recorded.startswith("{") else _requoted(before, [recorded])


def _requoted(depth: Depth, since: list[str]) -> Depth:
    latest: dict[tuple[str, bool], Requote] = {}
    for requote in map(_decode_requote, since):
        latest.pop((requote.name, requote.away), None)
        latest[requote.name, requote.away] = requote
    for requote in latest.values():
        depth = requote.applied_to(depth)
    return depth


def heads_of(underlyings: Collection[str]) -> dict[str, Head]:
    with connection.cursor() as cursor:
        cursor.execute(_HEADS, [[*underlyings]])
        return dict.fromkeys(underlyings, Head()) | {name: Head(*row) for name, *row in cursor.fetchall()}


def head_of(underlying: str) -> Head:
    return heads_of([underlying])[underlying]


def latest_numbers(underlyings: Collection[str]) -> dict[str, int]:
    return {name: head.number for name, head in heads_of(underlyings).items()}


def class_states(only: Collection[str] | None = None) -> dict[str, ClassState]:
    rows = Condition.objects.filter(kind="class_state", live=True).values_list("underlying", "state")
    rows = rows if only is None else rows.filter(underlying__in=only)
    return {underlying: _decode_class_state(state) for underlying, state in rows}


def class_state(underlying: str) -> ClassState | None:
    row = Condition.objects.filter(underlying=underlying, kind="class_state").first()
    return row.event if row else None


def roots_of(underlying: str) -> dict[str, Spec]:
    """Any other root is standard."""
    state = class_state(underlying)
    return state.roots if state else {}
