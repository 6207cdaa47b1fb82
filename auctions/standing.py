"""One side's complex orders by the net price at which they stand, kept up as they trade."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence

from auctions.complex_levels import ComplexLevel, Ranks
from auctions.leg_prices import LegMarket, NetMarket
from book.levels import BookSide
from book.orders import SIGN, Order, Side, eagerness


class Standing:
    """An order is given its price only once a taker reaches its limit, and again after the legs move."""

    __slots__ = (
        "_improvable",
        "_levels",
        "_markets",
        "_placed",
        "_ranks",
        "_references",
        "_side",
        "_waiting",
    )

    def __init__(self, side: Side) -> None:
        self._side = side
        self._waiting: list[Order] = []  # best limit last
        self._markets: Sequence[LegMarket] = ()  # those in which the rest were placed
        self._placed: dict[Order, int | None] = {}  # None if it has no permitted price
        self._levels: dict[int, Ranks] = {}
        self._ranks: list[int] = []  # each level's price times the side's sign, best last
        self._references: list[int] = []  # the same, for each order that is not improvable
        self._improvable: dict[Order, bool] = {}  # has every order

    def add(self, order: Order, improvable: bool = False) -> None:
        self._improvable[order] = improvable
        insort(self._waiting, order, key=_by_limit)

    def discard(self, order: Order) -> None:
        if order in self._placed:
            self._unplace(order)
        elif order in self._improvable:
            del self._waiting[bisect_left(self._waiting, _by_limit(order), key=_by_limit)]
        self._improvable.pop(order, None)

    def queue_of(self, order: Order) -> Ranks | None:
        price = self._placed.get(order)
        return None if price is None else self._levels[price]

    def within_reach(self, taker: Order) -> bool:
        """False if the taker surely reaches nothing, whatever the legs' markets."""
        return bool(self._placed or (self._waiting and _reaches(taker, self._waiting[-1])))

    def place(self, taker: Order, market: NetMarket) -> None:
        """House rule: each stands at the nearest permitted price within its limit. Call before the rest."""
        if market.markets != self._markets:
            self._markets = market.markets
            for order in self._placed:
                insort(self._waiting, order, key=_by_limit)
            self._placed, self._levels, self._ranks, self._references = {}, {}, [], []
        while self._waiting and _reaches(taker, self._waiting[-1]):
            order = self._waiting.pop()
            able = order.limit is not None or market.two_sided
            self._place(order, market.within(self._side, order.limit) if able else None)

    def levels_reached(self, taker: Order) -> Iterator[ComplexLevel]:
        return (ComplexLevel(price, self._levels[price]) for price in self._prices_reached(taker))

    def would_trade(self, taker: Order) -> bool:
        """Whether the sizes let it trade, found without listing the orders that it would pass over."""
        left = taker.left
        for price in self._prices_reached(taker):
            left = self._levels[price].left_of(left)
            if not left or (left < taker.left and not taker.whole):
                return True
        return False

    def reference(self, taker: Order) -> int | None:
        """The best price reached at which an order that is not improvable stands."""
        price = self._references[-1] * SIGN[self._side] if self._references else None
        return price if price is not None and taker.accepts(price) else None

    def _prices_reached(self, taker: Order) -> Iterator[int]:
        for rank in reversed(self._ranks):
            if not taker.accepts(price := rank * SIGN[self._side]):
                return
            yield price

    def _place(self, order: Order, price: int | None) -> None:
        self._placed[order] = price
        if price is None:
            return
        rank = price * SIGN[self._side]
        if price not in self._levels:
            self._levels[price] = Ranks()
            insort(self._ranks, rank)
        self._levels[price].add(order)
        if not self._improvable[order]:
            insort(self._references, rank)

    def _unplace(self, order: Order) -> None:
        if (price := self._placed.pop(order)) is None:
            return
        rank = price * SIGN[self._side]
        self._levels[price].remove(order)
        if not self._levels[price]:
            del self._levels[price], self._ranks[bisect_left(self._ranks, rank)]
        if not self._improvable[order]:
            del self._references[bisect_left(self._references, rank)]


class ComplexSide(BookSide):
    """One side of a complex book, which keeps its `standing` in step."""

    __slots__ = ("standing",)

    def __init__(self, side: Side) -> None:
        super().__init__(side)
        self.standing = Standing(side)

    def add(self, order: Order, price: int | None) -> None:
        super().add(order, price)
        self.standing.add(order)

    def remove(self, order: Order) -> None:
        super().remove(order)
        self.standing.discard(order)

    def resize(self, order: Order, change: int) -> None:
        queue = self.standing.queue_of(order) if order.left + change else None
        if queue is not None:
            queue.remove(order)
        super().resize(order, change)
        if queue is not None:
            queue.add(order)


def _by_limit(order: Order) -> tuple[tuple[bool, int], int]:
    return eagerness(order.side, order.limit), -order.time


def _reaches(taker: Order, resting: Order) -> bool:
    return resting.limit is None or taker.accepts(resting.limit)
