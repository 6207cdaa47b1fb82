"""Rebuilding a class from its recorded open states, when its journal was made by other rules."""

from typing import Annotated

from msgspec import Meta

from fbms.engine.commands import Command
from fbms.engine.events import ClassState, MakerState, OrderState, RouteState
from fbms.engine.floor.events import CrossState, TicketState


class Restore(Command, tag="restore", kw_only=True):
    """Wipes the engine, and starts it halted from these states. `number` is this command's own."""

    number: Annotated[int, Meta(ge=1)]
    class_state: ClassState | None = None
    symbols: list[str] = []
    rotation: list[str] = []
    orders: list[OrderState] = []
    routes: list[RouteState] = []
    tickets: list[TicketState] = []
    crosses: list[CrossState] = []
    makers: list[MakerState] = []
    reason: str = ""
