"""One strategy's complex book (CBOOK), and the auction that may be running in it."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

from auctions.strategy import Strategy
from book.levels import BookSide, Queue
from book.orders import OPPOSITE, SIDES, SIGN, Order, Side, retry_order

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
        self.sides = {side: BookSide(side) for side in SIDES}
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
        book, opposite = self.sides[side], self.sides[OPPOSITE[side]]
        if not book:
            return []
        limits = [order.limit for order in (*opposite.aons.values(), *self.answers(OPPOSITE[side]))]
        if None in limits:
            return retry_order(book)
        prices = [price for price in (legging_price, opposite.best, *limits) if price is not None]
        return retry_order(book.reaching(min(prices, key=SIGN[side].__mul__))) if prices else []
