"""Records about past trades. They move no order, but are journalled, numbered and pushed like the rest.

The services that send them have checked them against the trade.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from book.orders import OpenClose, Side
from book.refusal import Refusal
from fbms.engine.commands import Command
from fbms.engine.events import Event, FirmEvent
from fbms.engine.fields import ClearingNumber, Label, Name, Price, Sentence
from fbms.engine.handlers import handler
from fbms.engine.market import Market


class Part(Struct, frozen=True, forbid_unknown_fields=True):
    """A part of a fill, for one account and the clearing firm that it is given up to."""

    quantity: Annotated[int, Meta(ge=1)]
    account: Label
    clearing: ClearingNumber
    open_close: OpenClose | None = None


class Split(Command, tag="split", kw_only=True):
    trade: Name
    side: Side
    parts: Annotated[list[Part], Meta(min_length=1, max_length=100)]


class Correct(Command, tag="correct", kw_only=True):
    """Busts or reprices a trade. A complex trade has a price for each leg."""

    trade: Name
    action: Literal["bust", "reprice"]
    reason: Sentence
    price: Price | None = None
    leg_prices: list[Price] | None = None


class Refuse(Command, tag="refuse", kw_only=True):
    """Puts on record an `attempt` (a command's JSON) that was refused before it reached the rules."""

    attempt: str
    reason: str
    message: str
    id: Name | None = None


class FillSplit(FirmEvent, tag="fill_split", kw_only=True):
    trade: str
    side: Side
    parts: list[Part]


class Corrected(Event, tag="corrected", kw_only=True):
    trade: str
    action: Literal["bust", "reprice"]
    reason: str
    price: str | None = None
    leg_prices: list[str] | None = None


class RecordsDesk:
    def __init__(self, market: Market) -> None:
        self.market = market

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
            )
        )

    @handler
    def refuse(self, command: Refuse) -> None:
        raise Refusal(command.reason, command.message)
