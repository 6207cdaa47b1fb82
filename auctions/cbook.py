"""One strategy's complex book (CBOOK), and the auction that may be running in it."""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from typing import Literal

from msgspec import Struct

from auctions.standing import ComplexSide
from auctions.strategy import Strategy
from book.levels import Queue
from book.orders import OPPOSITE, SIDES, SIGN, Order, Side, retry_order
from book.queues import by_time

AuctionKind = Literal["cola", "coop"]


class Auction(Struct, eq=False):
    """A COLA has the auctioned order's `side` and `time`."""

    kind: AuctionKind
    ends_at: int
    time: int
    side: Side | None = None


class ComplexBook:
    """Orders rest at their limits. Those that have `joined` an auction are not on the book, nor shown."""

    __slots__ = ("auction", "joined", "sides", "size_matters", "stopped", "strategy")

    def __init__(self, strategy: Strategy, stopped: bool) -> None:
        self.strategy = strategy
        self.stopped = stopped  # a leg is not trading, so the strategy needs a COOP before it trades again
        # With a ratio above one, more size at a leg's best price can complete a unit.
        self.size_matters = any(abs(ratio) > 1 for _, ratio in strategy.legs)
        self.sides = {side: ComplexSide(side) for side in SIDES}
        self.auction: Auction | None = None
        self.joined: Queue = {}

    def __iter__(self) -> Iterator[Order]:
        for side in self.sides.values():
            yield from side
        yield from self.joined.values()

    @property
    def has_orders(self) -> bool:
        return bool(self.sides["buy"] or self.sides["sell"] or self.joined)

    def answers(self, side: Side) -> list[Order]:
        """The orders and sweeps that have joined the auction on one side, oldest first."""
        return [order for order in self.joined.values() if order.side == side]

    def remove(self, order: Order) -> None:
        self.sides[order.side].remove(order)
        self.joined.pop(order.time, None)

    def resize(self, order: Order, change: int) -> None:
        self.sides[order.side].resize(order, change)
        if not order.left:
            self.joined.pop(order.time, None)

    def marketable(self, side: Side, legging_price: int | None) -> list[Order]:
        """The booked orders that reach the legs' price or an opposite limit, in the order of their turns."""
        book = self.sides[side]
        if not book:
            return []
        limits = [order.limit for order in self.answers(OPPOSITE[side])]
        if None in limits:
            return retry_order(book)
        price = self._easiest(side, legging_price, *limits)
        return [] if price is None else retry_order(book.reaching(price))

    def may_trade(self, side: Side, legging_price: int | None) -> bool:
        """With no auction running, whether an order reaches an opposite limit or, AON aside, the legs."""
        book = self.sides[side]
        pairs = (book.best, legging_price), (book.best_with_aons, self.sides[OPPOSITE[side]].best_with_aons)
        return bool(book.unpriced) or any(
            limit is not None and price is not None and book.sign * (limit - price) >= 0
            for limit, price in pairs
        )

    def worth_trying(self, side: Side, legging_price: int | None) -> Iterator[Order]:
        """With no auction running, the first of each kind in `marketable`, found only as they are needed."""
        book, price = self.sides[side], self._easiest(side, legging_price)
        if price is None:
            return
        yield from retry_order(book.unpriced.values())
        shown = (level.price for level in book.best_first())
        limits = merge(shown, book.aon_ladder.limits(), reverse=side == "buy") if book.aons else shown
        for limit, _ in groupby(limits):
            if book.sign * (limit - price) < 0:
                return
            kinds = set()
            for order in self._in_turn(side, limit):
                if (kind := (order.left, order.aon)) not in kinds:
                    kinds.add(kind)
                    yield order

    def _in_turn(self, side: Side, limit: int) -> Iterator[Order]:
        """Customers and then the rest, oldest first. Of AON orders, only the first of each size."""
        level, aons = self.sides[side].levels.get(limit), self.sides[side].aon_ladder.at.get(limit)
        shown = ([level.customers], [level.makers, level.others]) if level else ([], [])
        for step, queues in enumerate(shown):
            firsts = sorted(aons[step].first_of_each_size(), key=by_time) if aons else []
            lines = [line for line in (firsts, *(queue.values() for queue in queues)) if line]
            yield from lines[0] if len(lines) == 1 else merge(*lines, key=by_time)

    def _easiest(self, side: Side, *others: int | None) -> int | None:
        """Of these prices and the best opposite limit, the one that an order on `side` reaches first."""
        prices = [
            price for price in (self.sides[OPPOSITE[side]].best_with_aons, *others) if price is not None
        ]
        return min(prices, key=SIGN[side].__mul__, default=None)
