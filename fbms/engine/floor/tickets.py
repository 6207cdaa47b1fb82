"""Recording, representing, changing and ending tickets (PHLX Rule 1063)."""

from copy import copy

from msgspec.structs import replace

from auctions.leg_prices import leg_market
from auctions.strategy import Entered
from book.checks import check_aon, check_increment, check_new_total
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.commands import Cancel, Replace, party_of
from fbms.engine.events import Cancelled, Event
from fbms.engine.fields import MAX_LEGS_REPORTED, Leg
from fbms.engine.floor.books import MarketReader
from fbms.engine.floor.cabinet import check_cabinet_price, check_cabinet_terms
from fbms.engine.floor.calculator import cpbbo_as_entered
from fbms.engine.floor.commands import (
    Accept,
    AskCrowd,
    Consent,
    Decline,
    HandOver,
    NewTicket,
    Represent,
    Respond,
    Snapshot,
)
from fbms.engine.floor.events import CrowdAsked, Responded
from fbms.engine.floor.ticket import TICKET_TERMS, MarketSnapshot, Representation, Ticket
from fbms.engine.floor.ties import check_tie, share_out_stock
from fbms.engine.floor.working import why_orders_no_longer_fit
from fbms.engine.handlers import handler

DECLINED = "declined by the broker"
# A time written by hand is read from another clock, and rounded.
PAPER_CLOCK_SLACK_US = 60_000_000


def is_foreign(full_id: str, firm: str) -> bool:
    """Whether an id names a firm, and not this one. A running floor writes `FIRM:id`; a replay need not."""
    return bool(firm) and ":" in full_id and not full_id.startswith(f"{firm}:")


