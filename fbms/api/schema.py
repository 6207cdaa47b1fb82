"""Puts the engine's commands and events into the OpenAPI schema, from their own definitions."""

from typing import Any

import msgspec

from fbms import limits
from fbms.engine.codec import COMMANDS
from fbms.engine.records import Split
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
SPLIT = {"$ref": "#/components/schemas/Split"}
SENT = {200: ANSWER, 400: BY_FIELD} | dict.fromkeys((401, 403, 413, 429, 503), PROBLEM)

_REFERENCE = "#/components/schemas/{name}"
_SET_BY_THE_SERVER = ("at", "firm", "sender", "tickets_only")


def add_messages(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    kinds = [kind for name, kind in COMMANDS.items() if any(name in names for names in MAY_SEND.values())]
    references, components = msgspec.json.schema_components([*kinds, Split], ref_template=_REFERENCE)
    for kind in (*kinds, Split):
        for name in _SET_BY_THE_SERVER:
            components[kind.__name__]["properties"].pop(name, None)
    components["Split"]["required"].remove("type")
    result["components"].setdefault("schemas", {}).update(components, Command={"oneOf": references[:-1]})
    return result
