"""Splits and corrections of past trades, and refusals made outside the rules, as commands and events.

They book no order, but are journalled like the rest. The services that send them have checked them.
"""

import datetime
from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import replace

from book.orders import OpenClose, Party, Side
from book.prices import to_cents
from book.refusal import Refusal
from fbms.engine.commands import Command
from fbms.engine.events import ComplexTrade, Event, FirmEvent, Trade
from fbms.engine.fields import ClearingNumber, Label, LegPositions, Name, Price, Quantity, Sentence, by_leg_of
from fbms.engine.floor.events import EnteredState
from fbms.engine.floor.tickets import Tickets
from fbms.engine.handlers import handler

Action = Literal["bust", "reprice", "resize"]


class Part(Struct, frozen=True, forbid_unknown_fields=True):
    """A part of a fill, for one account and the clearing firm that it is given up to."""

    quantity: Annotated[int, Meta(ge=1)]
    account: Label
    clearing: ClearingNumber
    open_close: OpenClose | None = None
    legs: LegPositions | UnsetType = UNSET

    def open_close_in(self, symbol: str) -> OpenClose | None:
        return (by_leg_of(self.legs or None) or {}).get(symbol, self.open_close)


class FillSplit(FirmEvent, tag="fill_split", kw_only=True):
    trade: str
    side: Side
    parts: list[Part]


class Corrected(Event, tag="corrected", kw_only=True):
    trade: str
    action: Action
    reason: str
    price: str | None = None
    leg_prices: list[str] | None = None
    quantity: int | None = None


class Reassigned(Event, tag="reassigned", kw_only=True):
    """`stands` is the trade's own event with its present parties, and `day` its trading date."""

    trade: str
    side: Side
    reason: str
    stands: Trade | ComplexTrade
    day: datetime.date | None
    former_firm: str = ""

    @property
    def new_party(self) -> Party:
        return self.stands.buyer if self.side == "buy" else self.stands.seller


class Recleared(FirmEvent, tag="recleared", kw_only=True):
    trade: str
    side: Side
    was: str
    clearing: str
    reason: str


class Split(Command, tag="split", kw_only=True):
    trade: Name
    side: Side
    parts: Annotated[list[Part], Meta(min_length=1, max_length=100)]


class Finished(Struct, frozen=True):
    """The new state of an order or ticket that the engine has forgotten, and the day that it stays in."""

    state: EnteredState
    day: datetime.date | None


class Figures(Struct, omit_defaults=True):
    """What a correction changes. `volumes` are changes by series, and `filled` by open order or ticket."""

    last: dict[str, str | None] = {}
    volumes: dict[str, int] = {}
    filled: dict[str, int] = {}
    finished: list[Finished] = []


class Recounting(Command, kw_only=True):
    """The engine keeps no past trades, so the lane works out the `figures` from the records."""

    trade: Name
    figures: Figures | None = None


class Correct(Recounting, tag="correct", kw_only=True):
    """Busts a trade, or gives the price and quantity at which it stands. A complex trade has leg prices."""

    action: Action
    reason: Sentence
    price: Price | None = None
    leg_prices: list[Price] | None = None
    quantity: Quantity | None = None


class Reassign(Recounting, tag="reassign", kw_only=True):
    """Gives one side of a trade to another contra. The lane adds the rest of the event, `told`."""

    side: Side
    name: Name
    party: Party
    reason: Sentence
    told: Reassigned | None = None


class Recount(Recounting, tag="recount", kw_only=True):
    """Brings the figures into line with the corrections that release 0.1.0 made to a trade."""

    busted: bool = False


class Reclear(Command, tag="reclear", kw_only=True):
    """Replaces the clearing number `was` on one side of a trade, which is the firm `target`'s."""

    trade: Name
    side: Side
    target: Name
    was: ClearingNumber
    clearing: ClearingNumber
    reason: Sentence


class Refuse(Command, tag="refuse", kw_only=True):
    """Puts on record an `attempt` (a command's JSON) that was refused before it reached the rules."""

    attempt: str
    reason: str
    message: str
    id: Name | None = None


class RecordsDesk:
    def __init__(self, tickets: Tickets) -> None:
        self.market, self._tickets = tickets.market, tickets

    @handler
    def split(self, command: Split) -> None:
        self.market.emit(
            FillSplit(firm=command.firm, trade=command.trade, side=command.side, parts=command.parts)
        )

    @handler
    def correct(self, command: Correct) -> None:
        self.market.emit(
            Corrected(
                trade=command.trade,
                action=command.action,
                reason=command.reason,
                price=command.price,
                leg_prices=command.leg_prices,
                quantity=command.quantity,
            )
        )
        self._follow(command.figures)

    @handler
    def reassign(self, command: Reassign) -> None:
        if command.told:
            self.market.emit(replace(command.told))
        self._follow(command.figures)

    @handler
    def recount(self, command: Recount) -> None:
        self._follow(command.figures)

    @handler
    def reclear(self, command: Reclear) -> None:
        self.market.emit(
            Recleared(
                firm=command.target,
                trade=command.trade,
                side=command.side,
                was=command.was,
                clearing=command.clearing,
                reason=command.reason,
            )
        )

    @handler
    def refuse(self, command: Refuse) -> None:
        raise Refusal(command.reason, command.message)

    def _follow(self, figures: Figures | None) -> None:
        """House rule: what is taken off an open ticket goes back to it. An order's stays off the book."""
        if figures is None:
            return
        market = self.market
        for symbol, last in figures.last.items():
            if series := market.series.get(symbol):
                series.last = to_cents(last)
                series.volume = max(series.volume + figures.volumes.get(symbol, 0), 0)
                market.touch(series)
        for key, change in figures.filled.items():
            if order := market.orders.get(key):
                order.filled += change
                market.note(order)
            elif ticket := self._tickets.open.get(key):
                ticket.settled += change
                self._tickets.note(ticket)
        for each in figures.finished:
            market.emit(replace(each.state))
