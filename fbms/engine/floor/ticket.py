"""A ticket: an order in a floor broker's hands. It is never itself on the book."""

from collections.abc import Iterable
from fractions import Fraction
from math import floor
from typing import Any

from msgspec import Struct

from auctions.strategy import Entered, Strategy, stored_form
from auctions.views import MarketView
from book.orders import SIGN, Order, Party, Side, TiedStock
from book.prices import to_cents, to_text
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import NewTicket, Tie
from fbms.engine.floor.events import Announced, TicketState, TicketStatus
from fbms.engine.terms import Terms


class Representation(Struct):
    """When a ticket was announced, the market then, and what the crowd last heard of it."""

    at: int
    bid: str | None
    ask: str | None
    heard: Announced | None = None


class MarketSnapshot(Struct, frozen=True):
    at: int
    view: MarketView


class Ticket(Struct, kw_only=True, eq=False):
    """`side`, `limit` and `legs` are as entered. With legs, `symbol` is the strategy's key."""

    id: str
    symbol: str
    side: Side
    quantity: int
    limit: int | None
    party: Party
    broker: str
    received_at: int
    aon: bool = False
    legs: list[Leg] | None = None
    entered: Entered | None = None
    paper: str = ""
    written_at: int | None = None
    consents: list[str] = []
    represented: Representation | None = None
    snapshot: MarketSnapshot | None = None
    cancelled: bool = False
    # Its figures are read from the orders that work it, so the two can never drift apart.
    orders: dict[str, Order] = {}
    settled: int = 0  # filled in the crowd, or by orders that have since finished
    noted: dict[str, Any] | None = None  # the terms that no rule reads
    cabinet: bool = False
    snapshot_served: bool = False
    tie: Tie | None = None
    client_order_id: str = ""
    offered: bool = False

    @property
    def filled(self) -> int:
        return self.settled + sum(order.filled for order in self.orders.values())

    @property
    def working(self) -> int:
        return sum(order.left + order.routed for order in self.orders.values())

    @property
    def left(self) -> int:
        return 0 if self.cancelled else self.quantity - self.filled - self.working

    @property
    def live(self) -> bool:
        return not self.cancelled and self.filled < self.quantity

    @property
    def status(self) -> TicketStatus:
        if self.filled == self.quantity:
            return "done"
        if self.cancelled:
            return "cancelled"
        return "part_filled" if self.filled else "represented" if self.represented else "recorded"

    @property
    def strategy(self) -> Strategy | None:
        return self.entered.strategy if self.entered else None

    @property
    def symbols(self) -> list[str]:
        return [leg.symbol for leg in self.legs] if self.legs else [self.symbol]

    @property
    def stored_side(self) -> Side:
        return self.entered.side(self.side) if self.entered else self.side

    def turned(self, price: int) -> int:
        """A price as entered in the stored form, or the other way round."""
        return self.entered.net(price) if self.entered else price

    def accepts(self, stored_price: int | None) -> bool:
        """No price stands for a market order, which only a ticket with no limit allows."""
        if self.limit is None or stored_price is None:
            return self.limit is None
        return SIGN[self.side] * (self.limit - self.turned(stored_price)) >= 0

    def stock_for(self, before: Fraction | int, after: Fraction | int) -> TiedStock | None:
        """The stock that offsets the units from `before` to `after`.

        House rule: the running total is rounded to whole shares, so the parts add up to the whole.
        """
        if self.tie is None:
            return None
        delta = Fraction(str(self.tie.delta))
        had, has = (floor(units * abs(delta) + Fraction(1, 2)) for units in (before, after))
        side: Side = "sell" if SIGN[self.side] * delta > 0 else "buy"
        return TiedStock(side, has - had, to_text(to_cents(self.tie.stock_price)))

    def settle_finished_orders(self) -> None:
        for order in [order for order in self.orders.values() if not (order.left or order.routed)]:
            self.settled += self.orders.pop(order.id).filled

    def state(self) -> TicketState:
        represented = self.represented
        state = TicketState(
            firm=self.party.firm,
            id=self.id,
            symbol=self.symbol,
            side=self.side,
            quantity=self.quantity,
            filled=self.filled,
            working=self.working,
            left=self.left,
            price=to_text(self.limit),
            status=self.status,
            party=self.party,
            broker=self.broker,
            received_at=self.received_at,
            represented_at=represented.at if represented else None,
            snapshot_at=self.snapshot.at if self.snapshot else None,
            bid=represented.bid if represented else None,
            ask=represented.ask if represented else None,
        )
        state.stock = self.stock_for(0, self.quantity)
        TICKET_TERMS.into_state(self, state)
        return state

    def announcement(self, represented: Representation) -> Announced:
        return Announced(
            key=self.id,
            broker=self.broker,
            symbol=self.symbol,
            side=self.side,
            left=self.left,
            price=to_text(self.limit),
            status="open" if self.live else "done",
            bid=represented.bid,
            ask=represented.ask,
            aon=self.aon,
            legs=self.legs and [Leg(leg.symbol, leg.ratio) for leg in self.legs],
            origin=self.party.origin,
            cabinet=self.cabinet,
            tie=self.tie,
            stock=self.stock_for(self.filled, self.filled + self.left),
        )


TICKET_TERMS = Terms(NewTicket, Ticket, TicketState)


def ticket_from_state(state: TicketState, orders: Iterable[Order]) -> Ticket:
    """A ticket as it was last recorded, given the open orders that work it. A snapshot is not recorded."""
    working = {order.id: order for order in orders}
    at = state.represented_at
    ticket = Ticket(
        id=state.id,
        symbol=state.symbol,
        side=state.side,
        quantity=state.quantity,
        limit=to_cents(state.price),
        party=state.party,
        broker=state.broker,
        received_at=state.received_at,
        entered=stored_form(state.legs) if state.legs else None,
        represented=None if at is None else Representation(at, state.bid, state.ask),
        cancelled=state.status == "cancelled",
        orders=working,
        settled=state.filled - sum(order.filled for order in working.values()),
    )
    TICKET_TERMS.from_state(state, ticket)
    return ticket
