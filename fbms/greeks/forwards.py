"""An expiry's forward and discount, from put-call parity: call - put = discount * (forward - strike)."""

from collections.abc import Iterable
from math import exp, log, sqrt
from statistics import median
from typing import NamedTuple

# Nearest the money, where early exercise adds least. Their median shrugs off a bad quote or two.
_PAIRS_USED = 5
_WIDEST_PAIR = 0.1  # of its strike
# Each is a yearly rate. One that the quotes leave in more doubt than the last is taken as zero.
_HIGHEST_RATE = 0.1
_HIGHEST_YIELD = 0.1
_MOST_DOUBT = 0.03


class Quote(NamedTuple):
    """A price, and how far the bid and offer are from it."""

    middle: float
    doubt: float = 0

    @staticmethod
    def between(bid: float, ask: float) -> "Quote":
        return Quote((bid + ask) / 2, (ask - bid) / 2)


class Pair(NamedTuple):
    """A strike's call less its put."""

    strike: float
    middle: float
    doubt: float


class Forward(NamedTuple):
    """`spot` is the stock's price, as far as it agrees with the forward. Delta and gamma are against it."""

    price: float
    discount: float
    spot: float
    years: float

    def moved(self, factor: float) -> "Forward":
        return self._replace(price=self.price * factor, spot=self.spot * factor)


def forward_of(pairs: Iterable[Pair], stock: float | None, years: float) -> Forward | None:
    """With no usable pair it is the stock's price, and with neither there is none."""
    if years <= 0:
        return None
    usable = sorted(pair for pair in pairs if pair.doubt <= pair.strike * _WIDEST_PAIR)
    if not usable:
        return Forward(stock, 1, stock, years) if stock else None
    nearest = sorted(usable, key=lambda pair: abs(pair.middle) + pair.doubt)[:_PAIRS_USED]
    rate = _rate_across_strikes(usable, years)
    price = _by_parity(nearest, exp(-rate * years))
    if price <= 0:
        return None
    if stock and _doubt(nearest) / stock / years > _MOST_DOUBT:
        stock = None
    if stock:
        # Early exercise hides the rate from the strikes, but it is at least what carries the stock forward.
        rate = max(rate, min(log(price / stock) / years, _HIGHEST_RATE))
    discount = exp(-rate * years)
    price = _by_parity(nearest, discount)
    present = price * discount
    spot = min(max(stock or present, present), present * exp(_HIGHEST_YIELD * years))
    return Forward(price, discount, spot, years) if price > 0 else None


def _by_parity(pairs: list[Pair], discount: float) -> float:
    return median(pair.strike + pair.middle / discount for pair in pairs)


def _rate_across_strikes(pairs: list[Pair], years: float) -> float:
    """From boxes, each of a strike in the lower half and one in the upper."""
    boxes = [
        Quote((low.middle - high.middle) / width, (low.doubt + high.doubt) / width)
        for low, high in zip(pairs, pairs[(len(pairs) + 1) // 2 :], strict=False)
        if (width := high.strike - low.strike)
    ]
    if not boxes or _doubt(boxes) / years > _MOST_DOUBT:
        return 0
    discount = median(box.middle for box in boxes)
    return min(-log(discount) / years, _HIGHEST_RATE) if 0 < discount < 1 else 0


def _doubt(estimates: list[Pair] | list[Quote]) -> float:
    return median(each.doubt for each in estimates) / sqrt(len(estimates))
