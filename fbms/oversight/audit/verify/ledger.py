"""Checks the ledger's chain, the seals that were kept elsewhere, and each record against its entries."""

import json
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from django.db import DataError, connection, transaction

from fbms.common import clock
from fbms.oversight.audit.sealing import CLASS, SEAL
from fbms.oversight.audit.verify.closing import SEALS, Closing
from fbms.oversight.audit.verify.findings import ClassReport, Finding
from fbms.posttrade.archive.costs import COSTS_BY_SPAN
from fbms.trail import ledger
from fbms.trail.models import LedgerEntry
from fbms.web.downloads import in_pages

Facts = dict[str, Any]

_FINDINGS_PER_KIND = 20
# A record is dated before its transaction commits, and by its own machine's clock.
_ENTERED_WITHIN = 10 * 60 * clock.SECOND
# One statement, so one instant. It gives only the records that are not simply their one entry.
_TO_COMPARE = """
SELECT name, entered::text, stored::text FROM (
    SELECT key AS name, jsonb_agg(facts::jsonb ORDER BY number, id) AS entered
    FROM oversight_ledgerentry WHERE kind = %s GROUP BY key
) entries FULL JOIN (SELECT r.{key}::text AS name, to_jsonb(r) AS stored FROM {rows} r) records USING (name)
WHERE entered IS DISTINCT FROM jsonb_build_array(stored) OR stored IS NULL ORDER BY length(name), name
"""


class Kind(NamedTuple):
    """`dated` is when a row says that it was made. FBMS alters only the columns that `may_change`."""

    title: str
    rows: str
    summary: str
    dated: str = ""
    key: str = "id"
    may_change: tuple[str, ...] = ()
    may_go: bool = False


# A migration gives each table the trigger `enter_in_ledger`. Archiving enters its own costs.
KINDS = {
    "trail": Kind("Trail entry", "oversight_trailentry", "actor action subject", "at"),
    "alert": Kind("Alert", "oversight_alert", "kind", "raised_at", may_change=("assigned_to", "closed_at")),
    "note": Kind("Alert note", "oversight_alertnote", "text", "written_at"),
    "malfunction": Kind(
        "Malfunction", "oversight_malfunction", "reason", "declared_at", may_change=("ended_at",)
    ),
    "firm": Kind("Firm state", "members_firmstate", "code", "since"),
    "badge": Kind("Badge record", "members_badgestate", "username badge", "since"),
    "break": Kind("Break", "oversight_break", "", key="reference", may_go=True),
    "costs": Kind("The archived cost of", f"({COSTS_BY_SPAN})", "", key="span"),
}


def check_ledger(
    kept: Sequence[Closing], with_records: bool, on_progress: Callable[[], object]
) -> ClassReport:
    report = ClassReport(SEALS, hash=ledger.FIRST_PREVIOUS)
    report.findings += islice(_walk(kept, report, on_progress), _FINDINGS_PER_KIND)
    for name in KINDS if with_records else ():
        try:
            with closing(differences(name)) as found:
                report.findings += (Finding(0, each) for each in islice(found, _FINDINGS_PER_KIND))
        except DataError:
            report.findings.append(
                Finding(0, f"A ledger entry of the kind {name} was changed: it is not JSON.")
            )
        on_progress()
    return report


def sealed_heads(underlying: str) -> list[Closing]:
    """The rows that a class's journal must still have. Of a class that is not yet sealed, any first row."""
    heads = []
    for facts in LedgerEntry.objects.filter(kind=CLASS, key=underlying).values_list("facts", flat=True):
        match _read(facts):
            case {"day": day, "number": int(number), "hash": str(digest)}:
                heads.append(Closing(underlying, str(day or ""), number, digest, sealed=True))
            case _:
                heads.append(Closing(underlying, "", 1, "", sealed=True))
    return heads


def differences(name: str) -> Generator[str, None, None]:
    kind = KINDS[name]
    with transaction.atomic(), connection.chunked_cursor() as cursor:
        cursor.execute(_TO_COMPARE.format(key=kind.key, rows=kind.rows), [name])
        for key, entered, stored in cursor:
            entries, row = json.loads(entered or "[]"), json.loads(stored or "null")
            if what := _what_was_done(kind, entries, row):
                first = next((each for each in (*entries, row) if isinstance(each, dict)), {})
                summary = " ".join(str(first.get(column, "")) for column in kind.summary.split()).strip()
                yield f"{kind.title} {key}{f' ({summary[:80]})' if summary else ''} was {what}."


def _what_was_done(kind: Kind, entries: list[Any], row: Facts | None) -> str:
    expected: Facts | None = None
    for facts in entries:
        if facts is None and kind.may_go:
            expected = None
        elif isinstance(facts, dict) and (expected is None or facts.keys() <= {*kind.may_change}):
            expected = (expected or {}) | facts
        else:
            return "changed by a later entry that FBMS would never make"
    if expected is None or row is None:
        return "removed" if expected else "inserted" if row else ""
    # A column that a later release added is in no earlier entry.
    changes = [
        f"{column} is {_shown(row.get(column))} and should be {_shown(value)}"
        for column, value in expected.items()
        if row.get(column) != value
    ]
    return f"changed: {', '.join(changes)}" if changes else ""


def _walk(
    kept: Sequence[Closing], report: ClassReport, on_progress: Callable[[], object]
) -> Iterator[Finding]:
    """Stops at the first break, after which no hash means anything."""
    unmet, vouched = {each.hash: each for each in kept}, None
    for page in in_pages(LedgerEntry.objects.filter(number__isnull=False), "number"):
        on_progress()
        for entry in page:
            number = report.rows + 1
            if entry.number != number:
                yield Finding(number, f"Ledger entry {number} was removed: the next is entry {entry.number}.")
                return
            if entry.hash != ledger.link(report.hash, entry):
                problem = "was changed or inserted: its hash does not follow from the chain"
                yield Finding(number, f"Ledger entry {number} ({entry}) {problem}.")
                return
            report.rows, report.hash = number, entry.hash
            if entry.kind == SEAL and entry.hash in unmet:
                del unmet[entry.hash]
                report.closing_hashes, vouched = report.closing_hashes + 1, entry
            yield from _backdated(entry, vouched)
    for entry in LedgerEntry.objects.filter(number=None) if vouched else ():
        yield from _backdated(entry, vouched)
    for each in unmet.values():
        name = f"of {each.day}" if each.day else f"{each.hash[:12]}…"
        if each.number > report.rows:
            problem = f"it is entry {each.number}, and the ledger was cut short at entry {report.rows}"
        else:
            problem = "the records were rewritten or cut short, or it is not this floor's"
        yield Finding(each.number, f"The seal {name} is not in the ledger: {problem}.")


def _backdated(entry: LedgerEntry, vouched: LedgerEntry | None) -> Iterator[Finding]:
    """A forger who cannot put a record under a kept seal could still enter it afterwards."""
    if not (vouched and (kind := KINDS.get(entry.kind)) and isinstance(facts := _read(entry.facts), dict)):
        return
    dated = facts.get(kind.dated)
    with suppress(ValueError, TypeError):
        at = dated if isinstance(dated, int) else clock.to_microseconds(datetime.fromisoformat(dated or ""))
        if at < vouched.at - _ENTERED_WITHIN:
            problem = f"was inserted: it is dated before the seal of {vouched.key}, but is not under it"
            yield Finding(entry.number or 0, f"{kind.title} {entry.key} {problem}.")


def _read(facts: str) -> object:
    try:
        return json.loads(facts)
    except ValueError:
        return None


def _shown(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)[:200]
