"""An .xlsx workbook as lines of text cells, so that the rest of the reader sees no difference."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from fbms.chains.model import MAX_BYTES, MAX_CELLS, ChainError, Line
from fbms.chains.text import plain

RowsOf = Callable[[Any], Iterator[list[str]]]

_MAX_UNPACKED_BYTES = 2 * MAX_BYTES
# Real sheets pack about tenfold.
_MAX_PACKING = 100
_MAX_ROWS = 1 << 20


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _texts(sheet: Any) -> Iterator[list[str]]:
    return (list(map(_as_text, values)) for values in sheet.iter_rows(values_only=True))


def read_sheets(data: bytes, rows_of: RowsOf = _texts) -> dict[str, list[Line]]:
    """The visible sheets by title."""
    try:
        _check_archive(data)
        with warnings.catch_warnings(action="ignore"):
            return _read(data, rows_of)
    except ChainError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, zlib, XML or openpyxl, in any manner.
        raise ChainError("The workbook is damaged. Save it again as .xlsx or CSV.") from error


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile never unpacks more than a member declares, so the declared sizes are a true bound.
    unpacked = sum(member.file_size for member in members)
    if unpacked > min(_MAX_UNPACKED_BYTES, max(_MAX_PACKING * len(data), 1 << 22)):
        raise ChainError(f"The workbook unpacks to {unpacked >> 20:,} MB, which is too much. Save it as CSV.")
    if not any(member.filename.startswith("xl/") for member in members):
        raise ChainError("This is a zip archive, not an .xlsx workbook. Unpack it, or save it as CSV.")


def _read(data: bytes, rows_of: RowsOf) -> dict[str, list[Line]]:
    from openpyxl import load_workbook  # Slow to import, and most chains are text.

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = {}
    cells_left = MAX_CELLS
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs declare them wrongly.
        lines = []
        for line, cells in enumerate(rows_of(sheet), 1):
            cells_left -= len(cells) + 1
            if cells_left < 0 or line > _MAX_ROWS:
                raise ChainError(f"Sheet {sheet.title!r} has too many cells. Split it into smaller files.")
            if any(cells):
                lines.append((line, cells))
        sheets[sheet.title] = lines
    return sheets


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        # A fourth decimal keeps 1.125 from looking like a thousand and more.
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." else text
    return plain(str(value)).strip()
