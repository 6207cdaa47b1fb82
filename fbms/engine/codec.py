"""Commands and events to and from JSON, with errors that name the field."""

import re
from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import Any, TypeVar

import msgspec

import fbms.engine.machine  # noqa: F401  (defines every command and event)
from book.prices import PRICE_PATTERN
from fbms.engine.commands import Command
from fbms.engine.events import Event

Message = TypeVar("Message", Command, Event)


def _tagged(base: type[Message]) -> Iterator[tuple[str, type[Message]]]:
    for kind in base.__subclasses__():
        if not kind.__subclasses__():
            yield str(kind.__struct_config__.tag), kind
        yield from _tagged(kind)


COMMANDS = dict(_tagged(Command))
EVENTS = dict(_tagged(Event))
AnyCommand: Any = reduce(or_, COMMANDS.values())
AnyEvent: Any = reduce(or_, EVENTS.values())

encode = msgspec.json.Encoder().encode
_command_decoder = msgspec.json.Decoder(AnyCommand)
_event_decoder = msgspec.json.Decoder(AnyEvent)
_events_decoder = msgspec.json.Decoder(list[AnyEvent])

_PRICE_FIELDS = re.compile(r"(price|bid|ask|(leg_prices|pins)\[\d+\])$")
_PRICE_HELP = 'Give dollars and cents as text, such as "1.05", up to 999999.99'


class Malformed(ValueError):
    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"{field}: {problem}")
        self.field = field
        self.problem = problem


def type_of(message: Command | Event) -> str:
    return str(message.__struct_config__.tag)


def decode_command(text: bytes | str) -> Command:
    try:
        command: Command = _command_decoder.decode(text)
    except msgspec.ValidationError as error:
        raise _by_field(error) from None
    except (ValueError, RecursionError) as error:
        raise Malformed("command", f"Not JSON ({error}).") from None
    return command


def to_command(fields: object) -> Command:
    try:
        # Given the union, msgspec would work out its shape again for every command.
        name = fields.get("type") if isinstance(fields, dict) else None
        kind = COMMANDS.get(name, AnyCommand) if isinstance(name, str) else AnyCommand
        command: Command = msgspec.convert(fields, kind)
    except msgspec.ValidationError as error:
        raise _by_field(error) from None
    return command


def decode_event(text: bytes | str) -> Event:
    event: Event = _event_decoder.decode(text)
    return event


def decode_events(text: bytes | str) -> list[Event]:
    return _events_decoder.decode(text)


def _by_field(error: msgspec.ValidationError) -> Malformed:
    problem, _, path = str(error).partition(" - at `$")
    field = path.strip(".`")
    named = re.search(r"(missing required field|unknown field|either) `(.*?)`", problem, re.DOTALL)
    if named:
        field = f"{field}.{named[2]}".lstrip(".")
        problem = {"missing required field": "Required", "unknown field": "No such field"}.get(
            named[1], problem
        )
    elif _PRICE_FIELDS.search(field) or repr(PRICE_PATTERN) in problem:
        problem = _PRICE_HELP
    elif "matching regex" in problem:
        problem = (
            "Give 3 to 5 digits" if field.endswith("clearing") else "Has characters that are not allowed"
        )
    problem = re.sub(r"Expected `int(?: \| null)?`", "Expected a whole number", problem)
    return Malformed(field or "command", f"{problem}.")
