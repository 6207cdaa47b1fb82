"""Reads one table's rows as series with their quotes."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fbms.chains.captions import Captions
from fbms.chains.context import Findings, Hints
from fbms.chains.conventions import numbers_for, prices_bear_out
from fbms.chains.dates import Written, parse_date
from fbms.chains.layout import Leg
from fbms.chains.model import BadValue, ChainError, ChainRow, Problem
from fbms.chains.naming import Namer
from fbms.chains.tables import Table

_ROUNDED = "Rounded the prices of # series that are finer than a cent. Check that they are in dollars."
_BY_CUSTOM = "Nothing says which side is which, so calls were taken to be left of the strike, as is usual."


class TableReader:
    def __init__(self, table: Table, hints: Hints, found: Findings) -> None:
        self._table, self._layout, self._hints = table, table.layout, hints
        self._found, self._notes = found, found.notes
        self._prices = numbers_for(table, [], hints.usual_mark)
        self._namer = Namer(table, hints, found)
        self._width = len(table.header)
        self._shortest = 0 if hints.ragged else _shortest_row(table)
        self._any_rounded = False
        self.quoted: Written | None = None

    def read(self) -> list[ChainRow | Problem]:
        found = list(self._read())
        if self._namer.in_thousandths is None and self._layout.legs[0].symbol is None:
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
        if not (named := self._namer.name(leg, cells, captions, line)):
            return None
        cents, size, is_rounded = self._prices.cents, self._prices.size, self._prices.is_rounded
        bid, ask = "" if leg.bid is None else cells[leg.bid], "" if leg.ask is None else cells[leg.ask]
        row = ChainRow(
            *named,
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

    def _note_market(self, underlying: str, cells: list[str], captions: Captions, alone: bool) -> None:
        """The date and the underlying's price are extras: one that cannot be read is left out."""
        at = self._layout.quote_date
        self.quoted = self.quoted or (captions.quoted if at is None else parse_date(cells[at]))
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
