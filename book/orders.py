"""Orders, and who stands behind them."""

from typing import Literal

from msgspec import Struct

Side = Literal["buy", "sell"]
Origin = Literal["customer", "professional", "broker_dealer", "firm", "away_market_maker", "market_maker"]
TimeInForce = Literal["day", "gtc", "ioc", "fok"]
Routing = Literal["find", "srch", "dnr"]
OpenClose = Literal["open", "close"]
OrderKind = Literal["order", "quote", "sweep"]
OrderStatus = Literal["open", "part_filled", "filled", "cancelled"]

SIDES: tuple[Side, Side] = ("buy", "sell")
OPPOSITE: dict[Side, Side] = {"buy": "sell", "sell": "buy"}
# Rules are written for a buy. A price times its side's sign is higher the more eager it is.
SIGN: dict[Side, int] = {"buy": 1, "sell": -1}
PUBLIC_ORIGINS: frozenset[Origin] = frozenset({"customer", "professional"})


class Party(Struct, frozen=True, omit_defaults=True, gc=False):
    """Whose order it is. Only `origin` and `member` bear on priority; the rest is for the record."""

    origin: Origin
    member: str = ""
    firm: str = ""
    sender: str = ""
    open_close: OpenClose | None = None
    clearing: str = ""
    account: str = ""


class Order(Struct, eq=False, gc=False):
    """An order, a sweep, or one side of a quote (whose id is its maker's name)."""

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

    @property
    def cancelled(self) -> int:
        return self.quantity - self.filled - self.routed - self.left

    @property
    def status(self) -> OrderStatus:
        if self.left or self.routed:
            return "part_filled" if self.filled else "open"
        return "filled" if self.filled == self.quantity else "cancelled"

    def accepts(self, price: int) -> bool:
        return self.limit is None or SIGN[self.side] * (self.limit - price) >= 0
