"""What the demo lists, and the prices that its simulated market starts from."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from book.prices import Increments
from fbms.stack.folder import write_private

# By username: its `username`, `password` and `token`.
Logins = dict[str, dict[str, str]]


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
    """What the demo hands its simulator, and its own next run. It holds tokens, so its file is private."""

    url: str = ""
    quiet: bool = True
    plans: list[ClassPlan] = []
    tokens: dict[str, str] = {}

    @staticmethod
    def read(path: Path) -> "Script":
        """An empty one if there is none."""
        try:
            return msgspec.json.decode(path.read_bytes(), type=Script)
        except (FileNotFoundError, msgspec.DecodeError):
            return Script()

    def write(self, path: Path) -> None:
        write_private(path, msgspec.json.encode(self).decode())
