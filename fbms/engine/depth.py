"""The market in one series or strategy, as screens and the audit trail show it."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from auctions.cbook import ComplexBook
from auctions.leg_prices import NetMarket
from auctions.opening import opening_trade
from auctions.strategy import Strategy
from book.levels import BookSide
from book.orders import SIDES, Side
from book.prices import Increments, one_increment_worse, to_text
from book.queues import Merged
from book.series import Series, SeriesState
from fbms.engine.fields import Leg, legs_of

LEVELS_SHOWN = 10


class DepthLevel(Struct, frozen=True, array_like=True, gc=False):
    """`size` is displayed and includes `customer`. `aon` is on top of it, and is not public."""

    price: str
    size: int
    customer: int
    aon: int


class QuoteSide(Struct, frozen=True, array_like=True, gc=False):
    """One side of a maker's or an away market's quote."""

    name: str
    side: Side
    price: str
    size: int


class Opening(Struct, frozen=True):
    """What an opening would do now. `imbalance` is plus for buyers left over, minus for sellers."""

    price: str | None
    volume: int
    imbalance: int


class Depth(Struct, kw_only=True, omit_defaults=True, gc=False):
    """A strategy's has `legs`, and its cPBBO in `net_bid` and `net_ask`."""

    symbol: str
    state: SeriesState
    bids: list[DepthLevel]
    asks: list[DepthLevel]
    away: list[QuoteSide] = []
    quotes: list[QuoteSide] = []
    last: str | None = None
    volume: int = 0
    non_firm: bool = False
    reason: str = ""
    opening: Opening | None = None
    legs: list[Leg] | None = None
    net_bid: str | None = None
    net_ask: str | None = None


class Restated(Struct, frozen=True):
    """Every series of a class takes this state, but for those whose books the same command records."""

    state: SeriesState
    reason: str

    def applied_to(self, depth: Depth) -> Depth:
        return replace(depth, state=self.state, reason=self.reason)


def series_depth(series: Series, increments: Increments) -> Depth:
    bids, asks = series.sides["buy"], series.sides["sell"]
    return Depth(
        symbol=series.symbol,
        state=series.state,
        bids=_levels(bids, increments, series.aon_levels("buy") if bids.aons else ()),
        asks=_levels(asks, increments, series.aon_levels("sell") if asks.aons else ()),
        away=[
            QuoteSide(quote.market, side, to_text(quote.price), quote.size)
            for side in SIDES
            for quote in series.away[side].quotes.values()
        ],
        quotes=[
            QuoteSide(member, order.side, to_text(order.limit), order.left)
            for member, orders in series.quotes.items()
            for order in orders
            if order.left and order.limit
        ],
        last=to_text(series.last),
        volume=series.volume,
        non_firm=series.non_firm,
        reason=series.reason,
        opening=None if series.state == "open" else _likely_opening(series, increments),
    )


def strategy_depth(book: ComplexBook, market: NetMarket, state: SeriesState, reason: str) -> Depth:
    """The booked orders at their limits. Nothing that has joined an auction shows."""
    bids, asks = book.sides["buy"], book.sides["sell"]
    return Depth(
        symbol=book.strategy.key,
        state=state,
        bids=_levels(bids, "all_penny", bids.aon_ladder.by_price() if bids.aons else ()),
        asks=_levels(asks, "all_penny", asks.aon_ladder.by_price() if asks.aons else ()),
        reason=reason,
        legs=legs_of(book.strategy),
        net_bid=to_text(market.bid),
        net_ask=to_text(market.ask),
    )


def last_depth(strategy: Strategy) -> Depth:
    """Tells screens that a strategy has no orders left."""
    return Depth(symbol=strategy.key, state="closed", bids=[], asks=[], legs=legs_of(strategy))


def public_levels(series: Series, side: Side, increments: Increments) -> list[tuple[str, int]]:
    levels = _levels(series.sides[side], increments, (), most=len(series.sides[side].levels) + 1)
    return [(level.price, level.size) for level in levels]


def _levels(
    book: BookSide,
    increments: Increments,
    aon_levels: Iterable[tuple[int, Merged]],
    most: int = LEVELS_SHOWN,
) -> list[DepthLevel]:
    """House rule: a held order is shown one increment worse than it rests, if there is such a price."""
    if not (aon_levels or book.held):
        return [DepthLevel(to_text(each.price), each.size, each.customer_size, 0) for each in book.top(most)]
    aons = {price: orders.size for price, orders in aon_levels}
    size: Counter[int] = Counter()
    customer: Counter[int] = Counter()
    for level in book.top(most + 1):
        size[level.price], customer[level.price] = level.size, level.customer_size
    for held_at, orders in groupby(book.held.values(), attrgetter("resting_at")):
        held, shown_at = [*orders], one_increment_worse(held_at, book.sign, increments)
        customers = [order for order in held if order.party.origin == "customer"]
        for sizes, moving in ((size, held), (customer, customers)):
            quantity = sum([order.left for order in moving])
            sizes[held_at] -= quantity
            sizes[shown_at] += quantity if shown_at else 0
    return [
        DepthLevel(to_text(price), size[price], customer[price], aons.get(price, 0))
        for price in sorted({*+size, *aons}, reverse=book.sign > 0)[:most]
    ]


def _likely_opening(series: Series, increments: Increments) -> Opening | None:
    if trade := opening_trade(series, increments):
        return Opening(to_text(trade.price), trade.volume, trade.imbalance)
    unpriced = [order.left * book.sign for book in series.sides.values() for order in book.unpriced.values()]
    return Opening(None, 0, sum(unpriced)) if unpriced else None
