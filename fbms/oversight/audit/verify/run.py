"""Verifies classes, whether or not they are trading."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

import msgspec
from django.db.models import Model

from fbms.celery import app
from fbms.common import clock
from fbms.listings.models import OptionClass, Series
from fbms.oversight.audit.sealing import CLASS
from fbms.oversight.audit.verify.archives import Archives
from fbms.oversight.audit.verify.closing import SEALS, Closing, read_closing_hashes
from fbms.oversight.audit.verify.findings import BrokenJournal, ClassReport, Finding
from fbms.oversight.audit.verify.journal import JournalCheck
from fbms.oversight.audit.verify.ledger import check_ledger, sealed_heads
from fbms.oversight.audit.verify.shadow import BOOKS, TABLES, Difference, Shadow, Table
from fbms.oversight.models import LedgerEntry, Verification
from fbms.trading.models import ArchivedSpan, Checkpoint, JournalEntry


def verify(
    underlying: str = "", against: Sequence[Closing] = (), on_progress: Callable[[], object] = lambda: None
) -> Iterator[ClassReport]:
    """One class, or else every class of which there is any trace, and the records outside the journal.

    For one class the ledger is walked only if there is a kept seal to meet.
    """
    closings = defaultdict(list)
    for each in against:
        closings[each.underlying].append(each)
    seals = closings.pop(SEALS, [])
    names = {underlying} if underlying else recorded_classes() | closings.keys()
    with closing(Shadow()) as shadow:
        if seals or not underlying:
            yield check_ledger(seals, not underlying, on_progress)
        archives = Archives(shadow)
        for name in sorted(names):
            check = JournalCheck(name, shadow, closings[name] + sealed_heads(name), archives)
            try:
                _check(check, shadow, archives, on_progress)
            except BrokenJournal as broken:
                check.report.findings.append(broken.finding)
            check.report.findings.sort(key=lambda finding: finding.number)
            yield check.report
            shadow.empty()


def recorded_classes() -> set[str]:
    sources: list[type[Model]] = [OptionClass, JournalEntry, Checkpoint, ArchivedSpan]
    sources += [table.model for table in TABLES if table.model not in (BOOKS.model, Series)]
    rows = [model._default_manager.all() for model in sources]
    rows.append(Series.objects.exclude(underlying="", listed=False))  # a removed root's belong to no class
    names = (each.order_by().values_list("underlying", flat=True) for each in rows)
    sealed = LedgerEntry.objects.filter(kind=CLASS).values_list("key", flat=True)
    return {name for each in (*names, sealed) for name in each.distinct()}


@app.task(name="fbms.oversight.tasks.run_verification")
def run_verification(pk: int) -> None:
    if asked := Verification.objects.filter(pk=pk, finished_at=None).first():
        _carry_out(asked)


def _carry_out(asked: Verification) -> None:
    """Keeps each class's report as it comes, for the page to show."""

    def keep() -> None:
        """Not for every class, as each time writes all the reports again."""
        if asked.finished_at or abs(clock.now() - (asked.heard_at or 0)) >= clock.SECOND:
            asked.heard_at = clock.now()
            asked.save()

    try:
        against = read_closing_hashes(asked.against) if asked.against else []
        for report in verify(asked.underlying, against, keep):
            asked.reports.append(msgspec.to_builtins(report))
    except Exception as error:
        asked.error = repr(error)
        raise
    finally:
        asked.finished_at = clock.now()
        keep()


def _check(
    check: JournalCheck, shadow: Shadow, archives: Archives, on_progress: Callable[[], object]
) -> None:
    """Only the last stretch needs one view of the database, so none is held open for long."""
    report = check.report
    on_progress()
    while check.take_page():
        on_progress()
    with shadow.one_instant():
        while check.take_page():
            on_progress()
        check.check_end()
        if check.spans:
            report.findings += archives.differences(check.spans)
            shadow.forget_archived(report.underlying, check.spans[-1].through)
        differences = [*shadow.differences(report.underlying, check.books_known)]
    found = [_finding(table, difference, report.rows) for table, difference in differences]
    # If the journal's end is gone, every table has rows that it no longer explains.
    report.findings += [each for each in found if each.number > report.rows][:1] or found


def _finding(table: Table, difference: Difference, journal_rows: int) -> Finding:
    stored, remade = difference
    row = stored or remade or {}
    title, number = table.title.format(**row).strip(), row.get("number", 0)
    if number > journal_rows:
        return Finding(
            journal_rows + 1,
            f"Journal row {journal_rows + 1} was removed, with any after it, or a row was forged: "
            f"{title[0].lower()}{title[1:]} comes from row {number}.",
        )
    if stored is None:
        what = "removed"
    elif remade is None or stored == remade:
        what = "inserted"
    else:
        changes = [_change(name, stored[name], remade[name]) for name in row if stored[name] != remade[name]]
        what = f"changed: {', '.join(changes)}"
    return Finding(number, f"{title}{f' (from row {number})' if number else ''} was {what}.")


def _change(column: str, stored: object, remade: object) -> str:
    if column in ("state", "depth"):
        return f"its {column} differs"
    return f"{column} is {stored} and should be {remade}"
