"""One side's complex orders by the net price at which they stand, kept up as they trade."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from auctions.complex_levels import ComplexLevel, Ranks
from auctions.leg_prices import LegMarket, NetMarket
from book.levels import BookSide
from book.orders import SIGN, Order, Side, eagerness


class Placed(NamedTuple):
    """The orders with one limit, and their price if a permitted one is within it."""

    price: int | None
    orders: dict[Order, None]


class Standing:
    """An order is given its price only once a taker reaches its limit."""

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
        self._placed: dict[int | None, Placed] = {}  # the rest, by limit
        self._markets: Sequence[LegMarket] = ()  # those in which they were placed
        self._levels: dict[int, Ranks] = {}
        self._ranks: list[int] = []  # each level's price times the side's sign, best last
        self._references: list[int] = []  # the same, for each order that is not improvable
        self._improvable: dict[Order, bool] = {}  # has every order

    def add(self, order: Order, improvable: bool = False) -> None:
        self._improvable[order] = improvable
        if order.limit in self._placed:
            self._place(order)
        else:
            insort(self._waiting, order, key=_by_limit)

    def discard(self, order: Order) -> None:
        if order not in self._improvable:
            return
        if order.limit in self._placed:
            self._unplace(order)
        else:
            del self._waiting[bisect_left(self._waiting, _by_limit(order), key=_by_limit)]
        del self._improvable[order]

    def queue_of(self, order: Order) -> Ranks | None:
        placed = self._placed.get(order.limit)
        if placed is None or placed.price is None or order not in placed.orders:
            return None
        return self._levels[placed.price]

    def within_reach(self, taker: Order) -> bool:
        """False if the taker surely reaches nothing, whatever the legs' markets."""
        return bool(self._placed or (self._waiting and _reaches(taker, self._waiting[-1].limit)))

    def place(self, taker: Order, market: NetMarket) -> None:
        """Bring up to date the prices of the orders that a taker reaches. Call it before asking of them."""
        if market.markets != self._markets:
            self._markets = market.markets
            for limit, (price, orders) in [*self._placed.items()]:
                if not _reaches(taker, limit) or self._price(limit, market) != price:
                    for order in [*orders]:
                        self._unplace(order)
                        insort(self._waiting, order, key=_by_limit)
        while self._waiting and _reaches(taker, limit := self._waiting[-1].limit):
            if limit not in self._placed:
                self._placed[limit] = Placed(self._price(limit, market), {})
            self._place(self._waiting.pop())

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

    def _price(self, limit: int | None, market: NetMarket) -> int | None:
        """House rule: the nearest permitted price within the limit. A market order needs two-sided legs."""
        return market.within(self._side, limit) if limit is not None or market.two_sided else None

    def _place(self, order: Order) -> None:
        price, orders = self._placed[order.limit]
        orders[order] = None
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
        price, orders = self._placed[order.limit]
        del orders[order]
        if not orders:
            del self._placed[order.limit]
        if price is None:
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


def _reaches(taker: Order, limit: int | None) -> bool:
    return limit is None or taker.accepts(limit)
