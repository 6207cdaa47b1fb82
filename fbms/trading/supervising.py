"""Lets a supervisor name an order by its firm's own id, where only one open order has that id."""

from typing import Any

from fbms.members.roles import Role
from fbms.trading.directory import Actor
from fbms.trading.errors import BadRequest
from fbms.trading.models import Order, Ticket


def find_others_ids(payload: Any, actor: Actor) -> Any:
    if actor.role != Role.SUPERVISOR:
        return payload
    return [*map(_with_full_id, payload)] if isinstance(payload, list) else _with_full_id(payload)


def _with_full_id(fields: Any) -> Any:
    match fields:
        case {"type": "cancel", "id": str(given), "underlying": str(underlying)} if (
            ":" not in given and (given + underlying).isprintable()
        ):
            where = {"underlying": underlying, "live": True, "key__endswith": f":{given}"}
            keys = [
                key
                for model in (Order, Ticket)
                for key in model.objects.filter(**where).values_list("key", flat=True)
            ]
            if len(keys) > 1:
                raise BadRequest(
                    {"id": [f"Several firms use this id. Give one of {', '.join(sorted(keys))}."]}
                )
            return fields | {"id": keys[0]} if keys else fields
    return fields
