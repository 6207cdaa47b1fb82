"""OSI option symbols, without padding: XYZ270115C00030000."""

import re
from datetime import date
from typing import Literal, NamedTuple

Right = Literal["C", "P"]

ROOT_PATTERN = r"[A-Z][A-Z0-9]{0,5}"
_SYMBOL = re.compile(rf"({ROOT_PATTERN})([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})([CP])([0-9]{{8}})")
_PADDING = re.compile(r"(?<=[A-Z0-9]) +(?=[0-9]{6}[CP][0-9]{8}| *\Z)")
_TERMS_LENGTH = 15


class Contract(NamedTuple):
    root: str
    expiry: date
    right: Right
    strike_mills: int

    @property
    def symbol(self) -> str:
        return f"{self.root}{self.expiry:%y%m%d}{self.right}{self.strike_mills:08d}"

    @property
    def strike(self) -> str:
        return f"{self.strike_mills // 1000}.{self.strike_mills % 1000:03d}".rstrip("0").rstrip(".")

    def __str__(self) -> str:
        return f"{self.root} {self.expiry.day} {self.expiry:%b %y} {self.strike} {self.right}"


def parse_symbol(symbol: str) -> Contract:
    found = _SYMBOL.fullmatch(symbol)
    if not found:
        raise ValueError(f"{symbol!r} is not an option symbol such as XYZ270115C00030000")
    root, year, month, day, right, strike = found.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{symbol!r} expires on a date that does not exist") from None
    if not int(strike):
        raise ValueError(f"{symbol!r} has a strike of zero")
    return Contract(root, expiry, "C" if right == "C" else "P", int(strike))


def unpadded(text: str) -> str:
    """Without the spaces that fill a root out to six characters, in a symbol or in a strategy's key."""
    return _PADDING.sub("", text)


def is_option(symbol: str) -> bool:
    """False for the stock, whose symbol is the class's underlying."""
    return len(symbol) > _TERMS_LENGTH


def root_of(symbol: str) -> str:
    return symbol[:-_TERMS_LENGTH] if is_option(symbol) else symbol


def has_expired(symbol: str, today: date | None) -> bool:
    """Whether this is an option's symbol, and its last day is today or earlier."""
    try:
        return today is not None and parse_symbol(symbol).expiry <= today
    except ValueError:
        return False
