"""One side of a book: resting orders by price, and at each price by rank."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from operator import attrgetter

from book.aons import AonLadder
from book.orders import SIGN, Order, Side
from book.queues import CROWDED, Makers, SizedQueue

Queue = dict[int, Order]  # by `Order.time`, oldest first

_rank = attrgetter("rank")


class Crowd:
    """A level's pro-rata orders again, by size. Only a level that has been crowded keeps them so."""

    __slots__ = ("makers", "others")

    def __init__(self, level: "Level") -> None:
        self.makers, self.others = Makers(level.makers.values()), SizedQueue()
        for order in level.others.values():
            self.others.add(order)

    def queue_for(self, order: Order) -> Makers | SizedQueue:
        return self.makers if order.party.origin == "market_maker" else self.others


class Level:
    """The displayed orders at one price."""

    __slots__ = ("crowd", "customer_size", "customers", "makers", "others", "price", "rank", "size")

    def __init__(self, price: int, rank: int = 0) -> None:
        self.price = price
        self.rank = rank  # on a book, higher for a better price
        self.size = 0
        self.customer_size = 0
        self.customers: Queue = {}
        self.makers: Queue = {}
        self.others: Queue = {}
        self.crowd: Crowd | None = None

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

    def add_pro_rata(self, order: Order) -> None:
        queue = self.queue_for(order)
        queue[order.time] = order
        if self.crowd:
            self.crowd.queue_for(order).add(order)
        elif len(queue) > CROWDED:
            self.crowd = Crowd(self)

    def remove_pro_rata(self, order: Order) -> None:
        del self.queue_for(order)[order.time]
        if self.crowd:
            self.crowd.queue_for(order).remove(order)


class BookSide:
    """All-or-none orders are kept apart: they are not part of the best price, and their rank moves."""

    __slots__ = ("_ladder", "aon_ladder", "aons", "best", "held", "levels", "sign", "unpriced")

    def __init__(self, side: Side) -> None:
        self.sign = SIGN[side]
        self.levels: dict[int, Level] = {}
        self.aons: Queue = {}
        self.aon_ladder = AonLadder(self.sign)  # the same orders
        self.held: Queue = {}  # these are in `levels` too
        self.unpriced: Queue = {}  # market orders, waiting for an opening
        self.best: int | None = None
        self._ladder: list[Level] = []  # best last

    def __bool__(self) -> bool:
        return bool(self.levels or self.aons or self.unpriced)

    @property
    def best_with_aons(self) -> int | None:
        best, aon = self.best, self.aon_ladder.best
        return aon if best is None or (aon is not None and self.sign * (aon - best) > 0) else best

    def in_reach_of(self, order: Order) -> bool:
        """False if an order on the other side surely has nothing to trade with here."""
        if self.aons:
            return True
        best, limit = self.best, order.limit
        return best is not None and (limit is None or self.sign * (best - limit) >= 0)

    def best_first(self) -> Iterator[Level]:
        return reversed(self._ladder)

    def top(self, count: int) -> list[Level]:
        return self._ladder[: -count - 1 : -1]

    def __iter__(self) -> Iterator[Order]:
        for level in self.best_first():
            yield from level
        yield from self.aons.values()
        yield from self.unpriced.values()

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

    def add(self, order: Order, price: int | None) -> None:
        """Orders must be added in time order."""
        order.resting_at = price
        if order.aon:
            self.aons[order.time] = order
            self.aon_ladder.add(order)
            return
        if price is None:
            self.unpriced[order.time] = order
            return
        if order.held:
            self.held[order.time] = order
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price, price * self.sign)
            insort(self._ladder, level, key=_rank)
            self.best = self._ladder[-1].price
        level.size += order.left
        if order.party.origin == "customer":
            level.customer_size += order.left
            level.customers[order.time] = order
        else:
            level.add_pro_rata(order)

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
            self.aon_ladder.remove(order)
            return
        level = self.levels[price]
        level.size -= order.left
        if order.party.origin == "customer":
            level.customer_size -= order.left
            del level.customers[order.time]
        else:
            level.remove_pro_rata(order)
        if not level.size:
            del self.levels[price]
            del self._ladder[bisect_left(self._ladder, level.rank, key=_rank)]
            self.best = self._ladder[-1].price if self._ladder else None

    def resize(self, order: Order, change: int) -> None:
        """Change what an order has left. If it rests it keeps its place, until it has nothing."""
        by_size: AonLadder | Makers | SizedQueue | None = None
        if order.left + change == 0:
            self.remove(order)
        elif order.resting_at is not None and order.aon:
            by_size = self.aon_ladder
        elif order.resting_at is not None:
            level = self.levels[order.resting_at]
            level.resize(order, change)
            if level.crowd and order.party.origin != "customer":
                by_size = level.crowd.queue_for(order)
        if by_size is None:
            order.left += change
        else:
            by_size.remove(order)
            order.left += change
            by_size.add(order)
