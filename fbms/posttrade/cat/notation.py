"""How CAT writes times, prices, symbols and ids (section 2.5)."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple
from urllib.parse import quote

from book.symbols import root_of
from fbms.common import clock

Record = dict[str, Any]

OPTION_SIDES = {"buy": "B", "sell": "S"}
_ROOT_WIDTH = 6
_LONGEST_ID = 64
# CAT's text is printable ASCII without its delimiters, and it drops spaces at either end.
_NOT_TEXT = re.compile(r'[^ -~]|[,|"@%]|^ | $')


class Moment(NamedTuple):
    """When something reached the floor's system. One that was `manual` may have been `written_at` earlier."""

    at: int
    manual: bool = False
    written_at: int | None = None

    def fields(self) -> Record:
        """Section 3.2.1: what is keyed in at once has the same time twice."""
        recorded = timestamp(self.at)
        happened = timestamp(self.written_at).removesuffix(".000000") if self.written_at else recorded
        return {
            "eventTimestamp": happened,
            "manualFlag": self.manual,
            "electronicTimestamp": recorded if self.manual else None,
        }


def record(kind: str, serial: str, fields: Record) -> Record:
    """`serial` tells it from every other of its kind. A field with no value is left out (section 6.1.2.2)."""
    known_as = f"{fields['eventTimestamp'][:8]}_{kind}-{serial}"
    given = {name: value for name, value in fields.items() if value is not None}
    return {"actionType": "NEW", "firmROEID": known_as, "type": kind, **given}


@lru_cache(maxsize=64)
def timestamp(at: int) -> str:
    return f"{clock.to_datetime(at):%Y%m%dT%H%M%S.%f}"


def date_number(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


def dollars(cents: int | None) -> Decimal | None:
    return None if cents is None else Decimal(cents).scaleb(-2)


def option_id(symbol: str) -> str:
    root = root_of(symbol)
    return root.ljust(_ROOT_WIDTH) + symbol.removeprefix(root)


def as_id(given: str) -> str:
    """House rule: what CAT forbids is percent-encoded, and an id that is too long ends in its own hash."""
    text = _NOT_TEXT.sub(lambda found: quote(found[0]), given)
    if len(text) <= _LONGEST_ID:
        return text
    ending = f"~{blake2b(given.encode(), digest_size=8).hexdigest()}"
    return text[: _LONGEST_ID - len(ending)] + ending
