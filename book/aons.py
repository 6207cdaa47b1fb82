"""One side's resting all-or-none orders, by limit."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import NamedTuple

from book.orders import Order
from book.queues import Merged, SizedQueue


class AtLimit(NamedTuple):
    customers: SizedQueue
    professionals: SizedQueue


class AonLadder:
    __slots__ = ("_ranks", "_sign", "at")

    def __init__(self, sign: int) -> None:
        self._sign = sign
        self.at: dict[int, AtLimit] = {}
        self._ranks: list[int] = []  # each limit times the sign, best last

    @property
    def best(self) -> int | None:
        return self._ranks[-1] * self._sign if self._ranks else None

    def add(self, order: Order) -> None:
        limit = order.limit or 0
        if limit not in self.at:
            self.at[limit] = AtLimit(SizedQueue(), SizedQueue())
            insort(self._ranks, limit * self._sign)
        self.at[limit][order.party.origin != "customer"].add(order)

    def remove(self, order: Order) -> None:
        limit = order.limit or 0
        self.at[limit][order.party.origin != "customer"].remove(order)
        if not any(self.at[limit]):
            del self.at[limit], self._ranks[bisect_left(self._ranks, limit * self._sign)]

    def limits(self) -> Iterator[int]:
        """Best first."""
        return (rank * self._sign for rank in reversed(self._ranks))

    def first_of_each_kind(self, reaching: int | None = None) -> list[Order]:
        """The oldest of each limit, size and origin. With a price, only those that lock or cross it."""
        return [
            order
            for queues in self._reaching(reaching)
            for queue in queues
            for order in queue.first_of_each_size()
        ]

    def by_price(self, no_better_than: int | None = None) -> Iterator[tuple[int, Merged]]:
        """Best first. Those with a limit beyond the price given stand together at it."""
        together = [] if no_better_than is None else self._reaching(no_better_than)
        if no_better_than is not None and together:
            yield no_better_than, Merged(*(queue for queues in together for queue in queues))
        for place in reversed(range(len(self._ranks) - len(together))):
            limit = self._ranks[place] * self._sign
            yield limit, Merged(*self.at[limit])

    def _reaching(self, price: int | None) -> list[AtLimit]:
        first = 0 if price is None else bisect_left(self._ranks, price * self._sign)
        return [self.at[rank * self._sign] for rank in self._ranks[first:]]