class Tickets:
    def __init__(self, reader: MarketReader) -> None:
        self.market = reader.market
        self.reader = reader
        self.open: dict[str, Ticket] = {}  # a cancelled one stays while it has a route out
        self.changed: dict[str, Ticket] = {}
        self.with_the_crowd: list[Event] = []  # this command's trades between a ticket and a crowd member

    def live(self, ticket_id: str) -> Ticket | None:
        ticket = self.open.get(ticket_id)
        return ticket if ticket and ticket.live and not ticket.offered else None

    def find(self, ticket_id: str, firm: str, even_offered: bool = False) -> Ticket:
        """A ticket that can still trade. To a firm, another firm's ticket does not exist."""
        ticket, name = self.open.get(ticket_id), ticket_id.removeprefix(f"{firm}:") if firm else ticket_id
        foreign = firm not in ("", ticket.party.firm) if ticket else is_foreign(ticket_id, firm)
        if foreign:
            raise Refusal("unknown_order", "Your firm has no such ticket.")
        if ticket and ticket.live:
            if ticket.offered and not even_offered:
                raise Refusal("not_accepted", f"No broker has accepted {name} yet. Accept it first.")
            return ticket
        if ticket_id in self.market.orders:
            raise Refusal("unknown_order", f"{name} is an order on the book, not a ticket.")
        if ticket or ticket_id in self.market.taken_ids:
            raise Refusal("too_late", f"{name} is already finished.")
        raise Refusal("unknown_order", f"There is no ticket {name}.")

    def find_own(self, ticket_id: str, firm: str, member: str, even_offered: bool = False) -> Ticket:
        """With a `member`, the sender is a market maker, who reaches only its own tickets."""
        ticket = self.find(ticket_id, firm, even_offered)
        if member and member != ticket.party.member:
            raise Refusal("not_allowed", "A market maker can use only its own tickets.")
        return ticket

    def note(self, ticket: Ticket) -> None:
        self.changed[ticket.id] = ticket

    def record(self, command: NewTicket) -> None:
        market, limit = self.market, to_cents(command.price)
        symbol, entered = self._instrument(command)
        ticket = Ticket(
            id=command.id,
            symbol=symbol,
            side=command.side,
            quantity=command.quantity,
            limit=limit,
            party=party_of(command),
            broker=command.broker or ("" if command.offered else command.sender),
            received_at=market.now,
            entered=entered,
        )
        TICKET_TERMS.from_command(command, ticket)
        self._check_terms(ticket)
        self.check_written_at(command.written_at)
        market.taken_ids.add(ticket.id)
        self.open[ticket.id] = ticket
        self.note(ticket)

    @handler
    def accept(self, command: Accept) -> None:
        """House rule: the first broker to accept an offered ticket has it."""
        ticket = self._find_offered(command)
        ticket.offered, ticket.broker = False, command.sender
        self.note(ticket)

    @handler
    def decline(self, command: Decline) -> None:
        why = ": ".join(filter(None, (DECLINED, command.reason)))
        self.close(self._find_offered(command), why)

    @handler
    def represent(self, command: Represent) -> None:
        """Announce a ticket to the crowd, and record the market at that moment. That accepts an offer."""
        ticket = self.find(command.ticket, command.firm, even_offered=True)
        ticket.offered = False
        if ticket.entered:
            bid, ask = cpbbo_as_entered(ticket.entered, self.market.net_market(ticket.entered.strategy))
        else:
            best = leg_market(self.market.series[ticket.symbol])
            bid, ask = to_text(best.bid), to_text(best.ask)
        ticket.represented = Representation(self.market.now, bid, ask)
        ticket.broker = command.sender or ticket.broker
        self.note(ticket)

    @handler
    def ask_crowd(self, command: AskCrowd) -> None:
        symbol, _ = self._instrument(command)
        legs = command.legs and [Leg(leg.symbol, leg.ratio) for leg in command.legs]
        self.market.emit(
            CrowdAsked(broker=command.sender, symbol=symbol, legs=legs, quantity=command.quantity)
        )

    @handler
    def snapshot(self, command: Snapshot) -> None:
        """House rule: a new snapshot replaces the ticket's last."""
        ticket = self.find(command.ticket, command.firm)
        ticket.snapshot = MarketSnapshot(self.market.now, self.reader.view(ticket.symbol, ticket.strategy))
        ticket.snapshot_served = False
        self.note(ticket)

    @handler
    def hand_over(self, command: HandOver) -> None:
        ticket = self.find(command.ticket, command.firm)
        ticket.broker = command.broker
        self.note(ticket)

    @handler
    def consent(self, command: Consent) -> None:
        ticket = self.find(command.ticket, command.firm)
        others = [firm for firm in ticket.consents if firm != command.to]
        ticket.consents = [*others, command.to] if command.on else others
        self.note(ticket)

    @handler
    def respond(self, command: Respond) -> None:
        ticket, price = self.live(command.ticket), to_cents(command.price)
        if ticket is None or ticket.represented is None:
            raise Refusal("not_represented", "That order is not being represented in the crowd.")
        self.check_price(ticket, price)
        self.market.emit(
            Responded(
                firm=ticket.party.firm,
                ticket=ticket.id,
                member=command.member,
                quantity=command.quantity,
                price=to_text(price),
            )
        )

    def replace(self, command: Replace) -> None:
        """House rule: the quantity is the new total, and the orders that work the ticket must still fit.

        A client cannot see those orders, so its own replace withdraws them if they no longer do.
        """
        ticket = self.find_own(command.id, command.firm, command.member, even_offered=True)
        amended = replace(
            ticket,
            quantity=ticket.quantity if command.quantity is None else command.quantity,
            limit=ticket.limit if command.price is None else to_cents(command.price),
            party=replace(ticket.party, origin=command.origin or ticket.party.origin),
        )
        check_new_total(amended.quantity, ticket.filled)
        self._check_terms(amended)
        if misfit := why_orders_no_longer_fit(amended):
            if not command.client_order_id or any(order.routed for order in ticket.orders.values()):
                raise misfit
            self._check_cancellable(ticket)
            self._withdraw_orders(ticket, "the client changed its ticket")
        ticket.client_order_id = command.client_order_id or ticket.client_order_id
        ticket.quantity, ticket.limit, ticket.party = amended.quantity, amended.limit, amended.party
        self.note(ticket)

    def cancel(self, command: Cancel) -> None:
        """A supervisor belongs to no firm, and so may cancel anyone's."""
        ticket = self.find_own(command.id, command.firm, command.member, even_offered=True)
        self._check_cancellable(ticket)
        ticket.client_order_id = command.client_order_id or ticket.client_order_id
        self.end(ticket, command.why)

    def end(self, ticket: Ticket, why: str) -> None:
        """House rule: the orders that work a ticket go with it, and what they had goes back to it first."""
        self._withdraw_orders(ticket, why)
        self.close(ticket, why)

    def close(self, ticket: Ticket, why: str) -> None:
        if ticket.left:
            self.market.emit(Cancelled(firm=ticket.party.firm, id=ticket.id, quantity=ticket.left, why=why))
        ticket.cancelled = True
        self.note(ticket)

    def follow_orders(self) -> None:
        """Notice the orders that have started to work a ticket, filled, or given something back."""
        for order in self.market.changed_orders.values():
            if order.ticket is not None and (ticket := self.open.get(order.ticket)):
                ticket.orders[order.id] = order
                self.note(ticket)

    def report(self) -> None:
        for ticket in self.changed.values():
            if ticket.tie:
                share_out_stock(ticket, self.market.events, self.with_the_crowd)
            ticket.settle_finished_orders()
            self.market.emit(ticket.state())
            if (represented := ticket.represented) and (
                announcement := ticket.announcement(represented)
            ) != represented.heard:
                represented.heard = copy(announcement)
                self.market.emit(announcement)
            if not (ticket.live or ticket.orders):
                del self.open[ticket.id]
        self.changed.clear()
        self.with_the_crowd.clear()

    def check_price(self, ticket: Ticket, price: int) -> None:
        """A published rule: a net price is any number of pennies."""
        if ticket.cabinet:
            check_cabinet_price(price)
        elif ticket.entered is None:
            check_increment(price, self.market.settings.increments)

    def check_written_at(self, written_at: int | None) -> None:
        """House rule: the time on a paper ticket is not in the future."""
        if written_at is not None and written_at > self.market.now + PAPER_CLOCK_SLACK_US:
            raise Refusal("bad_time", "The time written on the paper is in the future. Check it.")

    def _find_offered(self, command: Accept | Decline) -> Ticket:
        ticket = self.find(command.ticket, command.firm, even_offered=True)
        if not ticket.offered:
            raise Refusal("too_late", f"{ticket.broker or 'A broker'} already has this ticket.")
        return ticket

    def _check_cancellable(self, ticket: Ticket) -> None:
        for order in ticket.orders.values():
            if order.left:
                self.reader.books.check_cancellable(order)

    def _withdraw_orders(self, ticket: Ticket, why: str) -> None:
        for order in [*ticket.orders.values()]:
            if order.left or order.routed:
                self.reader.books.withdraw(order, why)

    def _instrument(self, command: NewTicket | AskCrowd) -> tuple[str, Entered | None]:
        market = self.market
        if command.legs is None:
            return market.find_series(command.symbol or "").symbol, None
        entered = market.read_strategy(command.legs, MAX_LEGS_REPORTED)
        return entered.strategy.key, entered

    def _check_terms(self, ticket: Ticket) -> None:
        if ticket.cabinet:
            check_cabinet_terms(ticket)
        if ticket.tie:
            check_tie(ticket, ticket.tie, self.market.settings.roots)
        if ticket.aon:
            check_aon(ticket.party.origin, ticket.limit)
        if ticket.limit is not None:
            self.check_price(ticket, ticket.limit)
