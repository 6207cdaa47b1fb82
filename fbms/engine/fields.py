"""The field types that commands and events share, with their limits."""

from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta, Struct

from auctions.strategy import Strategy
from book.orders import OpenClose
from book.prices import PRICE_PATTERN
from book.specs import Spec
from book.symbols import ROOT_PATTERN

MAX_QUANTITY = 999_999
MAX_LEGS_REPORTED = 100
_PRINTABLE = r"^[^\x00-\x1f\x7f]*$(?!\n)"

Price = Annotated[str, Meta(pattern=PRICE_PATTERN, description="Dollars and cents, as text")]
Quantity = Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
Size = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)]
Microseconds = Annotated[int, Meta(ge=0, le=2**57, description="Since 1970, UTC")]
Milliseconds = Annotated[int, Meta(ge=1, le=3_600_000)]
Name = Annotated[str, Meta(min_length=1, max_length=96, pattern=_PRINTABLE)]
Label = Annotated[str, Meta(max_length=96, pattern=_PRINTABLE)]
Sentence = Annotated[str, Meta(max_length=500, pattern=_PRINTABLE)]
Text = Annotated[str, Meta(max_length=2000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$(?!\n)")]
Symbol = Annotated[str, Meta(min_length=1, max_length=32, pattern=_PRINTABLE)]
Underlying = Annotated[str, Meta(pattern=rf"^{ROOT_PATTERN}$(?!\n)")]
ClearingNumber = Annotated[str, Meta(pattern=r"^([0-9]{3,5})?$(?!\n)")]
Specs = Annotated[dict[Underlying, Spec], Meta(description="By root")]


class Leg(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A plus ratio is bought when the strategy is bought. The stock's is in lots, usually of 100 shares."""

    symbol: Symbol
    ratio: Annotated[int, Meta(ge=-MAX_QUANTITY, le=MAX_QUANTITY)]
    open_close: OpenClose | None = None
    client_leg_id: Label = ""


class LegPosition(Struct, frozen=True, forbid_unknown_fields=True):
    """Whether a contra, or a part of a split, opens or closes in one leg."""

    symbol: Symbol
    open_close: OpenClose


Legs = Annotated[list[Leg], Meta(max_length=MAX_LEGS_REPORTED)]
LegPositions = Annotated[list[LegPosition], Meta(max_length=MAX_LEGS_REPORTED)]


def legs_of(strategy: Strategy, by_leg: dict[str, OpenClose] | None = None) -> list[Leg]:
    return [Leg(symbol, ratio, by_leg.get(symbol) if by_leg else None) for symbol, ratio in strategy.legs]


def by_leg_of(legs: Iterable[Leg | LegPosition] | None) -> dict[str, OpenClose] | None:
    return {leg.symbol: leg.open_close for leg in legs or () if leg.open_close} or None
