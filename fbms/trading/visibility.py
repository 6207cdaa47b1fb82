"""What each user may see of an event or a book. Answers, snapshots and updates all pass through here."""

from collections.abc import Iterable
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from book.orders import SIDES
from fbms.engine import events
from fbms.engine.depth import Depth, DepthLevel
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading.ids import firm_of, own_id, with_references

Seen = dict[str, Any]

_ID_FIELDS = ("id", "ticket", "order", "route", "cross", "legged")
_FOR_ROUTERS = (events.Routed, events.RouteState)
_PARTY_FIELDS = {"buy": "buyer", "sell": "seller"}


def visible(
    underlying: str, caused: Iterable[events.Event], viewer: Actor, answers: bool = False
) -> list[Seen]:
    """The events of whole commands, as `viewer` sees them. With `answers`, the viewer sent the commands."""
    seen = (
        mask(event, viewer, reference)
        for event, reference in with_references(underlying, caused)
        if answers or not isinstance(event, (events.Answer, events.Allocated))
    )
    return [event for event in seen if event]


def mask(event: events.Event, viewer: Actor, reference: str = "") -> Seen | None:
    if not may_see(event, viewer):
        return None
    seen: Seen = to_builtins(event)
    if reference:
        seen["reference"] = reference
    if viewer.role == Role.SUPERVISOR or isinstance(event, events.PublicEvent):
        return seen
    if isinstance(event, events.Execution):
        _hide_other_sides(seen, event, viewer.firm)
    if viewer.firm:
        _unqualify(seen, viewer.firm)
    return seen


def mask_depth(depth: Depth, viewer: Actor) -> Depth:
    """Brokers see all-or-none interest, and a maker its own quotes. Supervisors see both."""
    if viewer.role == Role.SUPERVISOR:
        return depth
    depth = replace(depth, quotes=[quote for quote in depth.quotes if quote.name == viewer.name])
    if viewer.role != Role.BROKER:
        depth.bids, depth.asks = _without_aon(depth.bids), _without_aon(depth.asks)
    return depth


def depth_audience(viewer: Actor) -> str:
    """Viewers with the same audience see the same books."""
    return f"maker {viewer.name}" if viewer.role == Role.MAKER else viewer.role


def may_see(event: events.Event, viewer: Actor) -> bool:
    if viewer.role == Role.SUPERVISOR:
        return True
    if isinstance(event, events.FirmEvent):
        if viewer.role == Role.ROUTER:
            return isinstance(event, _FOR_ROUTERS)
        return bool(viewer.firm) and event.firm == viewer.firm
    return isinstance(event, (events.PublicEvent, events.Execution, events.Answer))


def _hide_other_sides(seen: Seen, trade: events.Execution, firm: str) -> None:
    our_cross = bool(firm) and firm_of(trade.cross or "") == firm
    for side in SIDES:
        party = _PARTY_FIELDS[side]
        if firm and seen[party].get("firm") == firm:
            continue
        # The broker who made a cross named its crowd members.
        if not our_cross or firm_of(seen[side]):
            seen[side] = None
        seen[party] = None
        if seen[side] is None:
            seen[f"{side}_why"] = None
    for name in ("cross", "legged"):
        if name in seen and not (firm and firm_of(seen[name]) == firm):
            del seen[name]


def _unqualify(seen: Seen, firm: str) -> None:
    prefix = f"{firm}:"
    for name in (*_ID_FIELDS, *SIDES):
        if isinstance(key := seen.get(name), str):
            seen[name] = key.removeprefix(prefix)
    for contra in seen.get("contras", ()):
        if contra.get("ticket"):
            contra["ticket"] = own_id(contra["ticket"])
    for share in seen.get("shares", ()):
        share["id"] = share["id"].removeprefix(prefix)
    if "message" in seen:
        seen["message"] = f" {seen['message']}".replace(f" {prefix}", " ")[1:]


def _without_aon(levels: list[DepthLevel]) -> list[DepthLevel]:
    return [replace(level, aon=0) if level.aon else level for level in levels if level.size]
