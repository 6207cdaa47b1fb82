"""Puts the engine's commands and events into the OpenAPI schema, from their own definitions."""

from typing import Any

import msgspec

from fbms import limits
from fbms.engine.codec import COMMANDS
from fbms.members.roles import MAY_SEND

COMMAND = {"$ref": "#/components/schemas/Command"}
REQUEST = {"oneOf": [COMMAND, {"type": "array", "items": COMMAND, "maxItems": limits.COMMANDS_PER_REQUEST}]}
EVENT = {
    "type": "object",
    "required": ["type"],
    "properties": {"type": {"type": "string"}, "command": {"type": "integer"}, "at": {"type": "integer"}},
}
ANSWER = {
    "type": "object",
    "required": ["events"],
    "properties": {"events": {"type": "array", "items": EVENT}},
}
PAGE = {"type": "array", "items": {"type": "object", "properties": {"symbol": {"type": "string"}}}}
PROBLEM = {"type": "object", "properties": {"detail": {"type": "string"}}}
BY_FIELD = {"type": ["object", "array"]}

_SET_BY_THE_SERVER = ("at", "firm", "sender", "tickets_only")


def add_messages(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    kinds = [kind for name, kind in COMMANDS.items() if any(name in names for names in MAY_SEND.values())]
    references, components = msgspec.json.schema_components(kinds, ref_template="#/components/schemas/{name}")
    for kind in kinds:
        for name in _SET_BY_THE_SERVER:
            components[kind.__name__]["properties"].pop(name, None)
    result["components"].setdefault("schemas", {}).update(components, Command={"oneOf": [*references]})
    return result
