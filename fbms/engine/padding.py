"""Symbols may come padded to 21 characters, as OCC writes them. The rules know only the short form."""

from typing import Any

from book.symbols import unpadded
from fbms.engine.commands import Delist, List
from fbms.engine.fields import Leg


def unpad_symbols(command: Any) -> None:
    if symbol := getattr(command, "symbol", None):
        if " " in symbol:
            command.symbol = unpadded(symbol)
    elif legs := getattr(command, "legs", None):
        command.legs = [Leg(unpadded(leg.symbol), leg.ratio) if " " in leg.symbol else leg for leg in legs]
    elif type(command) in (List, Delist):
        command.symbols = [*map(unpadded, command.symbols)]
