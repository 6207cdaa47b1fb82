"""What the demo lists, and the prices that its simulated market starts from."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from book.prices import Increments
from fbms.stack.folder import write_private


class Mark(NamedTuple):
    """A series' market in cents. A side with no price is 0."""

    bid: int
    ask: int
    bid_size: int
    ask_size: int


class ClassPlan(Struct, kw_only=True):
    """`marks` has every series, those most likely to be traded first. `stock` is in cents."""

    underlying: str
    name: str = ""
    date: date
    increments: Increments
    stock: int
    marks: dict[str, Mark]
    generated: bool = False


class Script(Struct):
    """What the demo hands its simulator. It holds tokens, so its file is private."""

    url: str
    tokens: dict[str, str]
    plans: list[ClassPlan]

    @staticmethod
    def read(path: Path) -> "Script":
        return msgspec.json.decode(path.read_bytes(), type=Script)

    def write(self, path: Path) -> None:
        write_private(path, msgspec.json.encode(self).decode())


def earlier_plans(path: Path) -> list[ClassPlan]:
    try:
        return Script.read(path).plans
    except (FileNotFoundError, msgspec.DecodeError):
        return []
