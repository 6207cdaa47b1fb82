"""A row of the journal, decoded only as far as it is asked about."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from typing import Any, Self

from fbms.engine.codec import decode_command, decode_events
from fbms.engine.commands import Command
from fbms.engine.events import Cancelled, Event, Execution, OrderState
from fbms.engine.floor.events import EnteredState, TicketState, still_open
from fbms.trading.projection import Row

ENTRIES = ("order", "ticket", "sweep", "pixl", "pixl_response")


@dataclass
class Step:
    underlying: str
    number: int
    at: int
    day: date | None
    kind: str
    firm: str
    refused: str
    command: str
    events: str

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(*(row[name] for name in COLUMNS))

    @cached_property
    def asked(self) -> Command:
        return decode_command(self.command)

    @cached_property
    def caused(self) -> list[Event]:
        return decode_events(self.events)

    @cached_property
    def states(self) -> dict[str, EnteredState]:
        """Each order and ticket that it changed, as it left them."""
        return {event.id: event for event in self.caused if isinstance(event, EnteredState)}

    @cached_property
    def cancels(self) -> dict[str, list[Cancelled]]:
        by_key: dict[str, list[Cancelled]] = {}
        for event in self.caused:
            if isinstance(event, Cancelled):
                by_key.setdefault(event.id, []).append(event)
        return by_key

    @property
    def client_order_id(self) -> str:
        """Only what a client's own system sent has one."""
        return getattr(self.asked, "client_order_id", "")

    def was_booked(self, trade: Execution, side: str) -> bool:
        """Whether that side of a cross was an order or a quote. A crowd member's has no sender."""
        is_a_ticket = isinstance(self.states.get(getattr(trade, side)), TicketState)
        return bool(getattr(trade, f"{side}er").sender) and not is_a_ticket

    def open_after_change(self, state: EnteredState) -> int:
        """What a replace left open, before any of that traded or was cancelled."""
        cancelled = sum(each.quantity for each in self.cancels.get(state.id, ()))
        # A timer that was due may have traded first.
        trades = (event for event in self.caused if isinstance(event, Execution) and event.at >= self.at)
        return still_open(state) + cancelled + _units(state, trades)


COLUMNS = tuple(each.name for each in fields(Step))


def stand_in(**terms: Any) -> OrderState:
    """For what CAT counts as an order, though the engine never held it as one."""
    return OrderState(filled=0, left=0, status="cancelled", route="find", time=0, **terms)


def _units(state: EnteredState, trades: Iterable[Execution]) -> int:
    """How much of the order they filled. What an order legs is counted by its first leg."""
    own = [trade for trade in trades if state.id in (trade.buy, trade.sell)]
    whole = sum(trade.quantity for trade in own if trade.symbol == state.symbol)
    if not state.legs:
        return whole
    first = state.legs[0]
    return whole + sum(trade.quantity for trade in own if trade.symbol == first.symbol) // abs(first.ratio)
