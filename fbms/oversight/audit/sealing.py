"""House rule: a seal is made each day. It is the ledger's hash once every class's latest hash is entered."""

import json

from django.db import connection
from django.db.models import QuerySet

from fbms.common import clock
from fbms.members.actors import SYSTEM
from fbms.trail import ledger
from fbms.trail.models import LedgerEntry

SEAL, CLASS = "seal", "class"

_LAST_ENTRY = """
SELECT facts FROM oversight_ledgerentry WHERE kind = 'class' AND key = listed.underlying
ORDER BY id DESC LIMIT 1
"""
_ENTER_HEADS = f"""
INSERT INTO oversight_ledgerentry (kind, key, facts, at)
SELECT 'class', listed.underlying, head.facts, %s FROM listings_optionclass listed, LATERAL (
    SELECT jsonb_build_object('day', day, 'number', number, 'hash', hash)::text AS facts
    FROM trading_journalentry WHERE underlying = listed.underlying ORDER BY number DESC LIMIT 1
) head WHERE head.facts IS DISTINCT FROM ({_LAST_ENTRY}) ORDER BY listed.underlying
"""
_NEW_CLASSES = f"""
WITH unknown AS MATERIALIZED (
    SELECT underlying FROM listings_optionclass listed WHERE ({_LAST_ENTRY}) IS NULL
)
SELECT underlying FROM unknown, LATERAL (
    SELECT FROM trading_journalentry WHERE underlying = unknown.underlying ORDER BY number LIMIT 1
) begun
"""


def seals() -> QuerySet[LedgerEntry]:
    """Newest first. A seal's `key` is the date on which it was made."""
    return LedgerEntry.objects.filter(kind=SEAL, number__isnull=False).order_by("-key", "-pk")


def maker_of(made: LedgerEntry) -> str:
    return made.facts.removeprefix('{"by": "').removesuffix('"}')  # even if it was tampered with


def seal(by: str) -> LedgerEntry:
    """Of everything committed so far."""
    ledger.chain_waiting()
    with ledger.sole_chainer(), connection.cursor() as cursor:
        cursor.execute(_ENTER_HEADS, [clock.now()])
        ledger.chain_waiting()
        made = LedgerEntry.objects.create(kind=SEAL, key=str(clock.today()), facts=json.dumps({"by": by}))
        ledger.chain([made])
    return made


def keep_sealed() -> None:
    """Chains what is new, and makes the day's seal, which covers all of the day before."""
    with connection.cursor() as cursor:
        cursor.execute(_NEW_CLASSES)
        # So that a class cannot be erased unseen before its first seal.
        LedgerEntry.objects.bulk_create(LedgerEntry(kind=CLASS, key=name, facts="{}") for (name,) in cursor)
    ledger.chain_waiting()
    todays = seals().filter(key=str(clock.today()))
    if not todays.exists():
        with ledger.sole_chainer():
            if not todays.exists():
                seal(SYSTEM.name)
