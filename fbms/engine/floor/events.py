"""What happens in the crowd."""

from typing import Literal

from msgspec import Struct

from auctions.obstacles import ObstacleKind
from book.orders import Origin, Party, Side, TiedStock
from fbms.engine.events import Event, FirmEvent, OrderState
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import Because, Contra, NewTicket, Tie
from fbms.engine.terms import with_terms_of

TicketStatus = Literal["recorded", "represented", "part_filled", "done", "cancelled"]
CrossStatus = Literal["waiting", "executed", "returned", "reported"]


@with_terms_of(NewTicket)
class TicketState(FirmEvent, tag="ticket_state", kw_only=True):
    """A ticket as a command left it, with its legs, side and price as entered.

    With legs, `symbol` is the strategy's key. `working` is what its orders have on the book, and `bid`
    and `ask` are the market when it was represented. `stock` is that of its whole quantity, if it is tied.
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
    bid: str | None = None
    ask: str | None = None
    stock: TiedStock | None = None


EnteredState = OrderState | TicketState


def still_open(state: EnteredState) -> int:
    """What may yet fill, counting what is out on a route or working on the book."""
    return state.left + (state.routed if isinstance(state, OrderState) else state.working)


def is_withdrawn(state: EnteredState) -> bool:
    """Cancelled, though some may be `still_open` on a route."""
    return state.withdrawn if isinstance(state, OrderState) else state.status == "cancelled"


class Announced(Event, tag="announced", kw_only=True):
    """A represented ticket as the crowd hears it, again whenever it changes.

    `key` is the ticket's id in full, and `bid` and `ask` the market when it was represented. `stock` is
    the ticket's for what is left, so the crowd would take its other side.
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
    origin: Origin | None = None
    cabinet: bool = False
    tie: Tie | None = None
    stock: TiedStock | None = None


class CrowdAsked(Event, tag="crowd_asked", kw_only=True):
    """A broker wants a market. With legs, `symbol` is the strategy's key. No snapshot repeats it."""

    broker: str
    symbol: str
    legs: list[Leg] | None = None
    quantity: int | None = None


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
    split: int | None = None


class Returned(FirmEvent, tag="returned", kw_only=True):
    id: str
    reason: str
    message: str


class Flagged(FirmEvent, tag="flagged", kw_only=True):
    id: str
    reason: str
    message: str


class LegQuote(Struct, frozen=True, omit_defaults=True):
    """A leg's best prices here. A floor trade may price it from `low` to `high`, which can be narrower."""

    symbol: str
    ratio: int
    bid: str | None
    ask: str | None
    low: str
    high: str | None
    customer_bid: bool = False
    customer_ask: bool = False


class LegPrices(Event, tag="leg_prices", kw_only=True):
    """All in the order and sign asked. `net_bid` and `net_ask` are the cPBBO, absent where unbounded.

    `remarks` name each leg that is not trading, has no lawful price, or is pinned outside its market.
    """

    prices: list[str] | None = None
    below: str | None = None
    above: str | None = None
    markets: list[LegQuote] = []
    net_bid: str | None = None
    net_ask: str | None = None
    non_conforming: bool = False
    remarks: list[str] = []


class InTheWay(Struct, frozen=True, omit_defaults=True):
    """One obstacle. `symbol` is the leg's, or the strategy's key for a complex order (priced as entered).

    `fills_at` is the size of cross that would fill an all-or-none order, and `market` an away market.
    """

    kind: ObstacleKind
    symbol: str
    words: str
    side: Side | None = None
    price: str | None = None
    size: int = 0
    fills_at: int | None = None
    market: str = ""


class ContraShare(Struct, frozen=True):
    id: str
    quantity: int
    why: str


class Previewed(Event, tag="previewed", kw_only=True):
    """What a cross would do now: it `executes`, or is refused or returned with this `reason`.

    `executes_if_cleared` is the same answer with `clear_book`. `shares` follow the contras as listed, and
    `from_book` is what the ticket would first trade with the book. Prices are as the ticket was entered.
    """

    ticket: str
    executes: bool
    executes_if_cleared: bool
    obstacles: list[InTheWay]
    shares: list[ContraShare]
    reason: str = ""
    message: str = ""
    from_book: int = 0
    leg_prices: list[str] | None = None
    markets: list[LegQuote] = []
    net_bid: str | None = None
    net_ask: str | None = None
