"""Reads one table's rows as series."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

from book.symbols import Contract, Right
from fbms.chains.captions import Captions, is_usual_deliverable
from fbms.chains.conventions import numbers_for, prices_bear_out, strikes_in_thousandths
from fbms.chains.dates import Written, month_and_day, parse_date
from fbms.chains.layout import Leg
from fbms.chains.model import BadValue, ChainError, ChainRow, Problem
from fbms.chains.notation import (
    IS_CALL,
    WEEKLY_ROOTS,
    class_of,
    is_flex,
    is_opra_code,
    parse_contract,
    parse_right,
    parse_ticker,
)
from fbms.chains.numbers import is_blank
from fbms.chains.remarks import Notes
from fbms.chains.tables import Table

# A column may give the last trading day where the symbol gives the Saturday, or round a strike to cents.
EXPIRY_SLACK_DAYS = 3
_STRIKE_SLACK_MILLS = 10
_YES = ("true", "yes", "y", "t", "1")

_FLEX = "Left out # FLEX series, since the floor lists only standard ones."
_ROUNDED = "Rounded the prices of # series that are finer than a cent. Check that they are in dollars."
_THOUSANDTHS = "The strikes were read as thousandths of a dollar, so 32500 is 32.50."
_BY_CUSTOM = "Nothing says which side is which, so calls were taken to be left of the strike, as is usual."


@dataclass(frozen=True)
class Hints:
    """What is known from outside the table."""

    day_first: bool | None
    underlying: str | None
    # By an adjusted contract's number.
    roots: dict[str, str]
    file_name: Captions
    usual_mark: str | None
    # A workbook keeps no empty cells at the end of a row, and cannot lose one in the middle.
    ragged: bool


@dataclass
class Findings:
    """What a file's tables give besides their rows."""

    notes: Notes = field(default_factory=Notes)
    underlying_prices: dict[str, int] = field(default_factory=dict)
    # An adjusted contract's number, by the standard root and by what marks it as adjusted.
    adjusted: dict[tuple[str, str], int] = field(default_factory=dict)


