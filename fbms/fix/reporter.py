"""Turns one journal row into the reports that each connection is owed."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from msgspec.structs import replace

from fbms.connections.models import Kind
from fbms.engine.codec import Malformed, decode_command, decode_events
from fbms.engine.commands import Cancel, Change, Entry, Replace
from fbms.engine.events import AwayTrade, Cancelled, Event, Execution, OrderState, Rejected
from fbms.engine.floor.commands import Decline
from fbms.engine.floor.events import EnteredState, is_withdrawn, still_open
from fbms.engine.records import Corrected, Reassigned, Recleared, Refuse
from fbms.fix import reports
from fbms.fix.classes import Classes
from fbms.fix.fills import changes_by, fills_before, fills_in
from fbms.fix.ids import read_message_id
from fbms.fix.lines import Line, Lines
from fbms.fix.orders import Fill, Order, lone_order, order_from_entry, order_from_state
from fbms.fix.outbox import Outbox
from fbms.fix.store import Journalled
from fbms.fix.tags import Status
from fbms.trading.ids import firm_of, own_id, with_references
from fbms.web.threads import READERS, in_thread


class Reporter:
    def __init__(
        self, lines: Lines, outbox: Outbox, classes: Classes, underlying: str, row: Journalled
    ) -> None:
        self._lines, self._outbox, self._classes = lines, outbox, classes
        self._underlying, self._number = underlying, row.number
        self._command: Any = decode_command(row.command)
        self._at: int = self._command.at or 0
        if isinstance(self._command, Refuse):
            with suppress(Malformed):
                self._command = decode_command(self._command.attempt)
        self._events = decode_events(row.events)
        self._states = {each.id: each for each in self._events if isinstance(each, EnteredState)}
        self._whys = {each.id: each.why for each in self._events if isinstance(each, Cancelled)}
        self._refusal = next((each for each in self._events if isinstance(each, Rejected) and each.id), None)
        self._exec_ids: Iterator[str] = (f"{underlying}-{row.number}-E{place}" for place in count(1))

    async def report(self) -> None:
        """In the order in which it happened: timers that were due, the request, what that caused."""
        happened = [*with_references(self._underlying, self._events)]
        self._fills = {
            reference: [*map(self._of_its_ticket, fills_in(event, reference))]
            for event, reference in happened
            if isinstance(event, (Execution, AwayTrade))
        }
        for event, reference in happened:
            if event.at < self._at:
                await self._tell(event, reference)
        await self._answer()
        for event, reference in happened:
            if event.at >= self._at:
                await self._tell(event, reference)
        for state in self._states.values():
            for line in self._lines_of(state.firm, state.party.sender):
                if order := line.orders.get(state.id):
                    self._follow(line, order, state)

    async def _answer(self) -> None:
        command = self._command
        line = self._lines.by_sender.get(command.sender)
        if line and isinstance(command, Entry):
            await self._answer_entry(line, command)
        elif line and isinstance(command, Change) and command.client_order_id and self._refusal:
            order = await self._outbox.find_order(line, command.id)
            reason = (
                "cancel_pending" if order and order.cancelling and not order.ended else self._refusal.reason
            )
            request = (command.client_order_id, "", isinstance(command, Cancel))
            self._outbox.report(line, reports.change_refused(order, *request, reason, self._complaint(order)))
        elif isinstance(command, Change) and not self._refusal and (state := self._states.get(command.id)):
            for told in self._lines_of(state.firm, state.party.sender):
                if order := told.orders.get(state.id):
                    self._change(told, order, command, is_own=told is line and bool(command.client_order_id))

    async def _answer_entry(self, line: Line, entry: Entry) -> None:
        roots = (await self._classes.facts(self._underlying)).roots if entry.legs else {}
        order, exec_id = order_from_entry(entry, roots), next(self._exec_ids)
        if self._refusal:
            reason, complaint = self._refusal.reason, self._complaint(order)
            self._outbox.report(line, reports.order_refused(order, exec_id, self._at, reason, complaint))
            return
        if line.connection.cancel_on_disconnect:
            order.came_in = read_message_id(entry.message_id)
        self._outbox.keep_order(line, order)
        self._outbox.keep_name(line, order, order.name)
        self._outbox.report(line, reports.of_the_order(order, exec_id, self._at, order.status()))

    def _complaint(self, order: Order | None) -> str:
        """In the client's own ids."""
        assert self._refusal
        message = self._refusal.message.replace(self._command.request_id, self._command.client_order_id)
        return message.replace(own_id(order.key), order.name) if order else message

    def _change(self, line: Line, order: Order, command: Change, is_own: bool) -> None:
        if not isinstance(command, Replace):
            order.cancel_name = command.client_order_id if is_own else ""
            return
        quantity = command.quantity or order.quantity
        order.leave_open(max(order.leaves() + quantity - order.quantity, 0))
        order.quantity, order.price = quantity, command.price or order.price
        if command.origin and order.terms:
            order.terms["origin"] = command.origin
        if is_own:
            self._say(line, order, Status.REPLACED, answering=command.client_order_id)
            self._outbox.keep_name(line, order, command.client_order_id)
        elif line.is_drop_copy:
            order.name = command.client_order_id or order.name
        else:
            self._say(line, order, Status.REPLACED, "replaced by the broker")

    def _follow(self, line: Line, order: Order, state: EnteredState) -> None:
        """What its fills have not already said."""
        order.leave_open(still_open(state))
        order.why = self._whys.get(state.id, order.why)
        if not still_open(state):
            self._end(line, order)
        elif is_withdrawn(state) and not order.cancelling:
            order.cancelling = True
            text = "Some is out on a route, and may still fill."
            self._say(line, order, Status.CANCEL_PENDING, text, order.cancel_name)
        elif order.offered and not getattr(state, "offered", False):
            order.offered = False
            self._say(line, order, Status.NEW, "accepted by the broker")
        self._outbox.keep_order(line, order)

    def _end(self, line: Line, order: Order) -> None:
        is_declined = isinstance(self._command, Decline) and self._command.ticket == order.key
        order.ended = Status.REJECTED if is_declined else Status.CANCELLED
        if order.status() is not Status.FILLED:
            self._say(line, order, order.ended, order.why, order.cancel_name)
            if order.cancel_name:
                self._outbox.keep_name(line, order, order.cancel_name)
        elif order.cancel_name:
            late = reports.change_refused(order, order.cancel_name, "", True, "too_late", "It has filled.")
            self._outbox.report(line, late)

    def _say(self, line: Line, order: Order, what: Status, text: str = "", answering: str = "") -> None:
        if not line.is_drop_copy:
            exec_id = next(self._exec_ids)
            self._outbox.report(line, reports.of_the_order(order, exec_id, self._at, what, text, answering))

    async def _tell(self, event: Event, reference: str) -> None:
        for fill in self._fills.get(reference, ()):
            await self._tell_change(None, fill, event.at)
        if isinstance(event, (Corrected, Reassigned, Recleared)):
            for was, now in await in_thread(READERS, changes_by, event.trade, self._number):
                await self._tell_change(was, now, event.at, event.reason)

    async def _tell_change(self, was: Fill | None, now: Fill | None, at: int, why: str = "") -> None:
        fill = now or was
        assert fill
        if not was:
            terms = (fill.id, at, reports.NEW, "")
        elif now:
            terms = (now.corrected_as, at, reports.CORRECTION, was.corrected_as or was.id)
        else:
            terms = (f"{was.id}.{self._number}X", at, reports.BUST, was.id)
        for line in self._lines_of(fill.party.firm, fill.sender):
            if line.is_drop_copy and fill.at < line.connection.made_at:
                # It is not told, but the figures of its later fills count this one.
                if earlier := await self._outbox.find_order(line, fill.key):
                    self._count(line, earlier, was, now)
                continue
            self._count(line, order := await self._order_of(line, fill, was), was, now)
            shown = replace(fill, contra="") if line.connection.kind == Kind.CLIENT else fill
            self._outbox.report(line, reports.of_a_fill(order, shown, *terms, why))

    def _count(self, line: Line, order: Order, was: Fill | None, now: Fill | None) -> None:
        order.count(was, now)
        if was and not order.why:
            order.why = "a correction took the rest off it"
        if firm_of(order.key):
            self._outbox.keep_order(line, order)

    async def _order_of(self, line: Line, fill: Fill, was: Fill | None) -> Order:
        """Only a drop copy meets one that it has not been told of."""
        state = self._states.get(fill.key) if firm_of(fill.key) else None
        if order := line.orders.get(fill.key):
            return order
        if was or not state:
            told = await self._outbox.find_order(line, fill.key) if firm_of(fill.key) else None
            return told or lone_order(self._underlying, fill, was)
        roots = (await self._classes.facts(self._underlying)).roots if state.legs else {}
        order = order_from_state(state, self._underlying, roots)
        first = order.legs[0]
        own = (each for fills in self._fills.values() for each in fills if each.key == order.key)
        if state.filled * first.size > sum(each.quantity for each in own if each.symbol == first.symbol):
            for each in await in_thread(READERS, fills_before, order, state.received_at, self._number):
                order.count(None, each)
        return order

    def _of_its_ticket(self, fill: Fill) -> Fill:
        state = self._states.get(fill.key)
        ticket = self._states.get(state.ticket or "") if isinstance(state, OrderState) else None
        return replace(fill, key=ticket.id, sender=ticket.party.sender) if ticket else fill

    def _lines_of(self, firm: str, sender: str) -> list[Line]:
        own = self._lines.by_sender.get(sender)
        return [*([own] if own else []), *self._lines.drop_copies.get(firm, ())]
