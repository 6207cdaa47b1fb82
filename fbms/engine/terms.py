"""An order's or ticket's terms are declared once, as fields of its command, and carried from there by name.

A term that the rules read also has a field of that name on `Order` or `Ticket`. Any other is only recorded,
and waits in their `noted`. The state event gains a field for every term, so rows and restarts keep them all.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import Struct, convert, defstruct, to_builtins
from msgspec.structs import FieldInfo, fields

from book.orders import Party
from fbms.engine.commands import Command, Entry

State = TypeVar("State", bound=type[Struct])
Carry = Callable[[Any, Any], None]
# Every order and ticket has these, and the engine keeps them in another form.
_ESSENTIALS = {
    *("id", "side", "quantity", "price", "symbol", "legs"),
    *Command.__struct_fields__,
    *Party.__struct_fields__,
}


def terms_of(command: type[Entry]) -> list[FieldInfo]:
    return [each for each in fields(command) if each.name not in _ESSENTIALS]


def with_terms_of(command: type[Entry]) -> Callable[[State], State]:
    """Adds to a state event the terms that it lacks. They come last, since recorded JSON keeps its order."""

    def extend(state: Any) -> Any:
        lacking = [
            (each.name, each.type, _default(each))
            for each in terms_of(command)
            if each.name not in state.__struct_fields__
        ]
        same = {"tag": state.__struct_config__.tag, "module": state.__module__, "kw_only": True}
        return defstruct(
            state.__name__, lacking, bases=(state,), namespace={"__doc__": state.__doc__}, **same
        )

    return extend


class Terms:
    """Carries terms between a command, the engine's record of it, and its state event.

    Between the last two it also carries every other optional field that they share.
    """

    def __init__(self, command: type[Entry], record: type[Struct], state: type[Struct]) -> None:
        self._noted = {
            each.name: each for each in terms_of(command) if each.name not in record.__struct_fields__
        }
        self.only_recorded = [*self._noted]
        self.from_command = self._into_record(command, record)
        self.from_state = self._into_record(state, record)
        self._into_state = _copier(record, _optional(state), setattr)

    def into_state(self, record: Any, state: Struct) -> None:
        self._into_state(record, state)
        if record.noted:
            for name, value in record.noted.items():
                setattr(state, name, convert(value, self._noted[name].type))

    def _into_record(self, source: type[Struct], record: type[Struct]) -> Carry:
        def put(target: Any, name: str, value: object) -> None:
            if name in self._noted:
                target.noted = (target.noted or {}) | {name: to_builtins(value)}
            else:
                setattr(target, name, value)

        return _copier(source, {*_optional(record), *self._noted}, put)


def _default(field: FieldInfo) -> Any:
    return field.default_factory() if callable(field.default_factory) else field.default


def _optional(kind: type[Struct]) -> set[str]:
    return {each.name for each in fields(kind) if not each.required}


def _copier(source: type[Struct], wanted: set[str], put: Callable[[Any, str, Any], None]) -> Carry:
    """Copies the wanted fields that are not at their defaults. Most orders cost one comparison."""
    shared = [each for each in fields(source) if each.name in wanted]
    names = [each.name for each in shared]
    defaults = tuple(map(_default, shared))
    read = attrgetter(*names)

    def copy(given: Any, target: Any) -> None:
        if (values := read(given)) != defaults:
            for name, value, default in zip(names, values, defaults, strict=True):
                if value != default:
                    put(target, name, value[:] if type(value) is list else value)

    return copy
