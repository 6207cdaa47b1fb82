"""Reads one table's rows as series."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache

from book.symbols import Contract, Right
from fbms.chains.captions import Captions
from fbms.chains.conventions import numbers_for, strikes_in_thousandths
from fbms.chains.dates import Written, month_and_day, parse_date
from fbms.chains.layout import Leg
from fbms.chains.model import BadValue, ChainError, ChainRow, Problem
from fbms.chains.notation import (
    IS_CALL,
    WEEKLY_ROOTS,
    class_of,
    is_opra_code,
    parse_contract,
    parse_right,
    parse_ticker,
)
from fbms.chains.numbers import is_blank
from fbms.chains.tables import Table

# A column may give the last trading day where the symbol gives the Saturday, or round a strike to cents.
_EXPIRY_SLACK_DAYS = 3
_STRIKE_SLACK_MILLS = 10


@dataclass(frozen=True)
class Hints:
    """What is known from outside the table."""

    day_first: bool | None
    underlying: str | None
    file_name: Captions
    usual_mark: str | None
    # A workbook keeps no empty cells at the end of a row, and cannot lose one in the middle.
    ragged: bool


class TableReader:
    def __init__(self, table: Table, hints: Hints) -> None:
        self._table, self._layout, self._hints = table, table.layout, hints
        self._prices = numbers_for(table, [], hints.usual_mark)
        strikes = numbers_for(table, [leg.strike for leg in table.layout.legs], hints.usual_mark)
        in_thousandths = strikes_in_thousandths(table, strikes)
        self._mills = cache(lambda cell: strikes.strike_mills(cell, in_thousandths))
        self._date = cache(parse_date)
        self._width = len(table.header)
        self._shortest = 0 if hints.ragged else _shortest_row(table)
        self.underlying_prices: dict[str, int] = {}
        self.quote_date: date | None = None
        self.notes: set[str] = set()

    def read(self) -> Iterator[ChainRow | Problem]:
        for captions, lines in self._table.sections:
            classes: dict[str, list[str]] = {}
            for line, cells in lines:
                if fault := self._misfit(cells):
                    yield Problem(line, fault)
                    continue
                cells = cells + [""] * (self._width - len(cells))
                for leg in self._layout.legs:
                    try:
                        row = self._series(leg, cells, captions, line)
                    except BadValue as error:
                        yield Problem(line, str(error))
                        continue
                    if row:
                        classes.setdefault(row.underlying, cells)
                        yield row
            for underlying, cells in classes.items():
                self._note_market(underlying, cells, captions, alone=len(classes) == 1)

    def _misfit(self, cells: list[str]) -> str | None:
        """With a cell too many or too few, the rest would be read under the wrong headings."""
        if len(cells) < self._shortest:
            return f"the row has only {len(cells)} of the header's {self._width} cells"
        if len(cells) > self._width and not self._hints.ragged and any(cells[self._width :]):
            return (
                f"the row has {len(cells)} cells but the header has {self._width}: quote values with commas"
            )
        return None

    def _series(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> ChainRow | None:
        symbol = "" if leg.symbol is None else cells[leg.symbol]
        if contract := parse_contract(symbol):
            contract = self._checked(contract, leg, cells)
        elif not is_blank(symbol):
            raise BadValue("symbol", symbol, "is not an option symbol such as XYZ270115C00030000")
        elif self._is_unlisted(leg, cells):
            return None
        elif leg.symbol is not None and (leg.strike is None or leg.expiry is None):
            raise BadValue("symbol", "", "")
        else:
            contract = self._from_columns(leg, cells, captions, line)
        cents, size = self._prices.cents, self._prices.size
        return ChainRow(
            contract,
            self._class(contract.root, symbol, cells, captions),
            None if leg.bid is None else cents(cells[leg.bid], "bid"),
            None if leg.ask is None else cents(cells[leg.ask], "ask"),
            None if leg.bid_size is None else size(cells[leg.bid_size], "bid size"),
            None if leg.ask_size is None else size(cells[leg.ask_size], "ask size"),
            line,
        )

    def _is_unlisted(self, leg: Leg, cells: list[str]) -> bool:
        """Side by side, a strike may have only its call or only its put: the other has no symbol."""
        return leg.symbol is not None and any(
            other.symbol is not None and not is_blank(cells[other.symbol]) for other in self._layout.legs
        )

    def _checked(self, contract: Contract, leg: Leg, cells: list[str]) -> Contract:
        """The symbol's contract, unless the row's other columns contradict it."""
        if leg.side and leg.side != contract.right:
            if len({each.symbol for each in self._layout.legs}) > 1:
                raise BadValue("symbol", contract.symbol, "stands on the wrong side of the row")
            contract = contract._replace(right=leg.side)
        if leg.strike is not None and (mills := self._stated_mills(cells[leg.strike])):
            if contract.strike_mills == mills * 1000 and " " in cells[leg.symbol or 0]:
                contract = contract._replace(strike_mills=mills)  # XYZ 270115C30000, in thousandths.
            elif (
                abs(mills - contract.strike_mills) > _STRIKE_SLACK_MILLS
                and mills != contract.strike_mills * 1000
            ):
                raise BadValue("strike", cells[leg.strike], f"contradicts the symbol {contract.symbol}")
        if leg.right is not None and parse_right(cells[leg.right]) not in (None, contract.right):
            raise BadValue("type", cells[leg.right], f"contradicts the symbol {contract.symbol}")
        written = None if leg.expiry is None else self._date(cells[leg.expiry])
        if written and written.month_first != contract.expiry and not written.doubtful:
            days = [abs((day - contract.expiry).days) for day in written[:2] if day]
            if min(days) > _EXPIRY_SLACK_DAYS:
                raise BadValue("expiry", written.text, f"contradicts the symbol {contract.symbol}")
        return contract

    def _stated_mills(self, cell: str) -> int | None:
        try:
            return self._mills(cell)
        except BadValue:
            return None

    def _from_columns(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> Contract:
        mills = self._mills("" if leg.strike is None else cells[leg.strike])
        expiry, right = self._expiry(leg, cells, captions, line), self._right(leg, cells, captions, line)
        return Contract(self._root(cells, captions, line), expiry, right, mills)

    def _root(self, cells: list[str], captions: Captions, line: int) -> str:
        stated = [cells[at] for at in (self._layout.root, self._layout.underlying) if at is not None]
        if stated:
            cell = next((cell for cell in stated if cell), "")
            if root := parse_ticker(cell):
                return root
            raise BadValue("underlying", cell, "is not a ticker such as XYZ")
        if self._layout.legs[0].symbol is not None:
            raise BadValue("symbol", "", "")
        if ticker := self._hints.underlying or captions.ticker:
            return WEEKLY_ROOTS.get(ticker, ticker) if captions.weekly else ticker
        if ticker := self._hints.file_name.ticker:
            self.notes.add(f"The underlying, {ticker}, is from the file's name; --underlying overrides it.")
            return ticker
        raise ChainError(
            f"Line {line} does not say which underlying it is an option on, and no title does. "
            "Name the underlying (--underlying XYZ), or add an underlying column."
        )

    def _expiry(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> date:
        cell = "" if leg.expiry is None else cells[leg.expiry]
        if written := self._date(cell):
            return self._resolve(written, line)
        heading = captions.expiry or self._hints.file_name.expiry
        if not heading and leg.expiry is None:
            raise ChainError(
                f"Line {line} has no expiry: no column, symbol or heading gives one. Add an expiry column."
            )
        day = month_and_day(cell)
        if heading and (day or not cell):
            expiry = self._resolve(heading, line)
            if day in (None, (expiry.month, expiry.day)):
                return expiry
        raise BadValue("expiry", cell, "has no year" if day else "is not a date such as 2027-01-15")

    def _resolve(self, written: Written, line: int) -> date:
        day_first = self._hints.day_first
        if day := written.read(day_first):
            return day
        if day_first is not None:
            raise BadValue(
                "expiry", written.text, f"is not a date with the {'day' if day_first else 'month'} first"
            )
        raise ChainError(
            f"Line {line}: the expiry {written.text!r} is ambiguous, as nothing in the file shows "
            "whether the day or the month comes first. Say which (--day-first or --month-first), "
            "or write dates as 2027-01-15."
        )

    def _right(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> Right:
        if leg.side:
            return leg.side
        if (at := leg.is_call if leg.right is None else leg.right) is not None:
            if right := IS_CALL.get(cells[at].lower()) if leg.right is None else parse_right(cells[at]):
                return right
            raise BadValue("type", cells[at], "is neither call nor put")
        if right := captions.right or self._hints.file_name.right:
            return right
        raise ChainError(
            f"Line {line} does not say whether it is a call or a put. Add a type column that holds C or P."
        )

    def _class(self, root: str, symbol: str, cells: list[str], captions: Captions) -> str:
        if self._layout.underlying is not None and (stated := parse_ticker(cells[self._layout.underlying])):
            return class_of(stated)
        own = class_of(root)
        ticker = self._hints.underlying or captions.ticker
        if not ticker or ticker == own:
            return own
        # A title speaks for adjusted and variant roots, but not for another class's series.
        related = root.startswith(ticker) and len(ticker) >= len(root) - 2 > 0
        return class_of(ticker) if related or root[-1].isdigit() or is_opra_code(symbol) else own

    def _note_market(self, underlying: str, cells: list[str], captions: Captions, alone: bool) -> None:
        """The date and the underlying's price are extras: one that cannot be read is left out."""
        at = self._layout.quote_date
        if not self.quote_date and (written := captions.quoted if at is None else self._date(cells[at])):
            self.quote_date = written.read(self._hints.day_first)
        texts = [cells[at] for at in self._layout.underlying_price]
        if not texts and captions.price and (alone or captions.ticker == underlying):
            texts = [captions.price]
        with suppress(BadValue):
            if prices := [price for text in texts if (price := self._prices.cents(text, "price"))]:
                self.underlying_prices.setdefault(underlying, sum(prices) // len(prices))


def _shortest_row(table: Table) -> int:
    """The fewest cells that a sound row has. Some programs leave off the empty cells that end a row."""
    lengths = Counter(map(len, table.rows()))
    needed = max((at + 1 for at, heading in enumerate(table.header) if heading), default=0)
    while needed - 1 in table.layout.quotes:
        needed -= 1
    short = [length for length in lengths if length < needed]
    if not short or any(not cells[-1] for cells in table.rows()):
        return needed
    # No row ends in an empty cell, so they may have been left off; a row that stops among the quotes was cut.
    return min(needed, max(table.layout.quotes, default=needed) + 2)
