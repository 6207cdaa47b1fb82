"""The quantities that one side of an uncrossing can fill exactly, with its all-or-none orders whole."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from book.orders import Order

# The search is exact over each side's highest-ranking all-or-none orders, up to both of these bounds.
# Those beyond sit out the uncrossing, and are tried as resting orders straight after it.
MAX_AONS_SEARCHED = 100
MAX_AON_CONTRACTS_SEARCHED = 2_000_000


class Fillable(NamedTuple):
    """Every quantity up to `divisible`, and `divisible + n` for each bit n that is set in `beyond`."""

    divisible: int
    beyond: int = 1

    def allows(self, quantity: int) -> bool:
        return quantity >= 0 and (
            quantity <= self.divisible or bool(self.beyond >> (quantity - self.divisible) & 1)
        )

    def led_by_aon(self, size: int) -> "Fillable":
        """With an all-or-none order put at the front, which fills or is passed over."""
        with_a_part_fill = (2 << size) - (1 << max(0, size - self.divisible))
        return Fillable(self.divisible, self.beyond | self.beyond << size | with_a_part_fill)


def largest_common(one: Fillable, other: Fillable) -> int:
    small, large = sorted((one, other))
    gap = large.divisible - small.divisible
    above = small.beyond >> gap
    if both := above & large.beyond:
        return large.divisible + both.bit_length() - 1
    return small.divisible + (small.beyond ^ above << gap).bit_length() - 1


class Choice(NamedTuple):
    """How a side fills a volume. Each figure is a place in its queue."""

    aons: list[int]
    last_filled: int
    first_unfilled: int  # all-or-none orders aside; the queue's length if there is none


class FillSearch:
    """One side's orders in priority. `count` is how many of them, from the front, accept the price."""

    def __init__(self, orders: Sequence[Order], opposite_size: int) -> None:
        self._sizes = [order.left for order in orders]
        self._divisible_ahead = [0, *accumulate(0 if order.whole else order.left for order in orders)]
        fitting = [place for place, order in enumerate(orders) if order.whole and order.left <= opposite_size]
        contracts = [*accumulate(self._sizes[place] for place in fitting[:MAX_AONS_SEARCHED])]
        self._aons = fitting[: bisect_right(contracts, MAX_AON_CONTRACTS_SEARCHED)]
        self._aon_contracts_ahead = [0, *contracts]

    def most(self, count: int) -> int:
        """The largest quantity that `fillable` could allow, found with no search."""
        return self._divisible_ahead[count] + self._aon_contracts_ahead[bisect_left(self._aons, count)]

    def fillable(self, count: int) -> Fillable:
        return self._search(count)[0]

    def choose(self, count: int, volume: int) -> Choice:
        """Of the ways to fill a volume, the one with the highest-ranking all-or-none orders."""
        chosen, divided = [], volume
        for place, behind in self._search(count)[1]:
            if behind.allows(divided - self._divisible_ahead[place] - self._sizes[place]):
                chosen.append(place)
                divided -= self._sizes[place]
        last_filled = max([bisect_left(self._divisible_ahead, divided) - 1, *chosen])
        return Choice(chosen, last_filled, bisect_right(self._divisible_ahead, divided) - 1)

    def _search(self, count: int) -> tuple[Fillable, list[tuple[int, Fillable]]]:
        """What the queue can fill, and each all-or-none order's place with what those behind it can."""
        divisible, beyond, aons = self._divisible_ahead[count], 1, []
        for place in reversed(self._aons[: bisect_left(self._aons, count)]):
            behind = Fillable(divisible - self._divisible_ahead[place], beyond)
            aons.append((place, behind))
            beyond = behind.led_by_aon(self._sizes[place]).beyond
        return Fillable(divisible, beyond), aons[::-1]