class TableReader:
    def __init__(self, table: Table, hints: Hints, found: Findings) -> None:
        self._table, self._layout, self._hints = table, table.layout, hints
        self._found, self._notes = found, found.notes
        self._prices = numbers_for(table, [], hints.usual_mark)
        strikes = numbers_for(table, [leg.strike for leg in table.layout.legs], hints.usual_mark)
        self._in_thousandths = strikes_in_thousandths(table, strikes)
        self._mills = cache(lambda cell: strikes.strike_mills(cell, self._in_thousandths is not False))
        self._date = cache(parse_date)
        self._width = len(table.header)
        self._shortest = 0 if hints.ragged else _shortest_row(table)
        self._any_rounded = False
        self.quoted: Written | None = None

    def read(self) -> list[ChainRow | Problem]:
        found = list(self._read())
        if self._in_thousandths is None and self._layout.legs[0].symbol is None:
            rows = [row for row in found if isinstance(row, ChainRow)]
            if self._any_rounded or not prices_bear_out(rows):
                raise ChainError(
                    "A symbol cannot hold a strike of 100,000 or more, as this file has. If its strikes are "
                    "thousandths of a dollar, which its prices do not show, say so "
                    f'(--column "{(self._layout.legs[0].strike or 0) + 1}=strike in thousandths").'
                )
        return found

    def _read(self) -> Iterator[ChainRow | Problem]:
        for captions, lines in self._table.sections:
            classes: dict[str, list[str]] = {}
            blocks = self._blocks(captions, *lines[0])
            for line, cells in lines:
                if fault := self._misfit(cells):
                    yield Problem(line, fault)
                    continue
                cells = cells + [""] * (self._width - len(cells))
                for leg, said in blocks:
                    try:
                        row = self._series(leg, cells, said, line)
                    except BadValue as error:
                        yield Problem(line, str(error))
                        continue
                    if row:
                        classes.setdefault(row.underlying, cells)
                        yield row
            for underlying, cells in classes.items():
                self._note_market(underlying, cells, captions, alone=len(classes) == 1)

    def _blocks(self, captions: Captions, line: int, cells: list[str]) -> list[tuple[Leg, Captions]]:
        """Each series of a row, with what the captions above its own columns say."""
        legs = self._layout.legs
        if len(legs) == 1:
            return [(legs[0], captions)]
        strikes = [leg.strike for leg in legs]
        if len({*strikes}) == 1:
            captions = replace(captions, across=captions.across | {"ticker": [captions.ticker]})
        said = [captions.over(place, len(legs)) for place in range(len(legs))]
        if len({leg.symbol for leg in legs}) == len(legs) or all(leg.right is not None for leg in legs):
            return list(zip(legs, said, strict=True))
        sides = [leg.side or own.right for leg, own in zip(legs, said, strict=True)]
        expiries = [
            (own.expiry or own.title_date) if leg.expiry is None else "".join(cells[leg.expiry :][:1])
            for leg, own in zip(legs, said, strict=True)
        ]
        if not any(sides) and self._hints.file_name.right:
            sides = [self._hints.file_name.right] * len(legs)
        elif not any(sides) and self._layout.is_straddle and len(set(expiries)) == 1:
            sides = ["C", "P"]
            self._notes.say(_BY_CUSTOM)
        if not all(sides) or len({*zip(sides, expiries, strikes, strict=True)}) < len(legs):
            at, part = (legs[0].strike, "strike") if len({*strikes}) == len(legs) else (legs[0].bid, "bid")
            raise ChainError(
                f"Line {line} has {len(legs)} blocks of quotes side by side, and nothing says which are "
                f"calls and which are puts. Say what each {part} column is "
                f'(--column "{(at or 0) + 1}=call {part}").'
            )
        return [(replace(leg, side=side), own) for leg, side, own in zip(legs, sides, said, strict=True)]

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
        contract = parse_contract(symbol)
        if self._is_flex(contract, cells):
            self._notes.count(_FLEX, line)
            return None
        if contract:
            contract = self._checked(contract, leg, cells)
            # OSI always has eight digits of thousandths; any other symbol might have meant dollars.
            if contract.strike_mills < 10**7 and symbol.endswith(f"{contract.right}{contract.strike_mills}"):
                self._notes.say(_THOUSANDTHS)
        elif not is_blank(symbol):
            raise BadValue("symbol", symbol, "is not an option symbol such as XYZ270115C00030000")
        elif self._is_unlisted(leg, cells):
            return None
        elif leg.symbol is not None and (leg.strike is None or leg.expiry is None):
            raise BadValue("symbol", "", "")
        else:
            contract = self._from_columns(leg, cells, captions, line)
        underlying = self._class(contract.root, symbol, cells, captions)
        if mark := self._adjustment(cells, captions):
            # A symbol in words names the underlying, as a title does.
            is_own = contract.root != underlying or 0 < len(symbol.split()) <= 2
            if not (root := self._adjusted_root(contract.root, is_own, repr(mark[:60]), line)):
                return None
            contract = contract._replace(root=root)
        cents, size, is_rounded = self._prices.cents, self._prices.size, self._prices.is_rounded
        bid, ask = "" if leg.bid is None else cells[leg.bid], "" if leg.ask is None else cells[leg.ask]
        row = ChainRow(
            contract,
            underlying,
            cents(bid, "bid"),
            cents(ask, "ask"),
            None if leg.bid_size is None else size(cells[leg.bid_size], "bid size"),
            None if leg.ask_size is None else size(cells[leg.ask_size], "ask size"),
            line,
        )
        if is_rounded(bid) or is_rounded(ask):
            self._any_rounded = True
            self._notes.count(_ROUNDED, line)
        return row

    def _is_flex(self, contract: Contract | None, cells: list[str]) -> bool:
        at = self._layout.underlying if self._layout.root is None else self._layout.root
        return is_flex(contract.root) if contract else at is not None and is_flex(cells[at])

    def _is_unlisted(self, leg: Leg, cells: list[str]) -> bool:
        """Side by side, a strike may have only its call, and one block may end before another."""
        keys = [each.strike if leg.symbol is None else each.symbol for each in self._layout.legs]
        own = [leg.strike, leg.bid, leg.ask] if leg.symbol is None else []
        return all(at is None or is_blank(cells[at]) for at in own) and any(
            at is not None and not is_blank(cells[at]) for at in keys
        )

    def _adjustment(self, cells: list[str], captions: Captions) -> str:
        """What marks the row's contract as other than 100 shares of its underlying."""
        for at in self._layout.deliverables:
            if not is_blank(cells[at]) and not is_usual_deliverable(cells[at]):
                return f"{self._table.header[at]} {cells[at]}"
        for at in self._layout.adjusted_flags:
            if cells[at].lower() in _YES:
                return self._table.header[at]
        return captions.adjusted

    def _adjusted_root(self, root: str, is_own: bool, mark: str, line: int) -> str | None:
        """An adjusted contract is never listed under the standard root for want of its own."""
        if not is_own:
            number = self._found.adjusted.setdefault((root, mark), len(self._found.adjusted) + 1)
            if str(number) not in self._hints.roots:
                self._notes.count(
                    f"Left out # series marked {mark}, which are not the standard {root} contract, "
                    f"until you name their root (--root {number}={root[:5]}1).",
                    line,
                )
                return None
            root = self._hints.roots[str(number)]
        self._notes.say(f"{root} is marked {mark}. Check its multiplier and deliverable before it trades.")
        return root

    def _checked(self, contract: Contract, leg: Leg, cells: list[str]) -> Contract:
        """The symbol's contract, unless the row's other columns contradict it."""
        if leg.side and leg.side != contract.right:
            if len({each.symbol for each in self._layout.legs}) > 1:
                raise BadValue("symbol", contract.symbol, "stands on the wrong side of the row")
            contract = contract._replace(right=leg.side)
        if leg.strike is not None and (mills := self._stated_mills(cells[leg.strike])):
            own = contract.strike_mills
            if own == mills * 1000 and " " in cells[leg.symbol or 0]:
                contract = contract._replace(strike_mills=mills)  # XYZ 270115C30000, in thousandths.
            elif abs(mills - own) > _STRIKE_SLACK_MILLS and mills != own * 1000:
                raise BadValue("strike", cells[leg.strike], f"contradicts the symbol {contract.symbol}")
        if leg.right is not None and parse_right(cells[leg.right]) not in (None, contract.right):
            raise BadValue("type", cells[leg.right], f"contradicts the symbol {contract.symbol}")
        written = None if leg.expiry is None else self._date(cells[leg.expiry])
        if written and written.month_first != contract.expiry and not written.doubtful:
            days = [abs((day - contract.expiry).days) for day in written[:2] if day]
            if min(days) > EXPIRY_SLACK_DAYS:
                raise BadValue("expiry", written.text, f"contradicts the symbol {contract.symbol}")
        return contract

    def _stated_mills(self, cell: str) -> int | None:
        try:
            return self._mills(cell)
        except BadValue:
            return None

    def _from_columns(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> Contract:
        mills = self._mills("" if leg.strike is None else cells[leg.strike])
        if self._in_thousandths is not False:
            self._notes.say(_THOUSANDTHS)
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
            self._notes.say(f"The underlying, {ticker}, is from the file's name; --underlying overrides it.")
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
        if not heading and leg.expiry is None and (heading := captions.title_date):
            self._notes.say(f"The date in the title, {heading.text}, was taken as the expiry.")
        if not heading and leg.expiry is None:
            raise ChainError(
                f"Line {line} has no expiry: no column, symbol or heading gives one. "
                "Say which column has it (--column 2=expiry), or add one."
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
            f"Line {line} does not say whether it is a call or a put. Add a type column that holds C or P, "
            f'or say whose the strikes are (--column "{(leg.strike or 0) + 1}=call strike").'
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
        self.quoted = self.quoted or (captions.quoted if at is None else self._date(cells[at]))
        texts = [cells[at] for at in self._layout.underlying_price]
        if not texts and captions.price and (alone or captions.ticker == underlying):
            texts = [captions.price]
        with suppress(BadValue):
            if prices := [price for text in texts if (price := self._prices.cents(text, "price"))]:
                self._found.underlying_prices.setdefault(underlying, sum(prices) // len(prices))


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
