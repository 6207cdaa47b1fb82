"""Lets a supervisor name an order by its firm's own id, where only one open order has that id."""

from typing import Any

from fbms.members.actors import Actor
from fbms.members.models import Firm
from fbms.members.roles import Role
from fbms.trading.errors import BadRequest
from fbms.trading.ids import qualify
from fbms.trading.models import Order, Ticket


def find_others_ids(payload: Any, actor: Actor) -> Any:
    if actor.role != Role.SUPERVISOR:
        return payload
    return [*map(_with_full_id, payload)] if isinstance(payload, list) else _with_full_id(payload)


def _with_full_id(fields: Any) -> Any:
    match fields:
        case {"type": "cancel", "id": str(given), "underlying": str(underlying)} if (
            given + underlying
        ).isprintable():
            return fields | {"id": _full_id(given, underlying)}
    return fields


def _full_id(given: str, underlying: str) -> str:
    """With none open it is the last to finish, so that a cancel sent again is the same request."""
    keys = [given, *(qualify(code, given) for code in Firm.objects.values_list("code", flat=True))]
    found = [
        row
        for model in (Order, Ticket)
        for row in model.objects.filter(underlying=underlying, key__in=keys).only("key", "live", "number")
    ]
    if not found or any(row.key == given for row in found):
        return given
    if len(live := sorted(row.key for row in found if row.live)) > 1:
        raise BadRequest({"id": [f"Several firms use this id. Give one of {', '.join(live)}."]})
    return max(found, key=lambda row: (row.live, row.number)).key
