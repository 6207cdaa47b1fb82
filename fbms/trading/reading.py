"""Reads of the committed records that several apps share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import msgspec
from django.db import connection, transaction

from fbms.engine.depth import Depth
from fbms.engine.events import ClassState
from fbms.engine.machine import RULES_VERSION
from fbms.trading.models import Condition

decode_depth = msgspec.json.Decoder(Depth).decode
_decode_class_state = msgspec.json.Decoder(ClassState).decode

_DEPTHS = """
SELECT depth FROM unnest(%s::text[]) AS wanted(symbol), LATERAL (
    SELECT depth FROM trading_bookstate
    WHERE symbol = wanted.symbol AND number <= %s ORDER BY number DESC LIMIT 1
) latest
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
    with connection.cursor() as cursor:
        cursor.execute(_DEPTHS, [[*symbols], number])
        return [decode_depth(text) for (text,) in cursor.fetchall()]


def heads_of(underlyings: Collection[str]) -> dict[str, Head]:
    with connection.cursor() as cursor:
        cursor.execute(_HEADS, [[*underlyings]])
        return dict.fromkeys(underlyings, Head()) | {name: Head(*row) for name, *row in cursor.fetchall()}


def head_of(underlying: str) -> Head:
    return heads_of([underlying])[underlying]


def latest_numbers(underlyings: Collection[str]) -> dict[str, int]:
    return {name: head.number for name, head in heads_of(underlyings).items()}


def class_states() -> dict[str, ClassState]:
    rows = Condition.objects.filter(kind="class_state", live=True).values_list("underlying", "state")
    return {underlying: _decode_class_state(state) for underlying, state in rows}


def class_state(underlying: str) -> ClassState | None:
    row = Condition.objects.filter(underlying=underlying, kind="class_state").first()
    return row.event if row else None
