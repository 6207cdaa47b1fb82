"""Symbols may come padded to 21 characters, as OCC writes them. The rules know only the short form."""

from typing import Any, TypeVar

from msgspec.structs import replace

from book.symbols import unpadded
from fbms.engine.commands import Delist, List
from fbms.engine.fields import Leg, LegPosition

AnyLeg = TypeVar("AnyLeg", Leg, LegPosition)


def unpad_symbols(command: Any) -> None:
    if symbol := getattr(command, "symbol", None):
        if " " in symbol:
            command.symbol = unpadded(symbol)
    elif legs := getattr(command, "legs", None):
        command.legs = unpadded_legs(legs)
    elif type(command) in (List, Delist):
        command.symbols = [*map(unpadded, command.symbols)]


def unpadded_legs(legs: list[AnyLeg]) -> list[AnyLeg]:
    return [replace(leg, symbol=unpadded(leg.symbol)) if " " in leg.symbol else leg for leg in legs]
