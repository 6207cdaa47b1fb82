"""What a chain file turns into."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from book.symbols import Contract

# A line's number in the file, and its cells without their padding.
Line = tuple[int, list[str]]

MAX_BYTES = 128 << 20
MAX_CELLS = 20_000_000


class Column(NamedTuple):
    """For whoever is asked what it holds. The first is number 1."""

    number: int
    heading: str
    values: list[str]


class ChainError(ValueError):
    """The file as a whole cannot be read. The message names the cause and the fix."""

    def __init__(self, message: str, columns: Sequence[Column] = ()) -> None:
        super().__init__(message)
        self.columns = columns


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise ChainError(f"The file has over {MAX_CELLS:,} cells. Split it into smaller files.")


class BadValue(Exception):
    """One row cannot be read, though the rest of the file may be."""

    def __init__(self, what: str, text: str, complaint: str) -> None:
        shown = text if len(text) <= 60 else f"{text[:60]}…"
        super().__init__(f"the {what} {shown!r} {complaint}" if text else f"the {what} is missing")


class ChainRow(NamedTuple):
    """One series. Prices are cents; a missing or zero price or size is None."""

    contract: Contract
    underlying: str
    bid: int | None
    ask: int | None
    bid_size: int | None
    ask_size: int | None
    line: int


class Problem(NamedTuple):
    line: int
    reason: str

    def __str__(self) -> str:
        return f"line {self.line}: {self.reason}"


@dataclass(frozen=True)
class Chain:
    rows: list[ChainRow]
    problems: list[Problem] = field(default_factory=list)
    quote_date: date | None = None
    underlying_prices: dict[str, int] = field(default_factory=dict)
    # What the reader had to assume, for whoever imports the file to check. None of it is an error.
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    # The adjusted contracts to which the file gives no root of their own. The first is number 1.
    adjusted: list[str] = field(default_factory=list)
    # What a row's `line` counts: in JSON, options.
    unit: str = "line"
