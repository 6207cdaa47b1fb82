"""Delimited text: finds the encoding and the delimiter, and splits the lines into cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from book.symbols import unpadded
from fbms.chains.headings import is_header, name_of
from fbms.chains.model import ChainError, Line, check_cell_count
from fbms.chains.notation import has_figures, is_symbol
from fbms.chains.numbers import is_number

_SAVE_AS = "Save it as CSV or .xlsx."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
}
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans("−–—‑’", "----'", "\ufeff\u200b\u200e\u200f")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_MARKUP = re.compile(r"\s*<[!?a-zA-Z]")
_SPREADSHEET_TEXT = re.compile(r"""="(.*)"|'(.*?)'?""")
# Two spaces stand for columns that are lined up by eye, whose cells may hold single spaces.
_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_GAP = re.compile(" {2,}")
_SAMPLE_LINES = 120


def decode(data: bytes) -> str:
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ChainError(f"This is {what}. {_SAVE_AS}")
    text = _as_unicode(data).rstrip("\x00\x1a").removeprefix("\ufeff")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise ChainError(f"Line {line} holds binary data, not text. {_SAVE_AS}")
    if _MARKUP.match(text[:200]):
        raise ChainError(f"This is a web page or XML, not a table. {_SAVE_AS}")
    return text


def plain(text: str) -> str:
    """Typographic spaces, dashes and digits as their ASCII selves."""
    return (
        text if text.isascii() else unicodedata.normalize("NFKC", text.replace("ï»¿", "")).translate(_PLAIN)
    )


def _as_unicode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) * 0.8:
            return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Symbols and figures are ASCII, on which all the Windows code pages agree.
        return data.decode("cp1252", "replace")


def split(text: str) -> list[Line]:
    """The lines that are not blank, split by whichever delimiter makes most sense of them."""
    check_cell_count(sum(map(text.count, ",;\t|\n")))
    sample = text[:100_000]
    delimiter = max(_DELIMITERS, key=lambda each: _sense(sample, each))
    return list(_lines(text, delimiter))


def unpack(lines: list[Line]) -> list[Line]:
    """Splits again what a spreadsheet has kept whole, a line to a cell, in its first column."""
    if not lines or any(any(cells[1:]) for _, cells in lines):
        return lines
    if not any(is_header(re.split(r"[,;\t]", cells[0])) for _, cells in lines[:_SAMPLE_LINES]):
        return lines
    text = "\n".join(" ".join(cells[0].splitlines()) for _, cells in lines)
    return [(lines[at - 1][0], cells) for at, cells in split(text)]


def _sense(sample: str, delimiter: str) -> tuple[int, ...]:
    """How much this delimiter brings to light: a header, rows that fit it, whole symbols, numbers."""
    named = width = fitting = symbols = numbers = 0
    # Judge by the lines before a fault; reading the whole file reports it.
    with suppress(ChainError):
        for _, cells in islice(_lines(sample, delimiter), _SAMPLE_LINES):
            if is_header(cells):
                named, width = max(named, sum(name_of(cell) is not None for cell in cells)), len(cells)
            elif len(cells) == width:
                fitting += 1
            symbols += sum(map(is_symbol, cells))
            numbers += sum(map(is_number, cells))
    # Spaces also part the words of titles and headings, so a header under any other delimiter wins.
    if " " in delimiter:
        return 0, fitting, symbols, -1
    return named, fitting, symbols, numbers


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if " " in delimiter:
        lines = (unpadded(line.strip()) for line in lines)
    if delimiter == "  ":
        lines, delimiter = (_GAP.sub("\t", line) for line in lines), "\t"
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    guarded = '="' in text or "'" in text
    line = 1
    try:
        for raw in reader:
            if reader.line_num > line:
                _check_quotes(raw, line, delimiter)
            cells = list(map(str.strip, raw))
            if any(cells):
                yield line, list(map(_unguard, cells)) if guarded else cells
            line = reader.line_num + 1
    except csv.Error:
        raise ChainError(
            f"Line {line} has a cell of over {csv.field_size_limit():,} characters. "
            "Look there for a quotation mark that is never closed."
        ) from None


def _check_quotes(cells: list[str], line: int, delimiter: str) -> None:
    """A cell may run over several lines, but one that has swallowed rows would lose them unseen."""
    for cell in cells:
        rest = cell if delimiter == " " else cell.partition("\n")[2]
        if has_figures(re.split(f"[\n{delimiter}]", rest)):
            raise ChainError(f"Line {line} opens a quotation mark that it never closes. Close or remove it.")


def _unguard(cell: str) -> str:
    """Spreadsheets are told to keep a cell as text by ="this" or 'this."""
    found = cell.startswith(("=", "'")) and _SPREADSHEET_TEXT.fullmatch(cell)
    return (found[1] or found[2] or "").strip() if found else cell
