"""What the electronic market says happened. The floor's events are in `floor.events`.

Who may see each is in `fbms.trading.event_table`.
"""

import datetime
from typing import Literal

from msgspec import Struct

from auctions.cbook import AuctionKind
from book.orders import OrderKind, OrderStatus, Party, Routing, Side, TimeInForce
from book.prices import SHARES_PER_CONTRACT, Increments
from book.series import SeriesState
from book.specs import Spec
from fbms.engine.commands import NewOrder
from fbms.engine.fields import Leg
from fbms.engine.terms import with_terms_of

Venue = Literal["book", "opening", "cbook", "legging", "cola", "coop", "cross", "qcc", "verbal", "pixl"]


class Event(Struct, kw_only=True, omit_defaults=True, tag_field="type", gc=False):
    command: int = 0
    at: int = 0


class FirmEvent(Event, kw_only=True):
    """It belongs to one firm."""

    firm: str = ""


Nationals = dict[str, tuple[str | None, str | None]]  # the national bid and offer, by series


class Execution(Event, kw_only=True):
    """`cross` is the cross or verbal report behind a floor trade.

    One that its command only set off has the market that it `found`, which no recorded book shows.
    """

    buy: str
    sell: str
    quantity: int
    price: str
    symbol: str
    buyer: Party
    seller: Party
    buy_why: str
    sell_why: str
    venue: Venue
    cross: str | None = None
    found: Nationals | None = None


class Trade(Execution, tag="trade", kw_only=True):
    """When a complex order legs, `legged` is its id: the trade is one part of its fill.

    `multiplier` and `deliverable` are the root's at the time, where they are not 100 and 100 shares.
    """

    legged: str | None = None
    multiplier: int = SHARES_PER_CONTRACT
    deliverable: str = ""
    cabinet: bool = False


class LegPrice(Struct, frozen=True, omit_defaults=True):
    """The stock's `multiplier` is the shares in its lot."""

    symbol: str
    ratio: int
    price: str
    multiplier: int = SHARES_PER_CONTRACT
    deliverable: str = ""


class ComplexTrade(Execution, tag="complex_trade", kw_only=True):
    """In the strategy's stored form. `symbol` is the strategy's key."""

    legs: list[LegPrice]


class Standing(Struct, frozen=True, gc=False):
    id: str
    origin: str
    size: int
    got: int
    why: str


class Allocated(Event, tag="allocated", kw_only=True):
    """Who stood at a price on `side`, and what each got. It comes just before the trades it explains."""

    symbol: str
    side: Side
    price: str
    standing: list[Standing]
    unlisted_size: int = 0  # further back in the queue, or in a crowd, and given nothing


class Rejected(Event, tag="rejected", kw_only=True):
    reason: str
    message: str
    id: str | None = None
    symbol: str | None = None  # for a quote or an opening, which has no id


class Book(Event, tag="book", kw_only=True):
    symbol: str
    bids: list[tuple[str, int]]
    asks: list[tuple[str, int]]


class Cancelled(FirmEvent, tag="cancelled", kw_only=True):
    id: str
    quantity: int
    why: str = ""


@with_terms_of(NewOrder)
class OrderState(FirmEvent, tag="order_state", kw_only=True):
    """An order or sweep as a command left it.

    A complex order is in its stored form, and its `symbol` is the strategy's key. `reversed` says that it
    was entered with every sign the other way. A `withdrawn` order is cancelled, and waits for its routes.
    An order that `waits_for` its `stop` or a `pixl` is on no book. A PIXL's agency order has `gained` dollars
    against its start price.
    """

    id: str
    kind: OrderKind
    symbol: str
    side: Side
    quantity: int
    filled: int
    left: int
    price: str | None
    status: OrderStatus
    tif: TimeInForce
    route: Routing
    party: Party
    received_at: int
    time: int
    aon: bool = False
    routed: int = 0
    held_at: str | None = None
    ticket: str | None = None
    legs: list[Leg] | None = None
    reversed: bool = False
    routes_sent: int = 0
    withdrawn: bool = False
    do_not_auction: bool = False
    waits_for: str = ""
    stop: str | None = None
    contra_id: str = ""
    match_to: str | None = None
    gained: str | None = None


class Elected(FirmEvent, tag="elected", kw_only=True):
    """A stop order, as it is entered. `why` is what elected it."""

    id: str
    why: str


class Routed(FirmEvent, tag="routed", kw_only=True):
    id: str
    route: str
    market: str
    symbol: str
    side: Side
    quantity: int
    price: str


class RouteState(FirmEvent, tag="route_state", kw_only=True):
    """A route as a command left it. `id` is the route's, and `order` its order's."""

    id: str
    order: str
    market: str
    symbol: str
    side: Side
    quantity: int
    price: str
    filled: int
    status: Literal["pending", "filled", "part_filled", "returned"]
    sent_at: int


class AwayTrade(FirmEvent, tag="away_trade", kw_only=True):
    id: str
    route: str
    market: str
    symbol: str
    side: Side
    quantity: int
    price: str
    party: Party
    why: str = ""
    multiplier: int = SHARES_PER_CONTRACT
    deliverable: str = ""


class QuotesPulled(FirmEvent, tag="quotes_pulled", kw_only=True):
    member: str


class MakerState(FirmEvent, tag="maker_state", kw_only=True):
    """A maker's risk monitor, whenever it is set, trips or is re-entered."""

    member: str
    percent: int
    window_ms: int
    pulled: bool


class AuctionStarted(Event, tag="auction_started", kw_only=True):
    """A COLA or PIXL also shows the auctioned order's side, size and limit. A PIXL has no `legs`."""

    kind: AuctionKind | Literal["pixl"]
    symbol: str
    legs: list[Leg]
    ends_at: int
    side: Side | None = None
    quantity: int | None = None
    price: str | None = None


class AuctionEnded(Event, tag="auction_ended", kw_only=True):
    kind: AuctionKind | Literal["pixl"]
    symbol: str
    volume: int
    interrupted: bool = False


class Listed(Event, tag="listed", kw_only=True):
    symbols: list[str]


class Delisted(Event, tag="delisted", kw_only=True):
    symbols: list[str]
    forgotten: list[str] = []


class ClassState(Event, tag="class_state", kw_only=True):
    """The class's settings and its last class-wide opening, halt or close, whenever they change."""

    state: SeriesState
    reason: str
    date: datetime.date | None
    increments: Increments
    specialist: str | None
    cola_ms: int
    coop_ms: int
    price_protection: bool
    roots: dict[str, Spec] = {}  # any other is standard
    holidays: list[datetime.date] = []
    pixl_ms: int | None = None  # absent under version 1 of the rules


class RulesChanged(Event, tag="rules_changed", kw_only=True):
    version: int


class StockState(Event, tag="stock_state", kw_only=True):
    bid: str | None
    ask: str | None
