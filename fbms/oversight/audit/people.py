"""The trail as one list: sign-ins, admin changes, and the commands of supervisors and admins."""

from collections.abc import Iterator, Sequence

from django.db.models import Q

from fbms.oversight.audit import sign_ins
from fbms.oversight.audit.narration import attempt_of, tell_command
from fbms.oversight.audit.paging import Stream
from fbms.oversight.audit.records import Record
from fbms.oversight.models import TrailEntry
from fbms.oversight.wording import words
from fbms.trading.models import BY_STAFF, JournalEntry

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
    for row in rows:
        if isinstance(row, TrailEntry):
            did = {
                "actor": row.actor,
                "did": f"{row.action[:1].upper()}{row.action[1:]} {row.subject}".strip(),
            }
            yield {
                "at": row.at,
                **did,
                "class": "",
                "number": None,
                "before": row.before,
                "after": row.after,
                "failed": row.action == sign_ins.FAILED,
            }
        else:
            refused = f" (refused: {words(row.refused)})" if row.refused else ""
            did = {"actor": row.sender, "did": tell_command(attempt_of(row.command)) + refused}
            yield {
                "at": row.at,
                **did,
                "class": row.underlying,
                "number": row.number,
                "before": None,
                "after": None,
                "failed": bool(refused),
            }
