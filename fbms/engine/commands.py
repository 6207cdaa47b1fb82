"""What can be asked of the electronic market. The floor's commands are in `floor.commands`."""

import datetime
from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType

from book.checks import check_not_negative
from book.orders import OpenClose, Origin, Party, Routing, Side, TimeInForce
from book.prices import Increments, to_cents
from book.risk import LONGEST_WINDOW_MS
from fbms.engine.fields import (
    ClearingNumber,
    Label,
    Legs,
    Microseconds,
    Milliseconds,
    Name,
    Price,
    Quantity,
    Sentence,
    Size,
    Specs,
    Symbol,
    Underlying,
    by_leg_of,
)


# An unknown field is an error: a mistyped `price` must not make a market order.
class Command(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, tag_field="type"):
    """The gateway sets `at`, `firm` and `sender`."""

    at: Microseconds | None = None
    firm: Label = ""
    sender: Label = ""
    underlying: Underlying | None = None
    request_id: Name | None = None


class SymbolOrLegs:
    """For a command that names a series or a strategy."""

    __slots__ = ()

    def __post_init__(self: Any) -> None:
        if (self.symbol is None) == (self.legs is None):
            raise ValueError("Give either `symbol` or `legs`")


class Entry(Command, SymbolOrLegs, kw_only=True):
    """The terms that an order and a ticket share.

    One that came from a client's own system has that system's id for it, and names the message it came in.
    """

    id: Name
    origin: Origin
    side: Side
    quantity: Quantity
    price: Price | None = None
    symbol: Symbol | None = None
    legs: Legs | None = None
    aon: bool = False
    member: Label = ""
    open_close: OpenClose | None = None
    clearing: ClearingNumber = ""
    account: Label = ""
    message_id: Label = ""


def party_of(entry: Any) -> Party:
    """Of a new order or ticket."""
    return Party(
        entry.origin,
        entry.member,
        entry.firm,
        entry.sender,
        entry.open_close,
        entry.clearing,
        entry.account,
        by_leg_of(entry.legs) if entry.legs else None,
        entry.client,
    )


class Change(Command, kw_only=True):
    """The gateway narrows what a sender can reach: tickets for a clerk, its own orders for a maker.

    With a `client_order_id` the change is the client's own, and the order goes by that id from then on.
    """

    id: Name
    tickets_only: bool = False
    member: Label = ""
    client_order_id: Label = ""
    message_id: Label = ""


class TwoSided(Command, kw_only=True):
    symbol: Symbol
    bid: Price | None = None
    bid_size: Size | None = None
    ask: Price | None = None
    ask_size: Size | None = None

    def __post_init__(self) -> None:
        for name, price, size in (("bid", self.bid, self.bid_size), ("ask", self.ask, self.ask_size)):
            if price is not None and size is None:
                raise ValueError(f"Object missing required field `{name}_size`")
            if price is None and size:
                raise ValueError(f"Object missing required field `{name}`")

    def sides(self) -> list[tuple[Side, int, int]]:
        """The side, price and size of each side that is quoted. A zero price or size means none."""
        bid, ask = to_cents(self.bid), to_cents(self.ask)
        check_not_negative(bid, ask)
        sides: list[tuple[Side, int, int]] = []
        if bid and self.bid_size:
            sides.append(("buy", bid, self.bid_size))
        if ask and self.ask_size:
            sides.append(("sell", ask, self.ask_size))
        return sides


class Configure(Command, tag="configure", kw_only=True):
    """Changes the settings and the `roots` given, and keeps the rest."""

    increments: Increments | UnsetType = UNSET
    specialist: Label | UnsetType | None = UNSET
    cola_ms: Milliseconds | UnsetType = UNSET
    coop_ms: Milliseconds | UnsetType = UNSET
    price_protection: bool | UnsetType = UNSET
    pixl_ms: Milliseconds | UnsetType = UNSET
    roots: Specs = {}


class List(Command, tag="list", kw_only=True):
    """Listing a series again is harmless. New series are pre-open, or as the class is if `like_class`.

    `roots` count only for those that the class has no word on. The server adds the usual ones.
    """

    symbols: list[Symbol]
    like_class: bool = False
    roots: Specs = {}


class Delist(Command, tag="delist", kw_only=True):
    """Cancels every order and ticket that uses these series, and removes them.

    The server says which to `forget`: a mistyped root's unused series, which any class may then list.
    """

    symbols: list[Symbol]
    reason: Sentence = ""
    forget: list[Symbol] = []


class ChangeOfState(Command, kw_only=True):
    """The lane sets `books_together`: a class's new state is then recorded once, not in each book."""

    books_together: bool = False


