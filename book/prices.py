"""Money is whole cents inside and decimal text outside."""

import re
from functools import lru_cache
from typing import Literal, overload

Increments = Literal["standard", "penny", "all_penny"]

# Zeros may follow the cents; anything finer would be rounded, so it is not a price.
PRICE_PATTERN = r"^-?(?:[0-9]{1,6}(?:\.[0-9]{1,2}0{0,4})?|\.[0-9]{1,2}0{0,4})$(?!\n)"
SHARES_PER_CONTRACT = 100

_PRICE = re.compile(PRICE_PATTERN)
_WIDER_FROM_CENTS = 300
_STEPS_CENTS: dict[Increments, tuple[int, int]] = {"standard": (5, 10), "penny": (1, 5), "all_penny": (1, 1)}


@overload
def to_cents(text: str) -> int: ...
@overload
def to_cents(text: None) -> None: ...
@lru_cache(maxsize=1 << 16)
def to_cents(text: str | None) -> int | None:
    if text is None:
        return None
    if not _PRICE.match(text):
        raise ValueError(f"{text!r} is not a price in dollars and cents")
    dollars, _, fraction = text.lstrip("-").partition(".")
    cents = int(dollars or 0) * 100 + int(fraction[:2].ljust(2, "0"))
    return -cents if text[0] == "-" else cents


@overload
def to_text(cents: int) -> str: ...
@overload
def to_text(cents: None) -> None: ...
@lru_cache(maxsize=1 << 16)
def to_text(cents: int | None) -> str | None:
    if cents is None:
        return None
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02d}"


def increment_at(price: int, increments: Increments) -> int:
    """The minimum price increment, as PHLX publishes it."""
    return _STEPS_CENTS[increments][price >= _WIDER_FROM_CENTS]


def round_down(price: int, increments: Increments) -> int:
    return price - price % increment_at(price, increments)


def round_up(price: int, increments: Increments) -> int:
    return price + -price % increment_at(price, increments)


def one_increment_worse(price: int, sign: int, increments: Increments) -> int:
    """The next price below a bid (`sign` 1) or above an offer. Zero if a bid has none below it."""
    return round_down(price - 1, increments) if sign > 0 else round_up(price + 1, increments)
