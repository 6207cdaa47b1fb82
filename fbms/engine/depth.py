"""The market in one series or strategy, as screens and the audit trail show it."""

from itertools import islice
from typing import NamedTuple

from msgspec import Struct

from book.matching import resting_interest
from book.orders import SIDES, Side
from book.prices import to_text
from book.series import Series, SeriesState
from fbms.engine.fields import Leg

LEVELS_SHOWN = 10


class DepthLevel(NamedTuple):
    """`size` is displayed and includes `customer`. `aon` is on top of it, and is not public."""

    price: str
    size: int
    customer: int
    aon: int


class QuoteSide(NamedTuple):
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


def series_depth(series: Series) -> Depth:
    return Depth(
        symbol=series.symbol,
        state=series.state,
        bids=_levels(series, "buy"),
        asks=_levels(series, "sell"),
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
    )


def public_levels(series: Series, side: Side) -> list[tuple[str, int]]:
    return [(to_text(level.price), level.size) for level in series.sides[side].best_first()]


def _levels(series: Series, side: Side) -> list[DepthLevel]:
    return [
        DepthLevel(to_text(level.price), level.size, level.customer_size, sum(aon.left for aon in aons))
        for level, aons in islice(resting_interest(series, side), LEVELS_SHOWN)
    ]
