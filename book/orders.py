"""Orders, and who stands behind them."""

from collections.abc import Iterable
from typing import Any, Literal

from msgspec import Struct

Side = Literal["buy", "sell"]
Origin = Literal["customer", "professional", "broker_dealer", "firm", "away_market_maker", "market_maker"]
TimeInForce = Literal["day", "gtc", "ioc", "fok"]
Routing = Literal["find", "srch", "dnr"]
OpenClose = Literal["open", "close"]
OrderKind = Literal["order", "quote", "sweep", "initiating", "response"]
OrderStatus = Literal["open", "part_filled", "filled", "cancelled"]

SIDES: tuple[Side, Side] = ("buy", "sell")
OPPOSITE: dict[Side, Side] = {"buy": "sell", "sell": "buy"}
# Rules are written for a buy. A price times its side's sign is higher the more eager it is.
SIGN: dict[Side, int] = {"buy": 1, "sell": -1}
BID_OR_OFFER: dict[Side, str] = {"buy": "bid", "sell": "offer"}
# PHLX's own, as in FIX tag 204 and in CAT's records of routes.
ORIGIN_CODES: dict[Origin, str] = {
    "customer": "0",
    "firm": "1",
    "broker_dealer": "2",
    "away_market_maker": "4",
    "market_maker": "5",
    "professional": "8",
}
PUBLIC_ORIGINS: frozenset[Origin] = frozenset({"customer", "professional"})
RESTING_TIFS: frozenset[TimeInForce] = frozenset({"day", "gtc"})


class TiedStock(Struct, frozen=True, gc=False):
    """The stock that goes with options that are tied to it. It is executed elsewhere."""

    side: Side
    shares: int
    price: str


class Party(Struct, frozen=True, omit_defaults=True, gc=False):
    """Whose order it is. Only `origin` and `member` bear on priority; the rest is for the record.

    `by_leg` has the legs, by symbol, that open or close in their own right. Only a trade's party has `stock`.
    """

    origin: Origin
    member: str = ""
    firm: str = ""
    sender: str = ""
    open_close: OpenClose | None = None
    clearing: str = ""
    account: str = ""
    by_leg: dict[str, OpenClose] | None = None
    client: str = ""
    stock: TiedStock | None = None

    def open_close_in(self, symbol: str) -> OpenClose | None:
        return self.by_leg.get(symbol, self.open_close) if self.by_leg else self.open_close


class Order(Struct, eq=False, gc=False, array_like=True):
    """An order, a sweep, one side of a quote (whose id is its maker's name), or a part in a PIXL.

    Checkpoints store the fields by place, so a new one goes last, with a default.
    """

    id: str
    symbol: str
    side: Side
    quantity: int
    left: int  # neither filled, cancelled nor out on a route
    limit: int | None
    party: Party
    kind: OrderKind = "order"
    tif: TimeInForce = "day"
    aon: bool = False
    route: Routing = "dnr"
    ticket: str | None = None
    received_at: int = 0
    time: int = 0  # its place in time priority, unique in the class
    resting_at: int | None = None
    filled: int = 0
    routed: int = 0
    routes_sent: int = 0
    held: bool = False  # it rests at the away price, which it would otherwise lock or cross
    withdrawn: bool = False  # cancelled, so whatever a route brings back is cancelled too
    reversed: bool = False  # a complex order entered with every sign the other way
    do_not_auction: bool = False
    waits_for: str = ""  # while set, the order is on no book, and no restart puts it on one
    noted: dict[str, Any] | None = None  # the terms that no rule reads
    stop: str | None = None
    directed: str = ""
    contra_id: str = ""  # each of a PIXL's two orders names the other
    match_to: str | None = None
    gained: str | None = None  # dollars, by an agency order against its start price

    @property
    def whole(self) -> bool:
        """Whether it trades whole or not at all."""
        return self.aon or self.tif == "fok"

    @property
    def immediate(self) -> bool:
        """Whether it never waits for a market to open."""
        return self.tif == "ioc" or self.tif == "fok"

    @property
    def can_rest(self) -> bool:
        return self.limit is not None and self.tif in RESTING_TIFS

    def as_entered(self, net: int) -> int:
        """A net price in the stored form as the order's sender writes it, or the other way round."""
        return -net if self.reversed else net

    def accepts(self, price: int) -> bool:
        return self.limit is None or SIGN[self.side] * (self.limit - price) >= 0


def status_of(order: Order) -> OrderStatus:
    if order.left or order.routed:
        return "part_filled" if order.filled else "open"
    return "filled" if order.filled == order.quantity else "cancelled"


def maker_of(order: Order) -> str:
    """A market maker's order that names no member stands for a maker of its own."""
    return order.party.member or order.id


def eagerness(side: Side, limit: int | None) -> tuple[bool, int]:
    """Higher for a better limit, and highest for none."""
    return (True, 0) if limit is None else (False, SIGN[side] * limit)


def retry_order(orders: Iterable[Order]) -> list[Order]:
    """House rule: orders on one side are tried again best limit first, then customers, then oldest."""
    return sorted(
        orders,
        key=lambda order: (eagerness(order.side, order.limit), order.party.origin == "customer", -order.time),
        reverse=True,
    )