class StartDay(ChangeOfState, tag="start_day", kw_only=True):
    """`holidays` are the coming weekdays with no trading. The server gives them, unless the sender has."""

    date: datetime.date
    rotation: list[Name] = []
    holidays: list[datetime.date] = []


class EndDay(ChangeOfState, tag="end_day", kw_only=True):
    """With `keep_halts`, what is halted stays so into the next day."""

    keep_halts: bool = False


class Open(ChangeOfState, tag="open", kw_only=True):
    """With `keep_halts`, it opens only what is waiting for the day's first opening."""

    symbol: Symbol | None = None
    reason: Sentence = ""
    keep_halts: bool = False


class Halt(ChangeOfState, tag="halt", kw_only=True):
    symbol: Symbol | None = None
    reason: Sentence = ""


class NonFirm(Command, tag="non_firm", kw_only=True):
    symbol: Symbol
    on: bool


class NewOrder(Entry, tag="order", kw_only=True):
    tif: TimeInForce = "day"
    route: Routing | None = None
    do_not_auction: bool = False
    ticket: Name | None = None
    stop: Price | None = None
    directed: Label = ""
    client: Label = ""
    client_order_id: Label = ""


class InPixl(Command, kw_only=True):
    """The terms that a PIXL's agency order and a response share. Prices are in pennies."""

    id: Name
    symbol: Symbol
    side: Side
    quantity: Quantity
    price: Price
    open_close: OpenClose | None = None
    clearing: ClearingNumber = ""
    account: Label = ""


class StartPixl(InPixl, tag="pixl", kw_only=True):
    """The names that begin `contra_` are the initiating order's."""

    origin: Origin
    contra_id: Name
    contra_origin: Origin
    match_to: Price | None = None
    contra_open_close: OpenClose | None = None
    contra_clearing: ClearingNumber = ""
    contra_account: Label = ""


class PixlResponse(InPixl, tag="pixl_response", kw_only=True):
    origin: Origin = "market_maker"
    member: Label = ""


class Replace(Change, tag="replace", kw_only=True):
    """`quantity` is the new total, fills included. Only a ticket's `origin` can be changed."""

    quantity: Size | None = None
    price: Price | None = None
    origin: Origin | None = None


class Cancel(Change, tag="cancel", kw_only=True):
    reason: Sentence = ""

    @property
    def why(self) -> str:
        return self.reason or ("cancelled by the client" if self.client_order_id else "cancelled on request")


class Quote(TwoSided, tag="quote", kw_only=True):
    member: Name


class PullQuotes(Command, tag="pull_quotes", kw_only=True):
    """Removes a maker's quotes in the class. It may quote again at once."""

    member: Name


class Sweep(Command, tag="sweep", kw_only=True):
    id: Name
    member: Name
    origin: Origin = "market_maker"
    legs: Legs
    side: Side
    quantity: Quantity
    price: Price


class Risk(Command, tag="risk", kw_only=True):
    member: Name
    percent: Annotated[int, Meta(ge=1, le=1_000_000)]
    window_ms: Annotated[int, Meta(ge=1, le=LONGEST_WINDOW_MS)]


class Reenter(Command, tag="reenter", kw_only=True):
    member: Name


class Away(TwoSided, tag="away", kw_only=True):
    market: Name


class DropAway(Command, tag="drop_away", kw_only=True):
    """Drops the quotes of an away market that has gone silent."""

    market: Name


class DropQuotes(Command, tag="drop_quotes", kw_only=True):
    """Drops every maker's and away quote as stale, after an outage.

    With `before_timers`, an auction or a cross that was running in the outage cannot trade on them either.
    """

    before_timers: bool = False


class Stock(Command, tag="stock", kw_only=True):
    bid: Price | None = None
    ask: Price | None = None


class RouteResult(Command, tag="route_result", kw_only=True):
    route: Annotated[str, Meta(min_length=1, max_length=120, pattern=r"^[^\x00]*$")]
    quantity: Size
    price: Price | None = None


class CancelFirm(Command, tag="cancel_firm", kw_only=True):
    """Cancels every order, ticket and quote of the firm `target`, even in an auction.

    With `as_contra`, it also returns the waiting crosses that name the firm.
    """

    target: Name
    reason: Sentence = ""
    as_contra: bool = False


class ChangeRules(Command, tag="change_rules", kw_only=True):
    """Later commands are decided by this version of the rules. No time passes, and no order changes."""

    version: Annotated[int, Meta(ge=1)]


class Tick(Command, tag="tick", kw_only=True):
    pass


class Show(Command, tag="show", kw_only=True):
    symbol: Symbol
