"""From a file's bytes to its series."""

import re
from collections.abc import Mapping
from datetime import date
from operator import itemgetter

from book.symbols import Contract
from fbms.chains import nested, text, workbook
from fbms.chains.captions import Captions, from_file_name
from fbms.chains.columns import describe, relabel
from fbms.chains.context import Findings, Hints
from fbms.chains.conventions import date_order
from fbms.chains.dates import Written
from fbms.chains.model import MAX_BYTES, Chain, ChainError, ChainRow, Column, Line, Problem
from fbms.chains.naming import EXPIRY_SLACK_DAYS
from fbms.chains.notation import parse_ticker
from fbms.chains.rows import TableReader
from fbms.chains.tables import Table, find_tables


def read_chain(
    data: bytes,
    name: str = "",
    *,
    day_first: bool | None = None,
    underlying: str | None = None,
    columns: Mapping[str, str] | None = None,
    roots: Mapping[str, str] | None = None,
) -> Chain:
    """Reads delimited text, JSON or an .xlsx workbook, or raises ChainError.

    The keywords settle what the file leaves open: `columns` gives one of `MEANINGS` by a column's number or
    heading, and `roots` a root by an adjusted contract's number. The file's `name` is the last resort for
    the underlying, the expiry and the right.
    """
    ticker = _ticker("underlying", underlying) if underlying else None
    adjusted_roots = {number: _ticker("root", root) for number, root in (roots or {}).items()}
    sheets, usual_mark, unit = _sheets(data)
    collector = _Collector(unit, next(filter(None, map(describe, sheets.values())), []))
    try:
        if columns:
            relabel(list(sheets.values()), columns)
        for title, lines in sheets.items():
            # A sheet's title is its first caption: Calls, say, or an expiry.
            tables, captions = find_tables(lines, Captions().after([title]))
            if not tables:
                continue
            order = date_order(tables) if day_first is None else day_first
            ragged = workbook.is_workbook(data)
            hints = Hints(order, ticker, adjusted_roots, from_file_name(name), usual_mark, ragged)
            for table in tables:
                collector.add(table, hints, f"in sheet {title!r}, " if len(sheets) > 1 else "")
            collector.add_date(captions.quoted, order)
        return collector.chain(adjusted_roots)
    except ChainError as error:
        raise ChainError(_counted_in(unit, str(error)), collector.columns) from None


def _ticker(what: str, written: str) -> str:
    if ticker := parse_ticker(written.strip()):
        return ticker
    raise ChainError(f"The {what} {written!r} is not a ticker such as XYZ.")


def _sheets(data: bytes) -> tuple[dict[str, list[Line]], str | None, str]:
    """The lines by sheet, the decimal mark to assume where the figures prove none, and what a line is."""
    if len(data) > MAX_BYTES:
        raise ChainError(f"The file is over {MAX_BYTES >> 20} MB. Split it into smaller files.")
    if workbook.is_workbook(data):
        return {title: text.unpack(lines) for title, lines in workbook.read_sheets(data).items()}, ".", "line"
    decoded = text.plain(text.decode(data))
    if not decoded.strip():
        raise ChainError("The file is empty.")
    if nested.is_json(decoded):
        return {"": nested.split(decoded)}, ".", "option"
    # Semicolons part the cells where commas part the decimals, and elsewhere too.
    usual_mark = None if decoded.count(";") > decoded.count("\n") else "."
    return {"": text.unpack(text.split(decoded))}, usual_mark, "line"


def _counted_in(unit: str, message: str) -> str:
    if unit == "line":
        return message
    return re.sub(r"\bon line (?=[0-9])", f"{unit} ", re.sub(r"^Line\b", unit.title(), message))


class _Collector:
    """Gathers the tables' rows. A series that comes again keeps its first quote."""

    def __init__(self, unit: str, columns: list[Column]) -> None:
        self._unit, self.columns = unit, columns
        self._found = Findings()
        self._rows: dict[Contract, ChainRow] = {}
        self._problems: dict[Problem, None] = {}
        self._dates: list[tuple[int, Written, bool | None]] = []

    def add(self, table: Table, hints: Hints, place: str) -> None:
        reader = TableReader(table, hints, self._found)
        for found in reader.read():
            if isinstance(found, Problem):
                self._problems[Problem(found.line, place + found.reason)] = None
            elif (first := self._rows.setdefault(found.contract, found)) is not found and (
                (first.bid, first.ask) != (found.bid, found.ask)
            ):
                note = "Series that come more than once keep their first quote. Other quotes left out: #."
                self._found.notes.count(note, found.line)
        self.add_date(reader.quoted, hints.day_first)
        above = table.sections[0][0]
        self.add_date(above.title_date, hints.day_first, days_ahead=1)
        self.add_date(above.expiry, hints.day_first, days_ahead=EXPIRY_SLACK_DAYS + 1)
        if doubt := _layout_note(table):
            self._found.notes.say(doubt)

    def add_date(self, written: Written | None, day_first: bool | None, days_ahead: int = 0) -> None:
        """A date that may be an expiry is the quote date only if it is `days_ahead` of every series."""
        if written:
            self._dates.append((days_ahead, written, day_first))

    def chain(self, roots: Mapping[str, str]) -> Chain:
        found = self._found
        if not (self._rows or self._problems or found.adjusted):
            raise ChainError(
                f"No option series found. {''.join(f'{note} ' for note in found.notes)}The file needs a "
                "column of symbols such as XYZ270115C00030000, or columns for the expiry, strike and type. "
                "If it has them, say which they are (--column 3=strike)."
            )
        for number in roots.keys() - map(str, found.adjusted.values()):
            found.notes.say(f"The file has no adjusted contract {number}, so {roots[number]} was not used.")
        return Chain(
            list(self._rows.values()),
            list(self._problems),
            self._quote_date(),
            found.underlying_prices,
            [_counted_in(self._unit, note) for note in found.notes],
            self.columns,
            [f"{root} marked {mark}" for root, mark in found.adjusted],
            self._unit,
        )

    def _quote_date(self) -> date | None:
        """No series expires before it is quoted, which settles the likes of 1/4/27."""
        first_expiry = min((contract.expiry for contract in self._rows), default=date.min)
        for days_ahead, written, day_first in sorted(self._dates, key=itemgetter(0)):
            sure = written.read(day_first)
            if sure and not days_ahead:
                return sure
            readings = written[:2] if not sure and day_first is None and not written.doubtful else [sure]
            if possible := [day for day in readings if day and (first_expiry - day).days >= days_ahead]:
                if possible[1:]:
                    self._found.notes.say(f"The quote date {written.text} was read with the month first.")
                return possible[0]
        return None


def _layout_note(table: Table) -> str | None:
    quotes = table.layout.quotes
    if table.header_inferred and quotes:
        columns = ", ".join(str(at + 1) for at in quotes)
        return f"The file has no header; columns {columns} were taken as bid and ask."
    if not quotes and len(table.header) > 1:
        return "No column is headed bid or ask, so the series have no quotes. Say which are (--column 4=bid)."
    if quotes and len(quotes) < 2 * len(table.layout.legs):
        return "A bid or an ask column is missing, so the quotes have only one side."
    return None
