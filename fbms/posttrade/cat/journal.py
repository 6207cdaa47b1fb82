"""Reads a trading date from the journal, in the database or in its archives, a page at a time."""

import json
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import islice, starmap

from django.db import connection
from django.db.models import Case, F, Q, TextField, Value, When

from fbms.common import clock
from fbms.engine.floor.events import EnteredState
from fbms.posttrade.archive import files
from fbms.posttrade.archive.files import UNDATED, ArchiveFile
from fbms.posttrade.archive.records import archives_of
from fbms.posttrade.cat.step import COLUMNS, ENTRIES, Step
from fbms.trading.models import Amendment, Archive, JournalEntry, Mention, Order, RetiredId, Ticket

_PAGE_ROWS = 1_000
# They name no firm, but may bear on any firm's records.
_FOR_EVERY_FIRM = ("start_day", "open", "end_day", "configure", "list", "correct", "reassign", "reclear")
_SETTING_TERMS = (*ENTRIES, "replace")
# Each class's numbers that are not archived: from the date's first start to the start after its last.
_NUMBERS = """
WITH starts AS (
    SELECT underlying, number FROM trading_journalentry
    WHERE kind = 'start_day' AND refused = '' AND day = %(day)s
    UNION ALL SELECT underlying, through FROM trading_archivedspan WHERE day = %(day)s
    UNION ALL SELECT class.underlying, first.number FROM trading_condition class, LATERAL (
        SELECT number, day FROM trading_journalentry
        WHERE underlying = class.underlying AND at >= %(from)s AND at <= %(until)s ORDER BY at, number LIMIT 1
    ) first WHERE class.kind = 'class_state' AND class.live AND first.day IS NULL
)
SELECT name,
    greatest(first - 1, (SELECT max(through) FROM trading_archivedspan WHERE underlying = name)),
    coalesce(
        (SELECT min(number) - 1 FROM trading_journalentry
         WHERE underlying = name AND kind = 'start_day' AND refused = '' AND number > latest),
        (SELECT max(number) FROM trading_journalentry WHERE underlying = name)
    )
FROM (SELECT underlying, min(number), max(number) FROM starts GROUP BY 1) AS started(name, first, latest)
"""


@dataclass
class ClassDay:
    """What the `archives` lack of it has the numbers past `after`, through `through`."""

    underlying: str
    day: date
    archives: list[ArchiveFile]
    after: int = 0
    through: int = 0

    def has(self, row: Step | Amendment) -> bool:
        """House rule: until a class has started its first day, the calendar's date stands for it."""
        came_later = 0 < self.through < row.number
        return (row.day or clock.to_datetime(row.at).date()) == self.day and not came_later

    def pages(self, firm: str) -> Iterator[list[Step]]:
        """Every step that bears on the firm, and maybe others."""
        steps = filter(self.has, self._steps(firm))
        return iter(lambda: [*islice(steps, _PAGE_ROWS)], [])

    def _steps(self, firm: str) -> Iterator[Step]:
        for archive in self.archives:
            for day in (UNDATED, str(self.day)):
                yield from map(Step.of, archive.rows(f"journal/{self.underlying}", day))
        names_it = Q(events__contains=f'firm":{json.dumps(firm)}') | (Q(firm=firm) & ~Q(refused=""))
        rows = JournalEntry.objects.filter(
            names_it | Q(kind__in=_FOR_EVERY_FIRM), underlying=self.underlying, number__lte=self.through
        )
        # The close can cancel a whole day's orders in one row, and none of that is reported.
        only_expires = Q(kind="end_day") & ~Q(events__contains='"cross":"')
        events = Case(When(only_expires, then=Value("[]")), default=F("events"), output_field=TextField())
        columns = rows.order_by("number").values_list(*COLUMNS[:-1], events)
        for after in range(self.after, self.through, _PAGE_ROWS):
            yield from starmap(Step, columns.filter(number__gt=after, number__lte=after + _PAGE_ROWS))


class Day:
    """As it stands now. Its archives are opened at once, so that a missing one is known before any record."""

    def __init__(self, day: date) -> None:
        self._day = day
        self._began, ended = (
            clock.to_microseconds(datetime.combine(day, each, clock.EASTERN)) for each in (time.min, time.max)
        )
        self._archives = self._find_archives()
        self._opened = [ArchiveFile(files.path_of(archive)) for archive in self._archives]
        with connection.cursor() as cursor:
            cursor.execute(_NUMBERS, {"day": day, "from": self._began, "until": ended})
            self._numbers = {name: numbers for name, *numbers in cursor.fetchall()}

    def classes(self) -> Iterator[ClassDay]:
        archived = {name for archive in self._opened for name in archive.classes()}
        try:
            for name in sorted(archived | self._numbers.keys()):
                yield ClassDay(name, self._day, self._opened, *self._numbers.get(name, ()))
        finally:
            for archive in self._opened:
                archive.close()
        if self._find_archives() != self._archives:
            raise files.ArchiveFault(f"{self._day} was archived while it was being read. Try again.")

    def _find_archives(self) -> list[Archive]:
        undated = Archive.objects.filter(rows_by_day__has_key=UNDATED, made_at__gte=self._began)
        return sorted({*archives_of(self._day), *undated}, key=lambda archive: archive.pk)


def steps_numbered(underlying: str, numbers: Collection[int]) -> dict[int, Step]:
    """Of any day."""
    rows = JournalEntry.objects.filter(underlying=underlying, number__in=numbers).values_list(*COLUMNS)
    steps = {step.number: step for step in starmap(Step, rows)}
    if gone := {*numbers} - steps.keys():
        for number, line in _archived_lines(underlying, min(gone), max(gone)):
            if number in gone:
                steps[number] = Step.of(files.to_row(line))
    return steps


def terms_before(step: Step, key: str) -> EnteredState | None:
    """An order or ticket as it was last entered or replaced, on any day."""
    where = {"underlying": step.underlying, "key": key}
    mentions = Mention.objects.filter(**where, number__lt=step.number).values("number")
    rows = JournalEntry.objects.filter(
        underlying=step.underlying, number__in=mentions, kind__in=_SETTING_TERMS, refused=""
    )
    latest = next(starmap(Step, rows.order_by("-number").values_list(*COLUMNS)[:1]), None)
    spans = files.spans_of(step.underlying)
    if spans and not (latest and latest.number > spans[-1].through):
        firsts = (
            model.objects.filter(**where).values_list("first_number") for model in (Order, Ticket, RetiredId)
        )
        first = min((number for found in firsts for (number,) in found), default=step.number)
        for _, line in _archived_lines(step.underlying, first, step.number - 1):
            if (each := Step.of(files.to_row(line))).kind in _SETTING_TERMS and key in each.states:
                latest = each
    return latest.states.get(key) if latest else None


def _archived_lines(underlying: str, first: int, last: int) -> Iterator[tuple[int, bytes]]:
    for span in files.spans_of(underlying):
        if span.after < last and first <= span.through:
            with closing(ArchiveFile(files.path_of(span.archive))) as archive:
                yield from archive.numbered_lines(underlying, first, last)
