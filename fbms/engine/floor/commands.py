"""What a floor broker can ask."""

import re
from typing import Annotated, Literal

from msgspec import Meta, Struct

from book.orders import OpenClose, Origin
from fbms.engine.commands import Command, Entry, SymbolOrLegs
from fbms.engine.fields import (
    MAX_LEGS_REPORTED,
    Label,
    LegPositions,
    Legs,
    Microseconds,
    Name,
    Price,
    Quantity,
    Sentence,
    Size,
    Symbol,
    Text,
)

MAX_CONTRAS = 100
_DELTA = re.compile(r"[+-]?[0-9]{1,9}(\.[0-9]{1,4})?")

Because = Literal["malfunction", "no_floor_broker", "over_15_legs"]
GivenPrices = Annotated[list[Price], Meta(max_length=MAX_LEGS_REPORTED)]


class Contra(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A crowd member (`id` and `origin`) or a ticket. `firm` is the member's or the ticket's.

    The gateway sets `employer` for a user who is named, but whose own firm does not answer for the trade.
    """

    quantity: Quantity
    id: Name | None = None
    origin: Origin | None = None
    ticket: Name | None = None
    facilitating: bool = False
    firm: Label = ""
    employer: Label = ""
    open_close: OpenClose | None = None
    legs: LegPositions | None = None

    def __post_init__(self) -> None:
        if (self.id is None) == (self.ticket is None):
            raise ValueError("Give a contra either `id` or `ticket`")
        if self.id is not None and self.origin is None:
            raise ValueError("Object missing required field `origin`")
        if self.ticket is not None and (self.open_close or self.legs):
            raise ValueError("A ticket opens or closes as it was recorded")

    @property
    def firms(self) -> set[str]:
        """All that it may stand for. A firm can be named by its code."""
        return {self.firm, self.employer, self.id or ""}


class Tie(Struct, frozen=True, forbid_unknown_fields=True):
    """`delta` is that of one bought contract or unit, in shares: 30 for a call, -30 for a put.

    It is given back as it was sent, and is only ever reckoned with as a fraction.
    """

    stock_price: Price
    delta: int | float | str

    def __post_init__(self) -> None:
        if not _DELTA.fullmatch(str(self.delta)):
            raise ValueError("Give the delta in shares, such as 30 or -32.5, to at most 4 places")


class NewTicket(Entry, tag="ticket", kw_only=True):
    """A ticket keyed in from paper has its `paper` number and the time `written_at` on it.

    One that is `offered` to the firm's brokers waits for one of them to accept it.
    """

    broker: Label = ""
    paper: Label = ""
    written_at: Microseconds | None = None
    cabinet: bool = False
    not_held: bool = False
    tie: Tie | None = None
    client: Label = ""
    text: Text = ""
    client_order_id: Label = ""
    offered: bool = False


class Accept(Command, tag="accept", kw_only=True):
    ticket: Name


class Decline(Command, tag="decline", kw_only=True):
    """The client is told the `reason`."""

    ticket: Name
    reason: Sentence = ""


class Represent(Command, tag="represent", kw_only=True):
    ticket: Name


class AskCrowd(Command, SymbolOrLegs, tag="ask_crowd", kw_only=True):
    """Asks the crowd for a market. It is no order, and gives away no side."""

    symbol: Symbol | None = None
    legs: Legs | None = None
    quantity: Quantity | None = None


class Snapshot(Command, tag="snapshot", kw_only=True):
    ticket: Name


class HandOver(Command, tag="hand_over", kw_only=True):
    """Gives a ticket to another broker of the firm."""

    ticket: Name
    broker: Name


class Consent(Command, tag="consent", kw_only=True):
    """Lets the firm `to` use a ticket as a contra, or stops it."""

    ticket: Name
    to: Name
    on: bool = True


class Respond(Command, tag="respond", kw_only=True):
    """A maker's answer to a represented ticket. It informs the broker, and binds nobody."""

    ticket: Name
    member: Name
    quantity: Quantity
    price: Price


class Agreement(Command, kw_only=True):
    """A trade agreed in the crowd. Prices follow the ticket's legs as entered."""

    id: Name
    ticket: Name
    quantity: Quantity
    price: Price
    contras: Annotated[list[Contra], Meta(max_length=MAX_CONTRAS)]
    leg_prices: GivenPrices | None = None


class Cross(Agreement, tag="cross", kw_only=True):
    """`split` contracts trade one increment better for the ticket than `price`."""

    clear_book: bool = False
    snapshot: bool = False
    qcc: bool = False
    split: Size | None = None


class Verbal(Agreement, tag="verbal", kw_only=True):
    """The gateway sets `member` for a market maker, who reports only on its own tickets."""

    because: Because
    written_at: Microseconds | None = None
    member: Label = ""


class Preview(Command, tag="preview", kw_only=True):
    """Asks what a cross would do now, and what is in its way."""

    ticket: Name
    quantity: Quantity
    price: Price
    contras: Annotated[list[Contra], Meta(max_length=MAX_CONTRAS)] = []
    leg_prices: GivenPrices | None = None
    clear_book: bool = False
    snapshot: bool = False
    qcc: bool = False
    split: Size | None = None


class PriceLegs(Command, tag="price_legs", kw_only=True):
    """Asks the calculator. `pins` fixes the prices of the legs for which it has one."""

    legs: Legs
    price: Price
    pins: Annotated[list[Price | None], Meta(max_length=MAX_LEGS_REPORTED)] | None = None
