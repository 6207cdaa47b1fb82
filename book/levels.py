"""One side of a book: resting orders by price, and at each price by rank."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from operator import attrgetter

from book.orders import SIGN, Order, Side

Queue = dict[int, Order]  # by `Order.time`, oldest first

_rank = attrgetter("rank")


class Level:
    """The displayed orders at one price."""

    __slots__ = ("customer_size", "customers", "makers", "others", "price", "rank", "size")

    def __init__(self, price: int, rank: int = 0) -> None:
        self.price = price
        self.rank = rank  # on a book, higher for a better price
        self.size = 0
        self.customer_size = 0
        self.customers: Queue = {}
        self.makers: Queue = {}
        self.others: Queue = {}

    def __iter__(self) -> Iterator[Order]:
        for queue in (self.customers, self.makers, self.others):
            yield from queue.values()

    def queue_for(self, order: Order) -> Queue:
        origin = order.party.origin
        if origin == "customer":
            return self.customers
        return self.makers if origin == "market_maker" else self.others

    def resize(self, order: Order, change: int) -> None:
        self.size += change
        if order.party.origin == "customer":
            self.customer_size += change


class BookSide:
    """All-or-none orders are kept apart: they are not part of the best price, and their rank moves."""

    __slots__ = ("_ladder", "aons", "best", "held", "levels", "sign", "unpriced")

    def __init__(self, side: Side) -> None:
        self.sign = SIGN[side]
        self.levels: dict[int, Level] = {}
        self.aons: Queue = {}
        self.held: Queue = {}  # these are in `levels` too
        self.unpriced: Queue = {}  # market orders, waiting for an opening
        self.best: int | None = None
        self._ladder: list[Level] = []  # best last

    def __bool__(self) -> bool:
        return bool(self.levels or self.aons or self.unpriced)

    def best_first(self) -> Iterator[Level]:
        return reversed(self._ladder)

    def top(self, count: int) -> list[Level]:
        return self._ladder[: -count - 1 : -1]

    def __iter__(self) -> Iterator[Order]:
        for level in self.best_first():
            yield from level
        yield from self.aons.values()
        yield from self.unpriced.values()

    def aons_by_price(self, no_better_than: int | None = None) -> dict[int, list[Order]]:
        by_price: dict[int, list[Order]] = {}
        for order in self.aons.values():
            price = order.limit or 0
            if no_better_than is not None and self.sign * (price - no_better_than) > 0:
                price = no_better_than
            by_price.setdefault(price, []).append(order)
        return by_price

    def reaching(self, price: int | None) -> list[Order]:
        """The orders that lock or cross a price on the other side. All of them reach a market order."""
        if price is None:
            return [*self]
        orders = [*self.unpriced.values()]
        for level in self.best_first():
            if self.sign * (level.price - price) < 0:
                break
            orders += level
        return orders + [order for order in self.aons.values() if order.accepts(price)]

    def size_reaching(self, price: int) -> int:
        """What the priced orders that lock or cross a price have left, all-or-none included."""
        size = sum([order.left for order in self.aons.values() if order.accepts(price)])
        for level in self.best_first():
            if self.sign * (level.price - price) < 0:
                break
            size += level.size
        return size

    def add(self, order: Order, price: int | None) -> None:
        """Orders must be added in time order."""
        order.resting_at = price
        if price is None or order.aon:
            (self.aons if order.aon else self.unpriced)[order.time] = order
            return
        if order.held:
            self.held[order.time] = order
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price, price * self.sign)
            insort(self._ladder, level, key=_rank)
            self.best = self._ladder[-1].price
        level.queue_for(order)[order.time] = order
        level.resize(order, order.left)

    def remove(self, order: Order) -> None:
        price, order.resting_at = order.resting_at, None
        if price is None:
            self.unpriced.pop(order.time, None)
            return
        if order.held:
            order.held = False
            del self.held[order.time]
        if order.aon:
            del self.aons[order.time]
            return
        level = self.levels[price]
        del level.queue_for(order)[order.time]
        level.resize(order, -order.left)
        if not level.size:
            del self.levels[price]
            del self._ladder[bisect_left(self._ladder, level.rank, key=_rank)]
            self.best = self._ladder[-1].price if self._ladder else None

    def resize(self, order: Order, change: int) -> None:
        """Change what an order has left. If it rests it keeps its place, until it has nothing."""
        if order.left + change == 0:
            self.remove(order)
        elif order.resting_at is not None and not order.aon:
            self.levels[order.resting_at].resize(order, change)
        order.left += change
