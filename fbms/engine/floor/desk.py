"""The floor, as the engine sees it.

Tickets follow the orders that work them through `Market.changed_orders`. So every change to an order, an away
fill included, must reach that table, and `report` must run before it is cleared.
"""

from collections.abc import Callable, Collection, Iterable
from copy import copy

from msgspec import Struct

from book.orders import Order
from book.refusal import Refusal
from fbms.engine.commands import Cancel, NewOrder, Replace
from fbms.engine.floor import commands
from fbms.engine.floor.books import Books, MarketReader
from fbms.engine.floor.calculator import price_legs
from fbms.engine.floor.crosses import Crosses, Pending
from fbms.engine.floor.events import CrossState, TicketState
from fbms.engine.floor.preview import preview
from fbms.engine.floor.ticket import Ticket, ticket_from_state
from fbms.engine.floor.tickets import Tickets
from fbms.engine.floor.verbal import report_verbal
from fbms.engine.floor.working import check_new_order, check_replaced_order, party_working
from fbms.engine.handlers import handler
from fbms.engine.market import Market


class SavedFloor(Struct):
    tickets: list[Ticket] = []
    waiting: list[Pending] = []


class FloorDesk:
    def __init__(self, market: Market, books: Books) -> None:
        self.market = market
        self.tickets = Tickets(MarketReader(market, books))
        self.crosses = Crosses(self.tickets)

    @property
    def next_timer(self) -> int | None:
        return self.crosses.next_timer

    def fire_timers(self, until: int) -> None:
        self.crosses.return_overdue(until)

    def retry_crosses(self) -> bool:
        self.tickets.follow_orders()
        return self.crosses.retry()

    def report(self) -> None:
        if self.tickets.open:
            self.tickets.follow_orders()
            self.tickets.report()
        if self.crosses.changed:
            for state in self.crosses.changed.values():
                self.market.emit(copy(state))
            self.crosses.changed.clear()

    def holds(self, ticket_id: str) -> bool:
        return ticket_id in self.tickets.open

    def check_new_id(self, new_id: str) -> None:
        """Orders, sweeps, tickets and crosses share one set of ids. `taken_ids` may leave out open ones."""
        if (
            new_id in self.market.taken_ids
            or new_id in self.market.orders
            or new_id in self.tickets.open
            or new_id in self.crosses.waiting
        ):
            raise Refusal("duplicate_id", "That id has been used. Choose another.")

    def check_workable(self, ticket_id: str, firm: str) -> None:
        """Asked before the order is read, or the cabinet price would be refused as `bad_increment`."""
        if (ticket := self.tickets.live(ticket_id)) and ticket.cabinet and firm in ("", ticket.party.firm):
            raise Refusal(
                "outside_ticket", "A cabinet ticket is crossed in the crowd, and never worked on the book."
            )

    def put_to_work(self, ticket_id: str, command: NewOrder, order: Order) -> None:
        ticket = self.tickets.find(ticket_id, command.firm)
        check_new_order(ticket, command)
        order.party = party_working(ticket, order.party, self.market.rules)

    def check_replace(self, order: Order, quantity: int, limit: int | None) -> None:
        if order.ticket is not None:
            check_replaced_order(self.tickets.find(order.ticket, firm=""), order, quantity, limit)

    def replace(self, command: Replace) -> None:
        self.tickets.replace(command)

    def cancel(self, command: Cancel) -> None:
        self.tickets.cancel(command)

    def end_day(self) -> None:
        """House rule: a ticket ends with the day, and so do the orders that work it."""
        self._end(lambda _: True, "the day ended")

    def delist(self, symbols: Collection[str], why: str) -> None:
        gone = set(symbols)
        self._end(lambda ticket: not gone.isdisjoint(ticket.symbols), why)

    def cancel_firm(self, firm: str) -> None:
        self._end(lambda ticket: ticket.party.firm == firm, "the firm's orders were cancelled")

    def save(self) -> SavedFloor:
        return SavedFloor([*self.tickets.open.values()], [*self.crosses.waiting.values()])

    def restore(self, saved: SavedFloor) -> None:
        """Call this, or `rebuild`, once `Market.orders` is back."""
        for ticket in saved.tickets:
            ticket.orders = {order_id: self.market.orders[order_id] for order_id in ticket.orders}
        self.tickets.open = {ticket.id: ticket for ticket in saved.tickets}
        self.crosses.waiting = {pending.state.id: pending for pending in saved.waiting}

    def rebuild(self, tickets: Iterable[TicketState], crosses: Iterable[CrossState]) -> None:
        """Start from each ticket's last recorded state. Crosses recorded as waiting are returned."""
        working: dict[str | None, list[Order]] = {}
        for order in self.market.orders.values():
            working.setdefault(order.ticket, []).append(order)
        for state in tickets:
            ticket = self.tickets.open[state.id] = ticket_from_state(state, working.get(state.id, ()))
            self.market.taken_ids.add(ticket.id)
            self.tickets.note(ticket)
            options = [leg.symbol for leg in ticket.strategy.options] if ticket.strategy else [ticket.symbol]
            if ticket.live and not all(symbol in self.market.series for symbol in options):
                self.tickets.close(ticket, "the series is no longer listed")
        for cross in crosses:
            if cross.status == "waiting":
                self.crosses.send_back(copy(cross))

    @handler
    def _record(self, command: commands.NewTicket) -> None:
        self.check_new_id(command.id)
        self.tickets.record(command)

    @handler
    def _cross(self, command: commands.Cross) -> None:
        self.check_new_id(command.id)
        self.crosses.cross(command)

    @handler
    def _verbal(self, command: commands.Verbal) -> None:
        self.check_new_id(command.id)
        self.crosses.changed[command.id] = report_verbal(self.tickets, command)

    @handler
    def _preview(self, command: commands.Preview) -> None:
        self.market.emit(preview(self.tickets, command))

    @handler
    def _price_legs(self, command: commands.PriceLegs) -> None:
        self.market.emit(price_legs(self.tickets.reader, command))

    def _end(self, chosen: Callable[[Ticket], bool], why: str) -> None:
        for ticket in self.tickets.open.values():
            if ticket.live and chosen(ticket):
                self.tickets.end(ticket, why)
