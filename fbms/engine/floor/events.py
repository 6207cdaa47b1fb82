"""What happens in the crowd."""

from typing import Literal

from book.orders import Party, Side
from fbms.engine.events import Answer, FirmEvent, PublicEvent
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import Because, Contra

TicketStatus = Literal["recorded", "represented", "part_filled", "done", "cancelled"]
CrossStatus = Literal["waiting", "executed", "returned", "reported"]


class TicketState(FirmEvent, tag="ticket_state", kw_only=True):
    """A ticket as a command left it, with its legs, side and price as entered.

    With legs, `symbol` is the strategy's key. `working` is what its orders have on the book.
    """

    id: str
    symbol: str
    side: Side
    quantity: int
    filled: int
    working: int
    left: int
    price: str | None
    status: TicketStatus
    party: Party
    broker: str
    received_at: int
    aon: bool = False
    legs: list[Leg] | None = None
    represented_at: int | None = None
    snapshot_at: int | None = None
    paper: str = ""
    written_at: int | None = None
    consents: list[str] = []


class Announced(PublicEvent, tag="announced", kw_only=True):
    """A represented ticket as the crowd hears it, again whenever it changes.

    `key` is the ticket's id in full, and `bid` and `ask` the market when it was represented.
    """

    key: str
    broker: str
    symbol: str
    side: Side
    left: int
    price: str | None
    status: Literal["open", "done"]
    bid: str | None
    ask: str | None
    aon: bool = False
    legs: list[Leg] | None = None


class Responded(FirmEvent, tag="responded", kw_only=True):
    ticket: str
    member: str
    quantity: int
    price: str


class CrossState(FirmEvent, tag="cross_state", kw_only=True):
    """A cross or verbal report with its terms, so that a returned one can be sent again."""

    id: str
    kind: Literal["cross", "qcc", "verbal"]
    ticket: str
    symbol: str
    quantity: int
    price: str
    contras: list[Contra]
    status: CrossStatus
    sender: str
    received_at: int
    leg_prices: list[str] | None = None
    clear_book: bool = False
    snapshot: bool = False
    because: Because | None = None
    written_at: int | None = None
    reason: str = ""
    message: str = ""


class Returned(FirmEvent, tag="returned", kw_only=True):
    id: str
    reason: str
    message: str


class Flagged(FirmEvent, tag="flagged", kw_only=True):
    id: str
    reason: str
    message: str


class LegPrices(Answer, tag="leg_prices", kw_only=True):
    prices: list[str] | None = None
    below: str | None = None
    above: str | None = None
