"""Obvious and catastrophic errors (PHLX Rule 1092, recalled), in cents. `side` is the complainant's."""

from typing import Literal, NamedTuple

from book.orders import SIGN, Side
from book.prices import to_text

Kind = Literal["obvious", "catastrophic"]
KINDS: tuple[Kind, Kind] = ("obvious", "catastrophic")
CUSTOMER_MINUTES, OTHERS_MINUTES = 30, 15

# Up to each theoretical price, and then above them all.
_BANDS = (199, 500, 1_000, 2_000, 5_000, 10_000)
_AMOUNTS: dict[Kind, tuple[int, ...]] = {
    "obvious": (25, 40, 50, 80, 100, 150, 200),
    "catastrophic": (50, 100, 150, 200, 250, 300, 400),
}
_WIDER_FROM = 300
_SIZES, _SIZE_PERCENTS = (50, 250, 1_000), (100, 200, 250, 300)


class Remedy(NamedTuple):
    """With neither a bust nor a price, the trade stands."""

    why: str
    bust: bool = False
    price: int | None = None


def amount(kind: Kind, theoretical: int) -> int:
    return _AMOUNTS[kind][sum(theoretical > most for most in _BANDS)]


def qualifies(kind: Kind, side: Side, price: int, theoretical: int) -> bool:
    return SIGN[side] * (price - theoretical) >= amount(kind, theoretical)


def for_an_obvious_error(
    side: Side, price: int, theoretical: int, contracts: int, any_customer: bool
) -> Remedy:
    """House rule: half a cent of an adjustment goes to the complainant."""
    if any_customer:
        return Remedy("a customer is a party", bust=True)
    percent = _SIZE_PERCENTS[sum(contracts > most for most in _SIZES)]
    return _adjusted(side, price, theoretical, (15 if theoretical < _WIDER_FROM else 30) * percent // 100)


def for_a_catastrophic_error(side: Side, price: int, theoretical: int) -> Remedy:
    """The caller busts it instead, if the new price passes a customer's limit."""
    return _adjusted(side, price, theoretical, amount("catastrophic", theoretical))


def _adjusted(side: Side, price: int, theoretical: int, beyond: int) -> Remedy:
    adjusted = theoretical + SIGN[side] * beyond
    if SIGN[side] * (adjusted - price) >= 0:
        return Remedy("the adjustment would not help the complainant")
    return Remedy(
        f"the theoretical price {'plus' if side == 'buy' else 'less'} {to_text(beyond)}", price=adjusted
    )
