"""The trail as one list: sign-ins, admin changes, and the commands of supervisors and admins."""

from collections.abc import Iterator, Sequence

from django.db.models import Q

from fbms.oversight.audit.narration import attempt_of, tell_command
from fbms.oversight.audit.paging import Stream
from fbms.oversight.audit.records import Record
from fbms.oversight.wording import words
from fbms.trading.models import BY_STAFF, JournalEntry
from fbms.trail import sign_ins
from fbms.trail.models import TrailEntry

SOURCES = ("sign-ins", "changes", "commands")


def trail_stream(source: str, actor: str) -> Stream:
    entries = TrailEntry.objects.filter(Q(actor=actor) if actor else Q())
    queries = {
        "sign-ins": entries.filter(action__in=sign_ins.ACTIONS),
        "changes": entries.exclude(action__in=sign_ins.ACTIONS),
        "commands": JournalEntry.objects.filter(BY_STAFF, Q(sender=actor) if actor else Q()).defer("events"),
    }
    return Stream([query for name, query in queries.items() if source in ("", name)])


def trail_records(rows: Sequence[TrailEntry | JournalEntry]) -> Iterator[Record]:
    return (_of_entry(row) if isinstance(row, TrailEntry) else _of_command(row) for row in rows)


def _of_entry(row: TrailEntry) -> Record:
    did = f"{row.action[:1].upper()}{row.action[1:]} {row.subject}".strip()
    change = {"before": row.before, "after": row.after}
    return _record(row.at, row.actor, did, failed=row.action == sign_ins.FAILED) | change


def _of_command(row: JournalEntry) -> Record:
    did = tell_command(attempt_of(row.command)) + (f" (refused: {words(row.refused)})" if row.refused else "")
    place = {"class": row.underlying, "number": row.number}
    return _record(row.at, row.sender, did, failed=bool(row.refused)) | place


def _record(at: int, actor: str, did: str, failed: bool) -> Record:
    """An export needs the same columns in every row."""
    unset = {"class": "", "number": None, "before": None, "after": None}
    return {"at": at, "actor": actor, "did": did, **unset, "failed": failed}
