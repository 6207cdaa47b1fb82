"""Downloads that stream in constant memory, and that a spreadsheet cannot mistake for formulas."""

import csv
import io
import re
from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

from asgiref.sync import sync_to_async
from django.db.models import Model, QuerySet
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

Row = TypeVar("Row", bound=Model)

_PAGE_ROWS = 1_000
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def csv_download(
    filename: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> StreamingHttpResponse:
    return download(filename, "text/csv; charset=utf-8", map(csv_line, chain([header], rows)))


def download(filename: str, content_type: str, lines: Iterable[str]) -> StreamingHttpResponse:
    response = StreamingHttpResponse(_in_pieces(iter(lines)), content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    return response


def csv_line(cells: Sequence[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue()


def in_pages(rows: QuerySet[Row], by: str = "pk") -> Iterator[list[Row]]:
    """In the order of the unique column `by`, a short query at a time, so no transaction stays open."""
    rows = rows.order_by(by)
    page = [*rows[:_PAGE_ROWS]]
    while page:
        yield page
        page = [*rows.filter(**{f"{by}__gt": getattr(page[-1], by)})[:_PAGE_ROWS]]


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


async def _in_pieces(lines: Iterator[str]) -> AsyncIterator[str]:
    # Under ASGI, Django would gather a plain iterator whole before sending any of it.
    next_piece = sync_to_async(lambda: "".join(islice(lines, _PAGE_ROWS)))
    while piece := await next_piece():
        yield piece
