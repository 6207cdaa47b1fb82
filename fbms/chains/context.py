"""What is known from outside a table, and what its reading finds besides rows."""

from dataclasses import dataclass, field

from fbms.chains.captions import Captions
from fbms.chains.remarks import Notes


@dataclass(frozen=True)
class Hints:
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
    notes: Notes = field(default_factory=Notes)
    underlying_prices: dict[str, int] = field(default_factory=dict)
    # An adjusted contract's number, by the standard root and by what marks it as adjusted.
    adjusted: dict[tuple[str, str], int] = field(default_factory=dict)
