"""The ledger: one hash chain over the records that are outside the journal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256

from django.db import connection, transaction

from fbms.trail.models import LedgerEntry

FIRST_PREVIOUS = ""
_LOCK = 0x6C6564676572
_ENTRIES_AT_ONCE = 2_000
_CHAIN = """
UPDATE oversight_ledgerentry entry SET number = new.number, hash = new.hash
FROM unnest(%s::bigint[], %s::bigint[], %s::text[]) new(id, number, hash) WHERE entry.id = new.id
"""


@contextmanager
def entering() -> Iterator[None]:
    """Triggers enter what is written in here. Any other write to their tables is found by `verify`."""
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        cursor.execute("SET LOCAL fbms.entering = on")
        yield
        cursor.execute("SET LOCAL fbms.entering = off")


@contextmanager
def sole_chainer() -> Iterator[None]:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        yield


def link(previous: str, entry: LedgerEntry) -> str:
    """Only the last of these can hold a line break, so the joined text reads only one way."""
    parts = (previous, entry.number, entry.at, entry.kind, entry.key, entry.facts)
    return sha256("\n".join(map(str, parts)).encode()).hexdigest()


def chain_waiting() -> None:
    waiting = LedgerEntry.objects.filter(number=None)
    while waiting.exists():
        with sole_chainer():
            chain([*waiting.order_by("pk")[:_ENTRIES_AT_ONCE]])


def chain(entries: Sequence[LedgerEntry]) -> None:
    """Only as the `sole_chainer`."""
    last = LedgerEntry.objects.filter(number__isnull=False).order_by("-number").first()
    count, previous = (last.number or 0, last.hash) if last else (0, FIRST_PREVIOUS)
    for number, entry in enumerate(entries, count + 1):
        entry.number = number
        previous = entry.hash = link(previous, entry)
    with connection.cursor() as cursor:
        cursor.execute(
            _CHAIN, [[getattr(each, name) for each in entries] for name in ("pk", "number", "hash")]
        )
