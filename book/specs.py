"""A root's specification: what one contract is for, and when it settles."""

from collections.abc import Mapping
from typing import Annotated, Literal

from msgspec import Meta, Struct

from book.prices import SHARES_PER_CONTRACT
from book.symbols import root_of

Settlement = Literal["am", "pm"]

MAX_MULTIPLIER = 10_000
MAX_SHARES = 1_000_000
MAX_ALSO_CHARACTERS = 96


class Spec(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A contract's premium is its price times `multiplier`.

    It delivers `shares` of the class's stock, and `also` anything else, in words. With neither, it settles in
    cash. `shares` is null in an adjusted root whose deliverable nobody has entered.
    """

    multiplier: Annotated[int, Meta(ge=1, le=MAX_MULTIPLIER)] = SHARES_PER_CONTRACT
    shares: Annotated[int, Meta(ge=0, le=MAX_SHARES)] | None = SHARES_PER_CONTRACT
    also: Annotated[str, Meta(max_length=MAX_ALSO_CHARACTERS, pattern=r"^[^\x00-\x1f\x7f]*$(?!\n)")] = ""
    settlement: Settlement = "pm"

    def deliverable(self, underlying: str) -> str:
        """Such as "25 XYZ + $12.50 cash"."""
        if self.shares is None:
            return "adjusted, not entered"
        stock = f"{self.shares} {underlying}" if self.shares else ""
        return " + ".join(filter(None, [stock, self.also])) or "cash"

    def same_size_as(self, other: "Spec") -> bool:
        """An unknown deliverable is like no other."""
        sizes = {(each.multiplier, each.shares, each.also) for each in (self, other)}
        return len(sizes) == 1 and self.shares is not None


STANDARD = Spec()
Roots = Mapping[str, Spec]


def spec_of(symbol: str, roots: Roots) -> Spec:
    return roots.get(root_of(symbol), STANDARD)
