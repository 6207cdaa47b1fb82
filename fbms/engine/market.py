"""The state of one class that every desk shares, and the few ways in which it changes."""

import datetime
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from heapq import heappush
from itertools import islice

from msgspec import Struct

from auctions.leg_prices import LegMarket, NetMarket, leg_market
from auctions.pixl import Pixl
from auctions.strategy import Entered, LegLike, Strategy, StrategyLeg, read_strategy
from book.allocation import Rotation, Share
from book.matching import Match, not_reached
from book.orders import OPPOSITE, SIDES, SIGN, Order, Side
from book.prices import SHARES_PER_CONTRACT, Increments, to_text
from book.refusal import Refusal
from book.risk import QuoteFill, RecentFills, RiskMonitor
from book.series import Series, SeriesState
from book.specs import Spec, spec_of
from book.symbols import has_expired, is_option, root_of
from fbms.engine.events import (
    Allocated,
    AwayTrade,
    Cancelled,
    ComplexTrade,
    Event,
    LegPrice,
    Nationals,
    Standing,
    Trade,
    Venue,
)
from fbms.engine.versions import (
    REACTIONS_NOTE_THE_MARKET,
    RISK_WINDOW_LOOKS_BACK,
    RULES_VERSION,
    WRONG_CLASS_REWORDED,
)

UNREACHED_LISTED = 10  # orders, in an allocation's record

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

    def size_of(self, symbol: str) -> tuple[int, str]:
        """An option's multiplier, and its deliverable unless that is 100 shares."""
        spec = spec_of(symbol, self.settings.roots)
        is_usual = spec.shares == SHARES_PER_CONTRACT and not spec.also
        return spec.multiplier, "" if is_usual else spec.deliverable(self.settings.underlying)

    def emit_trade(self, trade: Trade | AwayTrade) -> None:
        if self.settings.roots:
            trade.multiplier, trade.deliverable = self.size_of(trade.symbol)
        self.emit(trade)

    def missing(self, wanted_id: str) -> Refusal:
        if wanted_id in self.taken_ids:
            return Refusal("too_late", "That order or ticket is already finished.")
        return Refusal("unknown_order", "There is no order or ticket with that id.")

    def admit(self, order: Order) -> None:
        order.received_at = self.now
        if order.party.origin == "market_maker":
            self.join_rotation(order.party.member or order.id)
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

    def take(self, series: Series, taker: Order, match: Match, why: str, venue: Venue = "book") -> None:
        """Fill the resting orders at one price, and print the trades. The caller fills the taker."""
        self.explain(series, OPPOSITE[taker.side], match)
        for resting, quantity, resting_why in match.shares:
            if quantity:
                self.fill(series, resting, quantity)
                self.print_trade(series, taker, resting, quantity, match.price, (why, resting_why), venue)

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
        cabinet: bool = False,
    ) -> None:
        """When a complex order legs, it is `first`. A cabinet trade sets no last price and elects no stop."""
        legged = first.id if venue == "legging" else None
        if first.side == "sell":
            first, second, whys = second, first, whys[::-1]
        self._add_to_tape(series, quantity, series.last if cabinet else price)
        if series.stops is not None and venue != "verbal" and not cabinet:
            for side in SIDES:
                self.elect(series, side, price, "a trade")
        self.emit_trade(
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
                legged=legged,
                cabinet=cabinet,
                found=self._as_found(series.symbol) if self.found and series.symbol in self.found else None,
            )
        )

    def print_complex_trade(
        self,
        strategy: Strategy,
        first: Order,
        second: Order,
        quantity: int,
        leg_prices: Sequence[int],
        whys: tuple[str, str],
        venue: Venue,
        cross: str | None = None,
    ) -> None:
        if first.side == "sell":
            first, second, whys = second, first, whys[::-1]
        legs = [*zip(strategy.legs, leg_prices, strict=True)]
        for leg, price in legs:
            if not leg.is_stock:
                self._add_to_tape(self.series[leg.symbol], quantity * abs(leg.ratio), price)
        self.emit(
            ComplexTrade(
                symbol=strategy.key,
                buy=first.id,
                sell=second.id,
                quantity=quantity,
                price=to_text(sum(leg.ratio * price for leg, price in legs)),
                buyer=first.party,
                seller=second.party,
                buy_why=whys[0],
                sell_why=whys[1],
                venue=venue,
                cross=cross,
                found=self._as_found(*(leg.symbol for leg in strategy.options)),
                legs=[self._leg_price(strategy, leg, price) for leg, price in legs],
            )
        )

    def explain(self, series: Series, side: Side, match: Match) -> None:
        """Record who stood at a price on the book, reached or not. Call it before the fills."""
        standing, unlisted_size = [], match.level.size
        for order, got, why in match.shares:
            standing.append(Standing(order.id, order.party.origin, order.left, got, why))
            unlisted_size -= 0 if order.aon else order.left
        if unlisted_size:
            for order in islice(not_reached(match), UNREACHED_LISTED):
                standing.append(Standing(order.id, order.party.origin, order.left, 0, "not reached"))
                unlisted_size -= order.left
        self._record(series.symbol, side, match.price, standing, unlisted_size)

    def record_shares(
        self, symbol: str, side: Side, price: int, shares: Iterable[Share], unlisted_size: int = 0
    ) -> None:
        """Record an allocation for the audit trail. Call it before the fills."""
        standing = [
            Standing(order.id, order.party.origin, order.left, got, why) for order, got, why in shares
        ]
        self._record(symbol, side, price, standing, unlisted_size)

    def _record(
        self, symbol: str, side: Side, price: int, standing: list[Standing], unlisted_size: int
    ) -> None:
        if self.found is not None and symbol in self.series and self.series[symbol].state == "open":
            self._as_found(symbol)
        self.emit(
            Allocated(
                symbol=symbol, side=side, price=to_text(price), standing=standing, unlisted_size=unlisted_size
            )
        )

    def _as_found(self, *symbols: str) -> Nationals | None:
        """The first call in a reaction, which comes before its fills, takes note of the market."""
        if self.found is None or self.rules < REACTIONS_NOTE_THE_MARKET:
            return None
        for symbol in symbols:
            if symbol not in self.found:
                best = self.series[symbol].national_best
                self.found[symbol] = to_text(best("buy")), to_text(best("sell"))
        return {symbol: self.found[symbol] for symbol in symbols}

    def _leg_price(self, strategy: Strategy, leg: StrategyLeg, price: int) -> LegPrice:
        if not (roots := self.settings.roots):
            return LegPrice(leg.symbol, leg.ratio, to_text(price))
        size = (strategy.stock_lot(roots), "") if leg.is_stock else self.size_of(leg.symbol)
        return LegPrice(leg.symbol, leg.ratio, to_text(price), *size)

    def _add_to_tape(self, series: Series, quantity: int, price: int | None) -> None:
        series.last = price
        series.volume += quantity
        self.touch(series)
