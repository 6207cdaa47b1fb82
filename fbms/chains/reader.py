"""From a file's bytes to its series."""

from collections.abc import Iterator
from datetime import date

from book.symbols import Contract
from fbms.chains import text, workbook
from fbms.chains.captions import Captions, from_file_name
from fbms.chains.conventions import date_order
from fbms.chains.model import MAX_BYTES, Chain, ChainError, ChainRow, Line, Problem
from fbms.chains.notation import parse_ticker
from fbms.chains.rows import Hints, TableReader
from fbms.chains.tables import Table, find_tables


def read_chain(
    data: bytes, name: str = "", *, day_first: bool | None = None, underlying: str | None = None
) -> Chain:
    """Reads delimited text or an .xlsx workbook, or raises ChainError.

    `day_first` and `underlying` settle what the file leaves open. Its `name` is the last resort for
    the underlying, the expiry and the right.
    """
    ticker = parse_ticker(underlying.strip()) if underlying else None
    if underlying and not ticker:
        raise ChainError(f"The underlying {underlying!r} is not a ticker such as XYZ.")
    sheets, usual_mark = _sheets(data)
    collector = _Collector()
    for title, lines in sheets.items():
        # A sheet's title is its first caption: Calls, say, or an expiry.
        tables, captions = find_tables(text.unpack(lines), Captions().after([title]))
        if not tables:
            continue
        order = date_order(tables) if day_first is None else day_first
        hints = Hints(order, ticker, from_file_name(name), usual_mark, ragged=workbook.is_workbook(data))
        for table in tables:
            collector.add(table, hints, f"in sheet {title!r}, " if len(sheets) > 1 else "")
        if captions.quoted and not collector.quote_date:
            collector.quote_date = captions.quoted.read(order)
    return collector.chain()


def _sheets(data: bytes) -> tuple[dict[str, list[Line]], str | None]:
    """The lines by sheet, and the decimal mark to assume where the figures prove none."""
    if len(data) > MAX_BYTES:
        raise ChainError(f"The file is over {MAX_BYTES >> 20} MB. Split it into smaller files.")
    if workbook.is_workbook(data):
        return workbook.read_sheets(data), "."
    decoded = text.decode(data)
    if not decoded.strip():
        raise ChainError("The file is empty.")
    # Semicolons part the cells where commas part the decimals, and elsewhere too.
    return {"": text.split(decoded)}, None if decoded.count(";") > decoded.count("\n") else "."


class _Collector:
    """Gathers the tables' rows. A series that comes again keeps its first quote."""

    def __init__(self) -> None:
        self.quote_date: date | None = None
        self._rows: dict[Contract, ChainRow] = {}
        self._problems: dict[Problem, None] = {}
        self._prices: dict[str, int] = {}
        self._notes: dict[str, None] = {}
        self._requoted: list[ChainRow] = []

    def add(self, table: Table, hints: Hints, place: str) -> None:
        reader = TableReader(table, hints)
        for found in reader.read():
            if isinstance(found, Problem):
                self._problems[Problem(found.line, place + found.reason)] = None
            elif (first := self._rows.setdefault(found.contract, found)) is not found and (
                (first.bid, first.ask) != (found.bid, found.ask)
            ):
                self._requoted.append(found)
        self.quote_date = self.quote_date or reader.quote_date
        self._prices = reader.underlying_prices | self._prices
        self._notes |= dict.fromkeys([*sorted(reader.notes), *_layout_notes(table)])

    def chain(self) -> Chain:
        if not self._rows and not self._problems:
            raise ChainError(
                "No option series found. The file needs a column of symbols such as XYZ270115C00030000, "
                "or rows under a header that names the expiry, strike and type columns."
            )
        notes = list(self._notes)
        if again := self._requoted:
            notes.append(
                f"Series that come more than once keep their first quote. Other quotes left out: "
                f"{len(again):,}, starting with {again[0].contract.symbol} on line {again[0].line}."
            )
        return Chain(list(self._rows.values()), list(self._problems), self.quote_date, self._prices, notes)


def _layout_notes(table: Table) -> Iterator[str]:
    quotes = table.layout.quotes
    if table.header_inferred and quotes:
        columns = ", ".join(str(at + 1) for at in quotes)
        yield f"The file has no header; columns {columns} were taken as bid and ask."
    elif not quotes and len(table.header) > 1:
        yield "No column is headed bid or ask, so the series have no quotes."
    elif quotes and len(quotes) < 2 * len(table.layout.legs):
        yield "A bid or an ask column is missing, so the quotes have only one side."
