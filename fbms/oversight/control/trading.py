"""A supervisor's commands to the market. Each raises `Refused` or a `GatewayError` if it was not done."""

from typing import Literal

from django.db import transaction

from fbms.engine.commands import Cancel, CancelFirm, Command, Halt, NonFirm, Open
from fbms.engine.events import Cancelled
from fbms.members.models import Firm
from fbms.oversight import trail
from fbms.oversight.control import marks
from fbms.trading import gateway, reading
from fbms.trading.directory import Actor

Move = Literal["open", "halt"]

# A class whose day has ended is left closed, and one that is halted keeps its own reason.
_MOVES_FROM: dict[Move, tuple[str, ...]] = {"open": ("pre_open", "halted"), "halt": ("pre_open", "open")}
_COMMANDS: dict[Move, type[Open | Halt]] = {"open": Open, "halt": Halt}


def classes_to(move: Move) -> list[str]:
    """Those that opening or halting the whole floor would change."""
    return sorted(name for name, state in reading.class_states().items() if state.state in _MOVES_FROM[move])


def move_classes(move: Move, underlyings: list[str], reason: str, actor: Actor) -> None:
    gateway.send(*(_COMMANDS[move](underlying=name, reason=reason) for name in underlyings), actor=actor)


def move_series(move: Move, underlying: str, symbol: str, reason: str, actor: Actor) -> None:
    _change_series(_COMMANDS[move](underlying=underlying, symbol=symbol, reason=reason), symbol, actor)


def mark_non_firm(underlying: str, symbol: str, on: bool, actor: Actor) -> None:
    _change_series(NonFirm(underlying=underlying, symbol=symbol, on=on), symbol, actor)


def cancel(underlying: str, key: str, actor: Actor) -> None:
    gateway.send(Cancel(underlying=underlying, id=key), actor=actor)


def stop_firm(firm: Firm, reason: str, actor: Actor) -> int:
    """Gives how many orders and tickets were cancelled. Stopping it again cancels any that were missed.

    The stop commits first, so that nothing new slips in behind the cancels.
    """
    _set_stopped(firm, True, reason, actor)
    cancels = [
        CancelFirm(underlying=name, target=firm.code, reason=reason) for name in reading.class_states()
    ]
    caused = gateway.send(*cancels, actor=actor)
    return len({event.id for event in caused if isinstance(event, Cancelled) and event.firm == firm.code})


def resume_firm(firm: Firm, reason: str, actor: Actor) -> None:
    _set_stopped(firm, False, reason, actor)


def _change_series(command: Command, symbol: str, actor: Actor) -> None:
    gateway.send(command, actor=actor)
    marks.mark(command.underlying or "", [symbol])


@transaction.atomic
def _set_stopped(firm: Firm, stopped: bool, reason: str, actor: Actor) -> None:
    if Firm.objects.filter(pk=firm.pk, stopped=not stopped).update(stopped=stopped):
        trail.record(
            actor.name,
            "stopped" if stopped else "resumed",
            f"firm {firm.code}",
            {"stopped": not stopped},
            {"stopped": stopped, "reason": reason},
        )
