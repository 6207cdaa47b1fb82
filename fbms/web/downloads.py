"""Downloads that stream in constant memory, and that a spreadsheet cannot mistake for formulas."""

import csv
import io
import re
from collections.abc import AsyncIterator, Callable, Generator, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

from asgiref.sync import sync_to_async
from django.db.models import Model, QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.urls import URLPattern, path
from django.utils.http import content_disposition_header

from fbms.web import workbooks

Row = TypeVar("Row", bound=Model)
Pieces = Generator[bytes, None, None]

_PAGE_ROWS = 1_000
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def table_paths(stem: str, view: Callable[..., Any], name: str) -> list[URLPattern]:
    """The routes `stem.csv`, called `name`, and `stem.xlsx`, called `name-xlsx`."""
    return [path(f"{stem}.csv", view, name=name), path(f"{stem}.xlsx", view, name=f"{name}-xlsx")]


def table_download(
    request: HttpRequest, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> StreamingHttpResponse:
    """CSV, or a workbook if the path ends in `.xlsx` or the query has `format=xlsx`."""
    if request.path.endswith(".xlsx") or request.GET.get("format") == "xlsx":
        return attachment(f"{name}.xlsx", workbooks.CONTENT_TYPE, workbooks.workbook(name, header, rows))
    return download(f"{name}.csv", "text/csv; charset=utf-8", map(csv_line, chain([header], rows)))


def download(filename: str, content_type: str, lines: Iterable[str]) -> StreamingHttpResponse:
    return attachment(filename, content_type, _joined(iter(lines)))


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


def _joined(lines: Iterator[str]) -> Pieces:
    while piece := "".join(islice(lines, _PAGE_ROWS)):
        yield piece.encode()


def attachment(filename: str, content_type: str, pieces: Pieces) -> StreamingHttpResponse:
    response = StreamingHttpResponse(_streamed(pieces), content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    return response


async def _streamed(pieces: Pieces) -> AsyncIterator[bytes]:
    # Under ASGI, Django would gather a plain iterator whole before sending any of it.
    next_piece = sync_to_async(lambda: next(pieces, None))
    try:
        while (piece := await next_piece()) is not None:
            if piece:
                yield piece
    finally:
        await sync_to_async(pieces.close)()  # so that a download that is given up leaves no file behind
