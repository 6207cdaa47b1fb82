"""A desk's method takes a command by being marked `@handler`. Its annotation says which command."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from fbms.engine.commands import Command

Method = TypeVar("Method", bound=Callable[[Any, Any], None])
Handlers = dict[type[Command], Callable[[Any], None]]
_TAKES: dict[object, type[Command]] = {}


def handler(method: Method) -> Method:
    [_TAKES[method]] = (kind for name, kind in method.__annotations__.items() if name != "return")
    return method


def handlers_of(*desks: Any) -> Handlers:
    return {kind: getattr(desk, name) for desk in desks for name, kind in _marked(desk.__class__)}


@cache
def _marked(desk: type) -> list[tuple[str, type[Command]]]:
    return [(name, _TAKES[each]) for name, each in vars(desk).items() if callable(each) and each in _TAKES]
