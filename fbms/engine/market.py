"""The state of one class that every desk shares, and the few ways in which it changes."""

import datetime
from collections.abc import Callable
from itertools import islice

from msgspec import Struct

from book.allocation import Rotation, Share
from book.matching import Match, Plan
from book.orders import OPPOSITE, Order, Side
from book.prices import Increments, to_text
from book.refusal import Refusal
from book.series import Series, SeriesState
from fbms.engine.events import Allocated, Cancelled, Event, Standing, Trade, Venue

UNREACHED_ORDERS_LISTED = 20

Watch = dict[str, Series]  # the series that have changed since a desk last looked


class Settings(Struct):
    underlying: str = ""
    increments: Increments = "standard"
    specialist: str | None = None
    cola_ms: int = 500
    coop_ms: int = 1000
    price_protection: bool = True
    date: datetime.date | None = None
    state: SeriesState = "pre_open"
    reason: str = ""


class Market:
    def __init__(self) -> None:
        self.settings = Settings()
        self.series: dict[str, Series] = {}
        self.rotation: Rotation = ()
        self.stock_bid: int | None = None  # the stock's national quote; it is open when it has both
        self.stock_ask: int | None = None
        self.orders: dict[str, Order] = {}  # those with something left or out on a route
        self.taken_ids: set[str] = set()  # of every order, sweep, ticket and cross; see `Engine.recall`
        self.number = 0
        self.now = 0
        self.last_time = 0
        self.events: list[Event] = []
        self.changed_orders: dict[str, Order] = {}
        # Each is told of an order and a quantity, after the order has changed.
        self.on_fill: list[Callable[[Order, int], None]] = []
        self.on_cancel: list[Callable[[Order, int], None]] = []
        self._watches: list[Watch] = []

    def emit(self, event: Event) -> None:
        event.command = self.number
        event.at = self.now
        self.events.append(event)

    def next_time(self) -> int:
        self.last_time += 1
        return self.last_time

    def watch(self) -> Watch:
        self._watches.append({})
        return self._watches[-1]

    def touch(self, series: Series) -> None:
        for watch in self._watches:
            watch[series.symbol] = series

    def note(self, order: Order) -> None:
        """Have an order's state reported at the end of the command."""
        if order.kind != "quote":
            self.changed_orders[order.id] = order

    def find_series(self, symbol: str) -> Series:
        series = self.series.get(symbol)
        if series is None:
            raise Refusal(
                "unknown_symbol", f"The symbol {symbol} is not listed in {self.settings.underlying}."
            )
        return series

    def check_new_id(self, new_id: str) -> None:
        if new_id in self.taken_ids or new_id in self.orders:
            raise Refusal("duplicate_id", f"The id {new_id} has been used. Choose another.")

    def missing(self, wanted_id: str) -> Refusal:
        if wanted_id in self.taken_ids:
            return Refusal("too_late", f"{wanted_id} is already finished.")
        return Refusal("unknown_order", f"There is no order or ticket {wanted_id}.")

    def admit(self, order: Order) -> None:
        order.received_at = self.now
        if order.party.origin == "market_maker":
            self.join_rotation(order.party.member or order.id)
        self.orders[order.id] = order
        self.taken_ids.add(order.id)
        self.note(order)

    def join_rotation(self, maker: str) -> None:
        if maker not in self.rotation:
            self.rotation = (*self.rotation, maker)

    def fill(self, series: Series, order: Order, quantity: int) -> None:
        series.sides[order.side].resize(order, -quantity)
        order.filled += quantity
        self.note(order)
        for listener in self.on_fill:
            listener(order, quantity)

    def report_cancel(self, order: Order, quantity: int, why: str) -> None:
        self.emit(Cancelled(id=order.id, quantity=quantity, why=why, firm=order.party.firm))
        self.note(order)
        for listener in self.on_cancel:
            listener(order, quantity)

    def execute(self, series: Series, taker: Order, plan: Plan, venue: Venue = "book") -> None:
        """Make the trades that were planned for an incoming order."""
        self.rotation = plan.rotation
        for match in plan.matches:
            self.explain(series, OPPOSITE[taker.side], match)
            for resting, quantity, why in match.shares:
                if quantity:
                    self.fill(series, taker, quantity)
                    self.fill(series, resting, quantity)
                    whys = ("incoming order: took the resting price", why)
                    self.print_trade(series, taker, resting, quantity, match.price, whys, venue)

    def print_trade(
        self,
        series: Series,
        first: Order,
        second: Order,
        quantity: int,
        price: int,
        whys: tuple[str, str],
        venue: Venue,
        cross: str | None = None,
    ) -> None:
        if first.side == "sell":
            first, second, whys = second, first, whys[::-1]
        series.last = price
        series.volume += quantity
        self.touch(series)
        self.emit(
            Trade(
                symbol=series.symbol,
                buy=first.id,
                sell=second.id,
                quantity=quantity,
                price=to_text(price),
                buyer=first.party,
                seller=second.party,
                buy_why=whys[0],
                sell_why=whys[1],
                venue=venue,
                cross=cross,
            )
        )

    def explain(self, series: Series, side: Side, match: Match) -> None:
        """Record who stood at the price, for the audit trail. Call it before the fills."""
        reached = {share.order.time for share in match.shares}
        behind = (order for order in match.level if order.time not in reached)
        unreached = [Share(order, 0, "not reached") for order in islice(behind, UNREACHED_ORDERS_LISTED)]
        shares = match.shares + unreached
        standing = [
            Standing(order.id, order.party.origin, order.left, got, why) for order, got, why in shares
        ]
        self.emit(
            Allocated(
                symbol=series.symbol,
                side=side,
                price=to_text(match.price),
                standing=standing,
                unlisted_size=match.level.size - sum(order.left for order, _, _ in shares if not order.aon),
            )
        )
