"""An order's or ticket's terms are declared once, as fields of its command, and carried from there by name.

A term that the rules read also has a field of that name on `Order` or `Ticket`. Any other is only recorded,
and waits in their `noted`. The state event gains a field for every term, so rows and restarts keep them all.
"""

from collections.abc import Callable, Container
from typing import Any, TypeVar

from msgspec import Struct, convert, defstruct, to_builtins
from msgspec.structs import FieldInfo, fields

from book.orders import Party
from fbms.engine.commands import Command, Entry

State = TypeVar("State", bound=type[Struct])
Carry = Callable[[Any, Any], None]
# Every order and ticket has these, and the engine keeps them in another form.
_ESSENTIALS = {
    *("id", "side", "quantity", "price", "symbol", "legs", "message_id"),
    *Command.__struct_fields__,
    *(name for name in Party.__struct_fields__ if name != "client"),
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
        self.into_state = _copier(record, _optional(state), if_noted=self._unnote)

    def _unnote(self, record: Any, state: Struct) -> None:
        for name, value in record.noted.items():
            setattr(state, name, convert(value, self._noted[name].type))

    def _into_record(self, source: type[Struct], record: type[Struct]) -> Carry:
        return _copier(source, _optional(record), noting=self._noted)


def _default(field: FieldInfo) -> Any:
    return field.default_factory() if callable(field.default_factory) else field.default


def _optional(kind: type[Struct]) -> set[str]:
    return {each.name for each in fields(kind) if not each.required}


def note(record: Any, name: str, value: object) -> None:
    record.noted = (record.noted or {}) | {name: to_builtins(value)}


def _copier(
    source: type[Struct], wanted: set[str], noting: Container[str] = (), if_noted: Carry | None = None
) -> Carry:
    """Copies the wanted fields that are not at their defaults, and notes those in `noting`.

    It is written out, a line for each field, as `dataclasses` does: every order passes through twice, and a
    loop over the names is much slower.
    """
    scope: dict[str, Any] = {"note": note, "if_noted": if_noted}
    lines = ["def copy(given, target):"]
    for field in fields(source):
        name, default = field.name, _default(field)
        if name in wanted or name in noting:
            scope[f"default_{name}"] = default
            differs = " is not None" if default is None else f" != default_{name}"
            if field.type in (bool, int, str) and not default:
                differs = ""
            value = f"given.{name}"
            put = f"note(target, {name!r}, {value})" if name in noting else f"target.{name} = own({value})"
            lines.append(f"    if {value}{differs}: {put}")
    lines.append("    if given.noted: if_noted(given, target)" if if_noted else "    return")
    scope["own"] = lambda value: value[:] if type(value) is list else value
    exec("\n".join(lines), scope)
    copy: Carry = scope["copy"]
    return copy
