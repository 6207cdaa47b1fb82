"""What a chain file turns into."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from book.symbols import Contract


class ChainError(ValueError):
    """The file as a whole cannot be read. The message names the cause and the fix."""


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
