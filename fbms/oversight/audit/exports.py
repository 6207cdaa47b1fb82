"""Searches as CSV, .xlsx and JSON Lines, and a class's journal as a file for `fbms replay`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from django.http import HttpRequest, StreamingHttpResponse

from fbms.common import clock
from fbms.engine.codec import encode
from fbms.oversight.audit.paging import throttled
from fbms.oversight.audit.records import Record
from fbms.posttrade.archive.records import journal_rows
from fbms.trading.models import JournalEntry
from fbms.trading.reading import latest_numbers
from fbms.web import downloads

FORMATS = ("csv", "xlsx", "jsonl")
_JSON_LINES = "application/x-ndjson"


def export(
    request: HttpRequest,
    name: str,
    pages: Iterator[list[Any]],
    to_records: Callable[[Sequence[Any]], Iterator[Record]],
) -> StreamingHttpResponse:
    return export_records(request, name, (record for page in throttled(pages) for record in to_records(page)))


def export_records(
    request: HttpRequest, name: str, records: Iterator[Record], columns: Sequence[str] = ()
) -> StreamingHttpResponse:
    """The columns are the first record's, if there is one."""
    found = map(_with_iso_times, records)
    if request.GET.get("format") == "jsonl":
        return downloads.download(f"{name}.jsonl", _JSON_LINES, (f"{_json(record)}\n" for record in found))
    first = next(found, None)
    rows = ([*map(_cell, record.values())] for record in chain([first] if first else [], found))
    return downloads.table_download(request, name, [*(first or columns)], rows)


def export_journal(underlying: str) -> StreamingHttpResponse:
    """Every command so far, exactly as it was hashed."""
    through = latest_numbers([underlying])[underlying]
    archived, after = journal_rows(underlying)
    rows = JournalEntry.objects.filter(underlying=underlying, number__gt=after, number__lte=through)
    pages = throttled(downloads.in_pages(rows.only("number", "command"), "number"))
    commands = chain((row["command"] for row in archived), (row.command for page in pages for row in page))
    lines = (f"{command}\n" for command in commands)
    return downloads.download(f"{underlying}-journal.jsonl", _JSON_LINES, lines)


def _with_iso_times(record: Record) -> Record:
    for name in ("at", "written_at", "represented_at"):
        if record.get(name):
            record[name] = clock.to_datetime(record[name]).isoformat(timespec="microseconds")
    return record


def _cell(value: object) -> object:
    return _json(value) if isinstance(value, dict) else value


def _json(value: object) -> str:
    return encode(value).decode()
