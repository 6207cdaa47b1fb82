"""Removes an archive's rows from the database, a few pages at a time, and gives their space back."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import pgtrigger
from django.db import connection, transaction
from django.db.models import Model

from fbms.posttrade.archive import files, tables
from fbms.posttrade.archive.costs import keep_and_enter_costs
from fbms.posttrade.archive.spans import parameters
from fbms.trading.models import Archive, Cross, Order, Ticket

_PAGES_AT_ONCE = 256
_GUARDS = ("trading.JournalEntry:append_only", "trading.Trade:append_only")
_IN_PAGES = "r.ctid >= %(from)s::tid AND r.ctid < %(to)s::tid"
_RETIRE = """
INSERT INTO trading_retiredid (key, underlying, first_number, day, paper)
SELECT key, underlying, first_number, day, {paper} FROM gone ON CONFLICT DO NOTHING
"""
_PAPERS: dict[type[Model], str] = {
    Order: "''",
    Cross: "''",
    Ticket: "CASE WHEN status = 'cancelled' THEN '' ELSE paper END",
}
# A row that a lane is changing is left where it is, so the two never wait for each other.
_MOVE = f"""
WITH moved AS (
    DELETE FROM {{table}}
    WHERE ctid = ANY(ARRAY(SELECT ctid FROM {{table}} r WHERE {_IN_PAGES} FOR UPDATE SKIP LOCKED)) RETURNING *
) INSERT INTO {{table}} SELECT * FROM moved
"""
# Less than this is left for new rows to fill.
_WORTH_SHRINKING = 0.2
_SHRINKING_PASSES = 3


def purge(archive: Archive) -> None:
    """It is safe to run again after a crash. Each step is short, so trading goes on."""
    files.check_unchanged(archive)
    keep_and_enter_costs(archive)
    spans = parameters([*archive.spans.all()])
    spans["afters"] = [0] * len(spans["names"])  # rows that an earlier archive had to leave may go now
    for table in tables.PURGED:
        delete = f"DELETE FROM {table.name} r USING {tables.SPANS} WHERE {_IN_PAGES} AND {table.in_span}"
        paper = _PAPERS.get(table.model)
        retire = f", retired AS ({_RETIRE.format(paper=paper)})" if paper else ""
        gone = f"gone AS ({delete} AND ({table.removable}) RETURNING r.*)"
        statement = f"WITH {gone}{retire} SELECT count(*) FROM gone"
        removed = sum(_change(statement, spans | pages) for pages in _page_ranges(0, _pages_in(table)))
        _shrink(table, removed)
    archive.purged = True
    archive.save()


def _shrink(table: tables.Table, removed: int) -> None:
    """PostgreSQL gives back only a table's empty end, where the newest rows are, so they are moved.

    `VACUUM FULL` would do the same, but would stop trading while it did.
    """
    _run(f"VACUUM (ANALYZE, INDEX_CLEANUP ON) {table.name}")
    kept = max(_run("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", table.name), 0)
    if removed <= _WORTH_SHRINKING * (removed + kept):
        return
    for _ in range(_SHRINKING_PASSES):
        # Each row also has a header and a pointer, and a page is never quite full.
        used = _run(f"SELECT coalesce(sum(least(pg_column_size(r.*), 2048) + 12), 0) FROM {table.name} r")
        needed, pages = ceil(used / 7000), _pages_in(table)
        if pages <= needed + _PAGES_AT_ONCE // 32:
            break
        for each in reversed([*_page_ranges(needed, pages)]):
            _change(_MOVE.format(table=table.name), each)
        _run(f"VACUUM (INDEX_CLEANUP ON) {table.name}")
    for leftover in _unfinished_indexes(table):
        _run(f"DROP INDEX CONCURRENTLY {leftover}")
    _run(f"REINDEX TABLE CONCURRENTLY {table.name}")


def _unfinished_indexes(table: tables.Table) -> list[str]:
    """Left by a crash while they were being rebuilt."""
    with connection.cursor() as cursor:
        invalid = "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid"
        cursor.execute(f"{invalid} AND indrelid = %s::regclass", [table.name])
        return [name for (name,) in cursor.fetchall()]


def _page_ranges(first: int, end: int) -> Iterator[dict[str, str]]:
    for start in range(first, end, _PAGES_AT_ONCE):
        yield {"from": f"({start},0)", "to": f"({start + _PAGES_AT_ONCE},0)"}


def _pages_in(table: tables.Table) -> int:
    return _run("SELECT pg_relation_size(%s) / current_setting('block_size')::int", table.name)


def _change(statement: str, arguments: dict[str, Any]) -> int:
    """Past the triggers that keep the records append-only."""
    with transaction.atomic(), pgtrigger.ignore(*_GUARDS), connection.cursor() as cursor:
        filled = cursor.mogrify(statement, arguments)  # pgtrigger takes no named parameters
        cursor.execute(filled.replace("%", "%%"))
        return int(cursor.fetchone()[0]) if cursor.description else 0


def _run(statement: str, *arguments: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute(statement, arguments or None)
        return int(cursor.fetchone()[0]) if cursor.description else 0
