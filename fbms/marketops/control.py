"""A supervisor's commands to the market. Each raises `Refused` or a `GatewayError` if it was not done."""

from collections import defaultdict
from typing import Literal

from django.db import transaction
from msgspec.structs import replace

from fbms.engine.commands import Cancel, CancelFirm, Halt, NonFirm, Open
from fbms.members.actors import Actor
from fbms.members.models import Firm
from fbms.trading import gateway, reading
from fbms.trading.gateway import Refused
from fbms.trading.models import Order, Ticket
from fbms.trail.recording import record

Move = Literal["open", "halt"]

_COMMANDS: dict[Move, type[Open | Halt]] = {"open": Open, "halt": Halt}


def classes_to_halt() -> list[str]:
    """House rule: halting the floor leaves a closed class closed, and a halted one with its own reason."""
    return sorted(name for name, now in reading.class_states().items() if now.state in ("pre_open", "open"))


def waiting_to_open() -> dict[str, list[str]]:
    """The classes that opening the floor could open, by what keeps them shut."""
    waiting = defaultdict(list)
    for name, now in sorted(reading.class_states().items()):
        if now.state == "halted":
            waiting[f"Halted: {now.reason or 'no reason given'}"].append(name)
        elif now.state == "pre_open":
            waiting["Not yet opened"].append(name)
    return dict(waiting)


def move_classes(move: Move, underlyings: list[str], reason: str, actor: Actor) -> None:
    if not underlyings:
        raise Refused(f"There is no class to {move}.")
    try:
        gateway.send(*(_COMMANDS[move](underlying=name, reason=reason) for name in underlyings), actor=actor)
    except Refused as refusal:
        raise Refused(f"Not every series {move}ed. {refusal}") from None


def move_series(move: Move, underlying: str, symbol: str, reason: str, actor: Actor) -> None:
    gateway.send(_COMMANDS[move](underlying=underlying, symbol=symbol, reason=reason), actor=actor)


def mark_non_firm(underlying: str, symbol: str, on: bool, actor: Actor) -> None:
    gateway.send(NonFirm(underlying=underlying, symbol=symbol, on=on), actor=actor)


def cancel(underlying: str, key: str, actor: Actor) -> None:
    gateway.send(Cancel(underlying=underlying, id=key), actor=actor)


def stop_firm(firm: Firm, reason: str, actor: Actor) -> int:
    """Gives how many orders and tickets were cancelled. Stopping it again cancels any that were missed.

    The stop commits first, so that nothing new slips in behind the cancels.
    """
    held = sum(model.objects.filter(firm=firm.code, live=True).count() for model in (Order, Ticket))
    _set_stopped(firm, True, reason, actor)
    cancel = CancelFirm(target=firm.code, reason=reason, as_contra=True)
    gateway.send(*(replace(cancel, underlying=name) for name in reading.class_states()), actor=actor)
    return held


def resume_firm(firm: Firm, reason: str, actor: Actor) -> None:
    _set_stopped(firm, False, reason, actor)


@transaction.atomic
def _set_stopped(firm: Firm, stopped: bool, reason: str, actor: Actor) -> None:
    if Firm.objects.filter(pk=firm.pk, stopped=not stopped).update(stopped=stopped):
        record(
            actor.name,
            "stopped" if stopped else "resumed",
            f"firm {firm.code}",
            {"stopped": not stopped},
            {"stopped": stopped, "reason": reason},
        )
