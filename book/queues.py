"""Orders kept by size as well as by time, so that an allocation need not look at those that get nothing."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heapreplace, merge
from operator import attrgetter

from book.orders import Order, maker_of

# With more orders than this in one pro-rata step, those that get nothing are not listed.
CROWDED = 100

by_time = attrgetter("time")


class SizedQueue:
    """Orders oldest first. Take one out before changing what it has left, and put it back after."""

    __slots__ = ("_by_size", "_orders", "_sizes", "size")

    def __init__(self) -> None:
        self.size = 0
        self._orders: list[Order] = []
        self._by_size: dict[int, list[Order]] = {}
        self._sizes: list[int] = []

    def __len__(self) -> int:
        return len(self._orders)

    def __iter__(self) -> Iterator[Order]:
        return iter(self._orders)

    def __contains__(self, order: object) -> bool:
        return order in self._orders

    def add(self, order: Order) -> None:
        self.size += order.left
        insort(self._orders, order, key=by_time)
        if order.left not in self._by_size:
            self._by_size[order.left] = []
            insort(self._sizes, order.left)
        insort(self._by_size[order.left], order, key=by_time)

    def remove(self, order: Order) -> None:
        self.size -= order.left
        _take_out(self._orders, order)
        _take_out(self._by_size[order.left], order)
        if not self._by_size[order.left]:
            del self._by_size[order.left], self._sizes[bisect_left(self._sizes, order.left)]

    def at_least(self, size: int) -> list[Order]:
        sizes = self._sizes[bisect_left(self._sizes, size) :]
        return [order for each in sizes for order in self._by_size[each]]

    def up_to(self, size: int) -> list[list[Order]]:
        """The orders of each size up to this one, oldest first."""
        return [self._by_size[each] for each in self._sizes[: bisect_right(self._sizes, size)]]

    def first_of_each_size(self) -> list[Order]:
        return [orders[0] for orders in self._by_size.values()]


class Merged:
    """Several queues as one, oldest first."""

    __slots__ = ("queues",)

    def __init__(self, *queues: SizedQueue) -> None:
        self.queues = queues

    @property
    def size(self) -> int:
        return sum([queue.size for queue in self.queues])

    def __len__(self) -> int:
        return sum(map(len, self.queues))

    def __iter__(self) -> Iterator[Order]:
        queues = [queue for queue in self.queues if queue.size]
        return iter(queues[0] if len(queues) == 1 else merge(*queues, key=by_time))

    def __contains__(self, order: object) -> bool:
        return any(order in queue for queue in self.queues)


class Makers:
    """Market makers' orders at one price. House rule: a maker's quote and orders count as one."""

    __slots__ = ("_by_size", "orders", "size", "sizes")

    def __init__(self, oldest_first: Iterable[Order] = ()) -> None:
        self.orders: dict[str, list[Order]] = {}
        for order in oldest_first:
            self.orders.setdefault(maker_of(order), []).append(order)
        self.sizes = {name: sum([order.left for order in own]) for name, own in self.orders.items()}
        self.size = sum(self.sizes.values())
        self._by_size = sorted(zip(self.sizes.values(), self.sizes, strict=True))

    def __iter__(self) -> Iterator[Order]:
        return merge(*self.orders.values(), key=by_time)

    def add(self, order: Order) -> None:
        insort(self.orders.setdefault(maker_of(order), []), order, key=by_time)
        self._resize(maker_of(order), order.left)

    def remove(self, order: Order) -> None:
        _take_out(self.orders[maker_of(order)], order)
        self._resize(maker_of(order), -order.left)

    def at_least(self, size: int) -> list[str]:
        return [name for _, name in self._by_size[bisect_left(self._by_size, (size, "")) :]]

    def oldest_first(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=lambda name: self.orders[name][0].time)

    def _resize(self, name: str, change: int) -> None:
        self.size += change
        if size := self.sizes.pop(name, 0):
            del self._by_size[bisect_left(self._by_size, (size, name))]
        if size := size + change:
            self.sizes[name] = size
            insort(self._by_size, (size, name))
        else:
            del self.orders[name]


def left_in_time_order(quantity: int, divisible: Iterable[Order], whole: Iterable[SizedQueue]) -> int:
    """What `Allocation.in_time_order` would leave, found without visiting each order that is passed over."""
    heads = []
    for line in (iter(divisible), *(iter(orders) for queue in whole for orders in queue.up_to(quantity))):
        if first := next(line, None):
            heads.append((first.time, first, line))
    heapify(heads)
    while heads and quantity:
        _, order, line = heads[0]
        fits = order.left <= quantity or not order.whole
        if fits:
            quantity -= min(order.left, quantity)
        if fits and (behind := next(line, None)):
            heapreplace(heads, (behind.time, behind, line))
        else:
            heappop(heads)
    return quantity


def _take_out(oldest_first: list[Order], order: Order) -> None:
    del oldest_first[bisect_left(oldest_first, order.time, key=by_time)]
