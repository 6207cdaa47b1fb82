"""Ids are the client's own, so the journal qualifies them by firm. Trades get a reference from us."""

from collections.abc import Iterable, Iterator
from typing import Any

from fbms.engine.commands import Command
from fbms.engine.events import AwayTrade, Event, Execution
from fbms.engine.floor.commands import Agreement, Preview
from fbms.trading.command_table import COMMAND_TABLE


def qualify(firm: str, own_id: str) -> str:
    return f"{firm}:{own_id}"


def firm_of(key: str) -> str:
    """Empty for a crowd member's name, which has no colon."""
    firm, colon, _ = key.partition(":")
    return firm if colon else ""


def own_id(key: str) -> str:
    return key.partition(":")[2] or key


def id_made_by(command: Any) -> str:
    """Empty if it makes none."""
    return command.id if COMMAND_TABLE[type(command)].makes_id else ""


def mentioned_by(command: Command) -> list[str]:
    """The orders, tickets and crosses that a command names."""
    keys = [getattr(command, name, None) for name in ("id", "ticket", "contra_id")]
    if isinstance(command, (Agreement, Preview)):
        keys += [contra.ticket for contra in command.contras]
    return [key for key in keys if key]


def with_references(underlying: str, events: Iterable[Event]) -> Iterator[tuple[Event, str]]:
    """Pair each trade with its reference, such as AAPL-1041-2: the second trade of command 1041."""
    number = count = 0
    for event in events:
        if isinstance(event, (Execution, AwayTrade)):
            number, count = event.command, count + 1 if event.command == number else 1
            yield event, f"{underlying}-{number}-{count}"
        else:
            yield event, ""
