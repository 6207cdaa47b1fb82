"""The state of one class that every desk shares, and the few ways in which it changes."""

import datetime
from collections import OrderedDict
from collections.abc import Sequence
from heapq import heappush

from msgspec import Struct

from auctions.leg_prices import LegMarket, NetMarket, leg_market
from auctions.pixl import Pixl
from auctions.strategy import Entered, LegLike, Strategy, read_strategy
from book.allocation import Rotation
from book.orders import SIGN, Order, Side, maker_of
from book.prices import SHARES_PER_CONTRACT, Increments, to_text
from book.refusal import Refusal
from book.risk import QuoteFill, RecentFills, RiskMonitor
from book.series import Series, SeriesState
from book.specs import Spec, spec_of
from book.symbols import has_expired, is_option, root_of
from fbms.engine.events import (
    Cancelled,
    Event,
    Nationals,
)
from fbms.engine.versions import (
    RISK_WINDOW_LOOKS_BACK,
    RULES_VERSION,
    WRONG_CLASS_REWORDED,
)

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
    # Events share these two, so they are replaced and never changed.
    roots: dict[str, Spec] = {}
    holidays: list[datetime.date] = []
    pixl_ms: int = 500


class Market:
    def __init__(self) -> None:
        self.rules = RULES_VERSION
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
        self.volume_after = 0  # the number of the command that last set the series' volumes to zero
        self.events: list[Event] = []
        self.changed_orders: dict[str, Order] = {}
        self.monitors: dict[str, RiskMonitor] = {}  # by maker
        self.monitors_due: dict[str, RiskMonitor] = {}  # those with a fill since they were last checked
        self.recent_fills = RecentFills()
        self.pixls: dict[str, Pixl] = {}  # by series
        self.stops_due: Watch = {}  # the changed series that have stops
        self.elected: list[tuple[int, Order, str]] = []  # a heap of stops to enter, by time, each with why
        self.found: Nationals | None = None  # while settling: each market as the present reaction found it
        self.unsettled: OrderedDict[str, Series] = OrderedDict()  # the watch that resting orders react to
        self._watches: list[Watch] = [self.unsettled]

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
        symbol = series.symbol
        for watch in self._watches:
            watch[symbol] = series

    def remove_series(self, symbol: str) -> None:
        for table in (self.series, self.stops_due, *self._watches):
            table.pop(symbol, None)

    def note(self, order: Order) -> None:
        """Have an order's state reported at the end of the command."""
        if order.kind != "quote":
            self.changed_orders[order.id] = order

    def find_series(self, symbol: str) -> Series:
        series = self.series.get(symbol)
        if series is None:
            message = f"The symbol {symbol} is not listed in {self.settings.underlying}."
            if spec_of(symbol, self.settings.roots).settlement == "am" and has_expired(
                symbol, self.settings.date
            ):
                message += " An AM-settled series last trades on the business day before it expires."
            raise Refusal("unknown_symbol", message)
        return series

    def read_strategy(self, legs: Sequence[LegLike], max_legs: int) -> Entered:
        return read_strategy(legs, max_legs, self._check_in_class)

    def size_of(self, symbol: str) -> tuple[int, str]:
        """An option's multiplier, and its deliverable unless that is 100 shares."""
        spec = spec_of(symbol, self.settings.roots)
        is_usual = spec.shares == SHARES_PER_CONTRACT and not spec.also
        return spec.multiplier, "" if is_usual else spec.deliverable(self.settings.underlying)

    def missing(self, wanted_id: str) -> Refusal:
        if wanted_id in self.taken_ids:
            return Refusal("too_late", "That order or ticket is already finished.")
        return Refusal("unknown_order", "There is no order or ticket with that id.")

    def admit(self, order: Order) -> None:
        order.received_at = self.now
        if order.party.origin == "market_maker":
            self.join_rotation(maker_of(order))
        self.orders[order.id] = order
        self.taken_ids.add(order.id)
        self.changed_orders[order.id] = order

    def join_rotation(self, maker: str) -> None:
        if maker not in self.rotation:
            self.rotation = (*self.rotation, maker)

    def net_market(self, strategy: Strategy) -> NetMarket:
        """A strategy's market from its legs' best prices here, which leave out all-or-none orders."""
        stock = LegMarket(self.stock_bid, self.stock_ask)
        legs = [stock if leg.is_stock else leg_market(self.series[leg.symbol]) for leg in strategy.legs]
        return NetMarket(strategy, legs)

    def fill(self, series: Series, order: Order, quantity: int) -> None:
        series.sides[order.side].resize(order, -quantity)
        order.filled += quantity
        if order.kind != "quote":
            self.changed_orders[order.id] = order
            return
        counted = QuoteFill(self.now, series.contract.right, SIGN[order.side] * quantity, order.quantity)
        if self.rules >= RISK_WINDOW_LOOKS_BACK:
            self.recent_fills.add(order.id, counted)
        if monitor := self.monitors.get(order.id):
            monitor.add(counted)
            self.monitors_due[order.id] = monitor

    def elect(self, series: Series, side: Side, price: int | None, what: str) -> None:
        """A recalled rule: in an open series, a trade or a best price here elects the stops it reaches."""
        if series.stops is not None and series.state == "open":
            for order in series.stops.take_elected(side, price):
                order.waits_for = ""
                heappush(self.elected, (order.time, order, f"{what} at {to_text(price)}"))
            series.stops = series.stops or None

    def report_cancel(self, order: Order, quantity: int, why: str) -> None:
        if quantity:
            self.emit(Cancelled(id=order.id, quantity=quantity, why=why, firm=order.party.firm))
        self.note(order)

    def _check_in_class(self, leg: str) -> None:
        underlying = self.settings.underlying
        if leg in self.series or leg == underlying:
            return
        if not is_option(leg):
            raise Refusal("wrong_class", f"The stock leg must be {underlying}, not {leg}.")
        if root_of(leg).startswith(underlying):
            raise Refusal("unknown_symbol", f"The symbol {leg} is not listed in {underlying}.")
        ours = (
            f"an option on {underlying}" if self.rules >= WRONG_CLASS_REWORDED else f"a {underlying} option"
        )
        raise Refusal("wrong_class", f"{leg} is not {ours}. Keep the legs in one class.")
