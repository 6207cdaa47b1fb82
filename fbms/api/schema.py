"""Puts the commands and rows into the OpenAPI schema, from their own definitions."""

from typing import Any

import msgspec
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view

from fbms.common import limits
from fbms.engine.records import Split
from fbms.trading.command_table import COMMAND_TABLE

Schema = dict[str, Any]

_REFERENCE = "#/components/schemas/{name}"
_SET_BY_THE_SERVER = ("at", "firm", "sender", "tickets_only", "books_together")
_listed_rows: list[type] = []


def _named(name: str) -> Schema:
    return {"$ref": _REFERENCE.format(name=name)}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": [*properties]}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


_PROBLEM = _object(detail={"type": "string"})
_ERRORS = {400: {"type": ["object", "array"]}} | dict.fromkeys((401, 403, 404, 413, 429, 503), _PROBLEM)
_EVENT = _object(type={"type": "string"})

REQUEST = {"oneOf": [_named("Command"), _list(_named("Command")) | {"maxItems": limits.COMMANDS_PER_REQUEST}]}
SPLIT = _named("Split")
SENT = {200: _object(events=_list(_EVENT))} | _ERRORS


def described(row: type) -> Schema:
    _listed_rows.append(row)
    return _named(row.__name__)


def page_of(item: Schema) -> Schema:
    return _object(results=_list(item), next={"type": ["string", "null"]})


def answers(body: Schema) -> dict[int, Any]:
    return {200: body} | _ERRORS


def lists(row: type, **more: Schema) -> Any:
    """Decorates a view that gives pages of these rows, each with `more` properties."""
    page = page_of({"allOf": [described(row), _object(**more)]} if more else described(row))
    paging = [OpenApiParameter("cursor", str), OpenApiParameter("limit", int)]
    return extend_schema_view(get=extend_schema(responses=answers(page), parameters=paging, filters=True))


def gives(row: type, *parameters: Any) -> Any:
    """Decorates a view that gives one such row."""
    return extend_schema_view(get=extend_schema(responses=answers(described(row)), parameters=[*parameters]))


def add_messages(result: Schema, **_: Any) -> Schema:
    kinds: list[type] = [kind for kind, row in COMMAND_TABLE.items() if row.senders]
    components = msgspec.json.schema_components([*kinds, Split, *_listed_rows], ref_template=_REFERENCE)[1]
    for kind in [*kinds, Split]:
        for name in _SET_BY_THE_SERVER:
            components[kind.__name__]["properties"].pop(name, None)
    components["Split"]["required"].remove("type")
    command = {"oneOf": [_named(kind.__name__) for kind in kinds]}
    result["components"].setdefault("schemas", {}).update(components, Command=command)
    return result
