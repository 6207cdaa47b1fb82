"""Crosses: executed at once, or tried again for a second and then returned."""

from msgspec import Struct

from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.floor.commands import Agreement, Cross
from fbms.engine.floor.cross_checks import check_cross, examine_cross, tested_once, try_cross, view_for
from fbms.engine.floor.events import CrossState, Returned
from fbms.engine.floor.execution import Executor
from fbms.engine.floor.ticket import Ticket
from fbms.engine.floor.tickets import Tickets
from fbms.engine.versions import SNAPSHOT_SERVES_ONE

CROSS_WAITS_US = 1_000_000
# Every change tries the waiting crosses again, so each firm has only so much room for them in a class.
WAITING_ROOM = 200
_RATIO_PER_PLACE = 10


class Pending(Struct):
    """A cross, the symbols whose markets it depends on, and its state with the last reason against it."""

    command: Cross
    symbols: list[str]
    state: CrossState
    places: int = 1  # of the waiting room: large ratios take longer to price

    @property
    def ends_at(self) -> int:
        return self.state.received_at + CROSS_WAITS_US


class Crosses:
    def __init__(self, tickets: Tickets) -> None:
        self.market = tickets.market
        self.tickets = tickets
        self.waiting: dict[str, Pending] = {}  # oldest first
        self.changed: dict[str, CrossState] = {}
        self._watch = self.market.watch()
        self._stock_seen: tuple[int | None, int | None] | None = None

    @property
    def next_timer(self) -> int | None:
        return next(iter(self.waiting.values())).ends_at if self.waiting else None

    def cross(self, command: Cross) -> None:
        ticket = self.tickets.find(command.ticket, command.firm)
        state = new_cross_state(command, ticket, self.market.now)
        state.kind = "qcc" if command.qcc else "cross"
        state.clear_book, state.snapshot, state.split = command.clear_book, command.snapshot, command.split
        pending = Pending(command, [*ticket.symbols, ticket.symbol], state)
        if ticket.legs:
            pending.places += max(abs(leg.ratio) for leg in ticket.legs) // _RATIO_PER_PLACE
        executed = self._attempt(pending)
        self.market.taken_ids.add(command.id)
        if executed:
            return
        if tested_once(command) or not self._has_room(state.firm):
            self.send_back(state)
        else:
            self.waiting[command.id] = pending

    def retry(self) -> bool:
        """House rule: waiting crosses are tried on every change, oldest first. True if one executed."""
        moved = self._symbols_moved()
        for pending in [*self.waiting.values()]:
            command = pending.command
            named = (command.ticket, *(contra.ticket for contra in command.contras))
            if moved.isdisjoint(pending.symbols) and self.tickets.changed.keys().isdisjoint(named):
                continue
            try:
                if self._attempt(pending):
                    del self.waiting[command.id]
                    return True
            except Refusal as refusal:
                pending.state.reason, pending.state.message = refusal.reason, refusal.message
                self.send_back(pending.state)
        self._watch.clear()
        self._stock_seen = (self.market.stock_bid, self.market.stock_ask)
        return False

    def return_overdue(self, until: int) -> None:
        while (due := self.next_timer) is not None and due <= until:
            self.send_back(next(iter(self.waiting.values())).state)

    def naming(self, firm: str) -> list[CrossState]:
        """The waiting crosses that have the firm as a contra."""
        states = (pending.state for pending in self.waiting.values())
        return [state for state in states if any(firm in contra.firms for contra in state.contras)]

    def return_those_naming(self, firm: str) -> None:
        for state in self.naming(firm):
            state.reason, state.message = "firm_stopped", "A supervisor has stopped a contra's firm."
            self.send_back(state)

    def send_back(self, state: CrossState) -> None:
        self.waiting.pop(state.id, None)
        state.status = "returned"
        self.changed[state.id] = state
        self.market.emit(Returned(firm=state.firm, id=state.id, reason=state.reason, message=state.message))

    def _attempt(self, pending: Pending) -> bool:
        command, state = pending.command, pending.state
        ticket = self.tickets.find(command.ticket, command.firm)
        deal = check_cross(self.tickets, ticket, command, self.market.now)
        reader = self.tickets.reader
        finding = examine_cross(self.market, ticket, view_for(reader, ticket, command.snapshot), command)
        (reason, message, _, _), parts = try_cross(reader, deal, command, finding, command.clear_book)
        if not reason:
            for part, outcome in parts:
                Executor(self.tickets, part, outcome, state.kind, command.id).run()
            state.status = "executed"
            if command.snapshot and self.market.rules >= SNAPSHOT_SERVES_ONE:
                ticket.snapshot, ticket.snapshot_served = None, True
        if not reason or (reason, message) != (state.reason, state.message):
            state.reason, state.message = reason, message
            self.changed[state.id] = state
        return not reason

    def _has_room(self, firm: str) -> bool:
        """House rule: a cross that finds no room to wait is returned at once."""
        return sum(each.places for each in self.waiting.values() if each.state.firm == firm) < WAITING_ROOM

    def _symbols_moved(self) -> set[str]:
        market = self.market
        moved = {*self._watch, *(order.symbol for order in market.changed_orders.values())}
        if self._stock_seen != (market.stock_bid, market.stock_ask):
            moved.add(market.settings.underlying)
        return moved


def new_cross_state(command: Agreement, ticket: Ticket, now: int) -> CrossState:
    return CrossState(
        firm=ticket.party.firm,
        id=command.id,
        kind="cross",
        ticket=ticket.id,
        symbol=ticket.symbol,
        quantity=command.quantity,
        price=to_text(to_cents(command.price)),
        contras=command.contras,
        status="waiting",
        sender=command.sender,
        received_at=now,
        leg_prices=command.leg_prices,
    )
