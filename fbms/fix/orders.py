"""An order or ticket as a connection has been told of it. Its figures follow the reports, fill by fill."""

from fractions import Fraction
from typing import Any

from msgspec import Struct, to_builtins

from auctions.strategy import stored_form
from book.orders import OPPOSITE, SIGN, OpenClose, Party, Side
from book.specs import Roots
from book.symbols import is_option
from fbms.engine.commands import Entry
from fbms.engine.floor.commands import NewTicket
from fbms.engine.floor.events import EnteredState, TicketState
from fbms.fix.tags import Status
from fbms.trading.ids import own_id

# What a replace cannot change.
FIXED_TERMS = (
    *("origin", "open_close", "account", "clearing", "aon", "not_held"),
    *("tif", "stop", "route", "directed", "do_not_auction", "offered"),
)


class Fill(Struct, kw_only=True):
    """`key` and `sender` are those of the ticket, where an order worked one. The stock is in shares.

    `id` is the ExecID of the fill, and `corrected_as` that of its last correction.
    """

    id: str
    key: str
    sender: str
    party: Party
    symbol: str
    side: Side
    quantity: int
    price: int
    at: int
    place: int = 0  # among a complex trade's legs, from 1
    market: str = ""
    contra: str = ""
    corrected_as: str = ""


class Leg(Struct, omit_defaults=True):
    """`size` is its contracts or shares in one unit of the order, and `cost` is in cents."""

    symbol: str
    side: Side
    ratio: int
    size: int
    name: str = ""
    open_close: OpenClose | None = None
    left: int = 0
    filled: int = 0
    cost: int = 0

    @property
    def average(self) -> Fraction | int:
        whole, rest = divmod(self.cost, self.filled or 1)
        return Fraction(self.cost, self.filled) if rest else whole


class Order(Struct, kw_only=True, omit_defaults=True):
    """One in a single series has one leg. `name` is the client's present id for it.

    `came_in` is the run and number of its message, if it is to be cancelled when that session ends.
    """

    key: str
    underlying: str
    name: str
    legs: list[Leg]
    side: Side
    quantity: int
    is_ticket: bool = False
    price: str | None = None
    terms: dict[str, Any] = {}
    came_in: tuple[int, int] | None = None
    offered: bool = False
    cancelling: bool = False
    cancel_name: str = ""  # the id of the client's own cancel, until that is done
    why: str = ""
    ended: Status | None = None

    @property
    def is_multileg(self) -> bool:
        return len(self.legs) > 1

    @property
    def type(self) -> str:
        if "stop" in self.terms:
            return "stop-limit" if self.price else "stop"
        return "limit" if self.price else "market"

    @property
    def filled(self) -> int:
        return min(leg.filled // leg.size for leg in self.legs)

    @property
    def average(self) -> Fraction | int:
        """In cents. With legs it is the net, in the sign of the order's own price."""
        if not self.filled:
            return 0
        return SIGN[self.side] * sum(SIGN[leg.side] * leg.ratio * leg.average for leg in self.legs)

    def leg_in(self, symbol: str) -> Leg:
        return next(leg for leg in self.legs if leg.symbol == symbol)

    def leaves(self, leg: Leg | None = None) -> int:
        return 0 if self.ended else leg.left if leg else max(each.left // each.size for each in self.legs)

    def leave_open(self, units: int) -> None:
        for leg in self.legs:
            leg.left = units * leg.size

    def count(self, was: Fill | None, now: Fill | None) -> None:
        """A fill or its correction. What that takes off goes back to an open ticket, but not on the book."""
        for fill, sign in ((was, -1), (now, 1)):
            if fill:
                leg = self.leg_in(fill.symbol)
                leg.filled += sign * fill.quantity
                leg.cost += sign * fill.quantity * fill.price
                if not was or (self.is_ticket and not self.cancelling):
                    leg.left = max(leg.left - sign * fill.quantity, 0)

    def status(self, leg: Leg | None = None) -> Status:
        filled, wanted = (leg.filled, self.quantity * leg.size) if leg else (self.filled, self.quantity)
        if filled >= wanted:
            return Status.FILLED
        if self.ended:
            return self.ended
        if self.cancelling:
            return Status.CANCEL_PENDING
        return Status.PARTLY_FILLED if filled else Status.OFFERED if self.offered else Status.NEW


def order_from_entry(entry: Entry, roots: Roots) -> Order:
    given = to_builtins(entry)
    return Order(
        key=entry.id,
        underlying=entry.underlying or "",
        name=given["client_order_id"],
        legs=_legs(entry, roots),
        side=entry.side,
        quantity=entry.quantity,
        is_ticket=isinstance(entry, NewTicket),
        price=entry.price,
        terms={name: given[name] for name in FIXED_TERMS if name in given},
        offered=given.get("offered", False),
    )


def order_from_state(state: EnteredState, underlying: str, roots: Roots) -> Order:
    """For a drop copy, which first hears of an order when it fills."""
    return Order(
        key=state.id,
        underlying=underlying,
        name=getattr(state, "client_order_id", "") or own_id(state.id),
        legs=_legs(state, roots),
        side=state.side,
        quantity=state.quantity,
        is_ticket=isinstance(state, TicketState),
        price=state.price,
    )


def lone_order(underlying: str, fill: Fill, was: Fill | None) -> Order:
    """Stands in for a quote or a word in the crowd, which is no order: it is for just this fill."""
    order = Order(
        key=fill.key,
        underlying=underlying,
        name=own_id(fill.key),
        legs=[Leg(fill.symbol, fill.side, 1, 1)],
        side=fill.side,
        ended=Status.CANCELLED,
        quantity=fill.quantity,
    )
    order.count(None, was)
    return order


def _legs(order: Entry | EnteredState, roots: Roots) -> list[Leg]:
    if not order.legs:
        return [Leg(order.symbol or "", order.side, 1, 1, left=order.quantity)]
    lot = stored_form(order.legs).strategy.stock_lot(roots)
    return [
        Leg(
            symbol=leg.symbol,
            side=order.side if leg.ratio > 0 else OPPOSITE[order.side],
            ratio=abs(leg.ratio),
            size=(size := abs(leg.ratio) * (1 if is_option(leg.symbol) else lot)),
            name=leg.client_leg_id,
            open_close=leg.open_close or None,
            left=order.quantity * size,
        )
        for leg in order.legs
    ]
