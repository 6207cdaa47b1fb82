"""Prices, strikes and sizes as people and spreadsheets write them. No floats."""

import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

from fbms.chains.model import BadValue

MAX_STRIKE_MILLS = 99_999_999
_MAX_CENTS = 99_999_999

_BLANKS = frozenset(
    {"", ".", "n/a", "na", "n.a.", "nan", "nat", "null", "none", "nil", "<empty>", "<na>", "\\n", "$"}
)
_DECORATION = re.compile(r"US\$|USD|[$€£]|(?<=[0-9])[ '](?=[0-9]{3}(?![0-9]))")
_EXPONENT = r"(?:[eE][-+]?[0-9]{1,2})?"
_NUMBER = re.compile(r"[-+]?\$? ?(?:[0-9][0-9.,' ]{0,40}|[.,][0-9]{1,30})" + _EXPONENT)
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]{{1,20}}|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}}){{1,5}})(?:[{mark}][0-9]{{0,30}})?"
        rf"|[{mark}][0-9]{{1,30}}){_EXPONENT}"
    )
    for mark, group in (".,", ",.")
}
_SIZES = re.compile(r"([0-9,]{1,9}) ?[xX*×] ?([0-9,]{1,9})")


def is_blank(text: str) -> bool:
    """Empty, or one of the marks that stand for nothing."""
    return text.strip("- ").lower() in _BLANKS or text.startswith("#N/A")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def _readings(text: str) -> dict[str, Decimal]:
    """The value by decimal mark, for each mark under which the text is well formed."""
    bare = _DECORATION.sub("", text).strip()
    return {
        mark: Decimal(bare.replace(group, "").replace(mark, "."))
        for mark, group in (".,", ",.")
        if _WRITTEN_WITH[mark].fullmatch(bare)
    }


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the texts prove, as 1.15 and 1,15 do but 1,150 does not. None if neither or both."""
    proven = {mark for text in set(texts) if len(marks := _readings(text)) == 1 for mark in marks}
    return proven.pop() if len(proven) == 1 else None


class Numbers:
    """Reads one table's figures. Chains repeat their figures, so each is worked out once."""

    def __init__(self, mark: str | None) -> None:
        self._mark = mark
        self.cents = cache(self._cents)
        self.is_rounded = cache(self._is_rounded)
        self.size = cache(self._size)

    def value(self, text: str, what: str) -> Decimal:
        readings = _readings(text)
        values = set(readings.values())
        if len(values) == 1:
            return values.pop()
        if not values:
            raise BadValue(what, text, "is not a number")
        if self._mark is None:
            low, high = sorted(values)
            raise BadValue(what, text, f"may be {low} or {high}: write it with two decimals, or four")
        return readings[self._mark]

    def strike_mills(self, text: str, in_thousandths: bool = False) -> int:
        value = self.value(text, "strike") * (1 if in_thousandths else 1000)
        if not 1 <= value <= MAX_STRIKE_MILLS:
            raise BadValue("strike", text, "is not between 0.001 and 99,999.999, as a symbol needs")
        mills = _nearest(value)
        if abs(value - mills) > Decimal("0.05"):
            raise BadValue("strike", text, "is finer than the thousandth that a symbol can hold")
        return mills

    def _cents(self, text: str, what: str) -> int | None:
        # Some brokers write -1 for no quote.
        if is_blank(text) or (value := self.value(text, what)) == -1:
            return None
        if not 0 <= value * 100 <= _MAX_CENTS:
            raise BadValue(what, text, "is negative" if value < 0 else "is too large to be a price")
        return _nearest(value * 100) or None

    def _is_rounded(self, text: str) -> bool:
        """Whether `cents` loses more of it than a float's noise, as in 1.149999976."""
        cents = Decimal(0) if is_blank(text) else self.value(text, "price") * 100
        return abs(cents - _nearest(cents)) * 2_000_000 > abs(cents)

    def _size(self, text: str, what: str) -> int | None:
        if is_blank(text):
            return None
        # One column may hold both sizes, as 5 x 10.
        both = _SIZES.fullmatch(text)
        own = both[1 if what == "bid size" else 2] if both else text
        whole = [value for value in _readings(own).values() if -1 <= value < 10**9 and not value % 1]
        if not whole:
            raise BadValue(what, text, "is not a number of contracts")
        size = self.value(own, what) if self._mark and len(whole) > 1 else max(whole)
        return max(int(size), 0) or None


def is_size_pair(text: str) -> bool:
    return _SIZES.fullmatch(text) is not None


def _nearest(value: Decimal) -> int:
    return int(value.to_integral_value(ROUND_HALF_UP))
