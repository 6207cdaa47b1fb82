"""Rows as an .xlsx workbook, written through temporary files so that memory stays flat."""

import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from itertools import chain, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Excel's limits. The header takes one of a sheet's rows.
_SHEET_ROWS = 2**20 - 1
_CELL_CHARACTERS = 32_767
_EXACT_DIGITS = 15
_CUT = " … (cut to fit a cell: the CSV has it whole)"

_MONEY_COLUMN = re.compile(r"(.*_)?(price|premium|rate|commission|delta)")
_DECIMAL = re.compile(r"-?([0-9]+)(?:\.([0-9]+))?")
_ROWS_AT_ONCE = 1_000
_PIECE_BYTES = 1 << 18
_WIDEST_COLUMN = 60


def workbook(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> Generator[bytes, None, None]:
    """Nothing can be sent before the last row, so until then it gives empty pieces, at which it can stop.

    Numbers and dates keep their types. A string stays text, but for a decimal in a column of money.
    """
    from xlsxwriter import Workbook  # slow to import, and few processes need it

    with TemporaryDirectory(prefix="fbms-xlsx-") as folder:
        path = Path(folder, "workbook.xlsx")
        book = Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        try:
            yield from _fill(book, re.sub(r"[^\w -]", " ", title)[:26], header, iter(rows))
        except BaseException:
            for sheet in book.worksheets():
                sheet.row_data_fh.close()
            raise
        book.close()
        with path.open("rb") as file:
            yield from iter(partial(file.read, _PIECE_BYTES), b"")


def _fill(book: Any, title: str, header: Sequence[str], rows: Iterator[Sequence[object]]) -> Iterator[bytes]:
    """Rows that do not fit go on to further sheets, each with the header."""
    style = cache(lambda pattern: book.add_format({"num_format": pattern}))
    money = {place for place, name in enumerate(header) if _MONEY_COLUMN.fullmatch(name)}
    for number in count(1):
        first = [*islice(rows, min(_ROWS_AT_ONCE, _SHEET_ROWS))]
        if number > 1 and not first:
            return
        sheet = _add_sheet(book, title if number == 1 else f"{title} {number}", header, first)
        line = 0
        for line, row in enumerate(islice(chain(first, rows), _SHEET_ROWS), 1):
            for place, cell in enumerate(row):
                if cell is not None and cell != "":
                    method, value, pattern = _typed(cell, place in money)
                    getattr(sheet, method)(line, place, value, style(pattern))
            if line % _ROWS_AT_ONCE == 0:
                yield b""
        if header:
            sheet.autofilter(0, 0, line, len(header) - 1)


def _add_sheet(book: Any, title: str, header: Sequence[str], sample: list[Sequence[object]]) -> Any:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for place, (name, *cells) in enumerate(zip(header, *sample, strict=False)):
        widest = max(len(str(cell)) for cell in (f"{name}  ", *cells))
        sheet.set_column(place, place, min(widest + 2, _WIDEST_COLUMN))
        sheet.write_string(0, place, name, bold)
    return sheet


def _typed(cell: object, is_money: bool) -> tuple[str, object, str]:
    """How to write it, as what, and in which format. A number that Excel would round stays text."""
    if isinstance(cell, bool):
        return "write_boolean", cell, "General"
    if type(cell) is date:
        return "write_datetime", cell, "yyyy-mm-dd"
    text = str(cell)
    if (is_money or not isinstance(cell, str)) and (number := _DECIMAL.fullmatch(text)):
        whole, fraction = number.groups("")
        if len(whole + fraction) <= _EXACT_DIGITS:
            return "write_number", float(text), f"0.{'0' * len(fraction)}".rstrip(".")
    return "write_string", _fitted(text), "@" if len(text) <= 255 else "General"  # longer, "@" shows ####


def _fitted(text: str) -> str:
    """Excel counts in UTF-16."""
    if 2 * len(text) <= _CELL_CHARACTERS or len(units := text.encode("utf-16-le")) <= 2 * _CELL_CHARACTERS:
        return text
    return units[: 2 * (_CELL_CHARACTERS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
