"""How far each class's journal can be archived."""

from datetime import date
from typing import Any

from django.db.models import Exists, Max, OuterRef

from fbms.trading.models import ArchivedSpan, JournalEntry
from fbms.trading.reading import class_states


def closed_before(before: date) -> list[ArchivedSpan]:
    """What is left of the days before that date. A day is closed once it ends, or the next starts."""
    archived = dict(ArchivedSpan.objects.values_list("underlying").annotate(Max("through")))
    spans = []
    for underlying in sorted(class_states()):
        after, journal = archived.get(underlying, 0), JournalEntry.objects.filter(underlying=underlying)
        if (through := _last_closed_number(journal.filter(number__gt=after), before)) > after:
            day, digest = journal.values_list("day", "hash").get(number=through)
            spans.append(
                ArchivedSpan(underlying=underlying, after=after, through=through, day=day, hash=digest)
            )
    return spans


def in_an_archive() -> Exists:
    """Of a record's row, which may also be in the database still."""
    spans = ArchivedSpan.objects.filter(underlying=OuterRef("underlying"), through__gte=OuterRef("number"))
    return Exists(spans)


def parameters(spans: list[ArchivedSpan]) -> dict[str, Any]:
    """For `tables.SPANS`."""
    return {
        "names": [span.underlying for span in spans],
        "afters": [span.after for span in spans],
        "throughs": [span.through for span in spans],
    }


def _last_closed_number(journal: Any, before: date) -> int:
    through, has_had_a_day = 0, False
    milestones = journal.filter(kind__in=["start_day", "end_day"], refused="").order_by("number")
    for number, kind, day in milestones.values_list("number", "kind", "day"):
        if kind == "start_day" and has_had_a_day:
            through = number - 1
        if day and day >= before:
            break
        if kind == "end_day" and day:
            through = number
        has_had_a_day |= day is not None
    return through
