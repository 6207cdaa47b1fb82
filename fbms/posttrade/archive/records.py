"""An archived day's records, as the models that they were."""

from collections.abc import Iterator
from contextlib import closing
from datetime import date
from itertools import islice
from typing import Any

from fbms.posttrade.archive import tables
from fbms.posttrade.archive.files import ArchiveFile, path_of, spans_of
from fbms.trading.models import Archive
from fbms.trading.projection import Row

KINDS = {table.kind: table.model for table in (*tables.RECORDS, tables.JOURNAL) if "day" in table.columns}
_PAGE_ROWS = 200


def archives_of(day: date) -> list[Archive]:
    return [*Archive.objects.filter(rows_by_day__has_key=str(day)).order_by("pk")]


def pages_of(kind: str, day: date, underlying: str = "") -> Iterator[list[Any]]:
    """Oldest first. The files are opened at once, so that a missing one is known before anything is sent."""
    opened = [ArchiveFile(path_of(archive)) for archive in archives_of(day)]
    records = (KINDS[kind](**row) for file in opened for row in _rows(file, kind, day, underlying))
    return iter(lambda: [*islice(records, _PAGE_ROWS)], [])


def journal_rows(underlying: str) -> tuple[Iterator[Row], int]:
    """All of a class's that are archived, and the number of the last."""
    spans = spans_of(underlying)
    opened = [ArchiveFile(path_of(span.archive)) for span in spans]

    def rows() -> Iterator[Row]:
        for file in opened:
            with closing(file):
                yield from file.rows(f"journal/{underlying}")

    return rows(), spans[-1].through if spans else 0


def _rows(file: ArchiveFile, kind: str, day: date, underlying: str) -> Iterator[Row]:
    with closing(file):
        if kind == "journal":
            for name in [underlying] if underlying else file.classes():
                yield from file.rows(f"journal/{name}", str(day))
        else:
            yield from (row for row in file.rows(kind, str(day)) if underlying in ("", row["underlying"]))
