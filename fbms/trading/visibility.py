"""What each user may see of an event or a book. Answers, snapshots and updates all pass through here."""

from collections.abc import Iterable
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from fbms.engine import events
from fbms.engine.depth import Depth, DepthLevel
from fbms.engine.floor.tickets import DECLINED
from fbms.engine.records import Reassigned
from fbms.members.actors import CONNECTION_PREFIX, Actor
from fbms.members.roles import Role
from fbms.trading.event_table import CROWD, EVENT_TABLE, FIRM, PARTIES, SENDER
from fbms.trading.ids import firm_of, own_id, with_references

Seen = dict[str, Any]

OF_THE_CLIENT = ("client", "text", "client_order_id")
_PARTY_FIELDS = {"buy": "buyer", "sell": "seller"}


def visible(
    underlying: str, caused: Iterable[events.Event], viewer: Actor, answers: bool = False
) -> list[Seen]:
    """The events of whole commands, as `viewer` sees them. With `answers`, the viewer sent the commands."""
    seen = (
        mask(event, viewer, reference)
        for event, reference in with_references(underlying, caused)
        if answers or EVENT_TABLE[type(event)].audience in (CROWD, FIRM, PARTIES)
    )
    return [event for event in seen if event]


def mask(event: events.Event, viewer: Actor, reference: str = "") -> Seen | None:
    if not may_see(event, viewer):
        return None
    seen: Seen = to_builtins(event)
    if reference:
        seen["reference"] = reference
    if viewer.role == Role.SUPERVISOR:
        return seen
    row = EVENT_TABLE[type(event)]
    if type(event) is Reassigned:
        seen["stands"] = mask(event.stands, viewer)
        seen.pop("former_firm", None)
    if row.has_parties:
        seen.pop("found", None)  # it has held orders at their hidden prices
        _hide_other_parties(seen, viewer.firm)
    if viewer.role == Role.MAKER:
        _hide_the_client(seen)
    if viewer.firm:
        for path in row.own_ids:
            _unqualify(seen, path, f"{viewer.firm}:")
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


def unnamed(sender: str) -> str:
    """As a market maker sees it: a FIX connection's name may be its client's."""
    return CONNECTION_PREFIX if sender.startswith(CONNECTION_PREFIX) else sender


def may_see(event: Any, viewer: Actor) -> bool:
    row = EVENT_TABLE[type(event)]
    if viewer.role in (Role.SUPERVISOR, row.also_for):
        return True
    if row.audience is FIRM:
        return bool(viewer.firm) and event.firm == viewer.firm
    if row.audience is PARTIES:
        return bool(viewer.firm) and viewer.firm in _concerned(event)
    return row.audience in (CROWD, SENDER)


def urgent_for(event: Any) -> list[str]:
    """The firms and roles that should hear of it at once."""
    row = EVENT_TABLE[type(event)]
    if row.audience is PARTIES:
        return _concerned(event)
    firms = (
        [event.buyer.firm, event.seller.firm] if row.has_parties else [row.audience is FIRM and event.firm]
    )
    return [each for each in (*firms, row.also_for) if each]


def _concerned(event: Reassigned) -> list[str]:
    return [event.stands.buyer.firm, event.stands.seller.firm, event.former_firm]


def _hide_other_parties(trade: Seen, firm: str) -> None:
    """House rule: a firm learns another party's name only if it named that party as a contra."""
    for name in ("cross", "legged"):
        if name in trade and not (firm and firm_of(trade[name]) == firm):
            del trade[name]
    for side, party in _PARTY_FIELDS.items():
        if firm and trade[party].get("firm") == firm:
            continue
        # A crowd member named in our cross sent nothing itself. What the cross met on the book did.
        named_by_us = "cross" in trade and not trade[party].get("sender") and not firm_of(trade[side])
        trade[party] = None
        if not named_by_us:
            trade[side] = trade[f"{side}_why"] = None


def _hide_the_client(seen: Seen) -> None:
    """A market maker is in the crowd, even if it is of the broker's firm."""
    for holder in (seen, *map(seen.get, ("party", "buyer", "seller"))):
        if holder:
            for name in OF_THE_CLIENT:
                holder.pop(name, None)
            for name in holder.keys() & {"sender", "broker"}:
                holder[name] = unnamed(holder[name])
    for leg in seen.get("legs") or ():
        if "client_leg_id" in leg:
            del leg["client_leg_id"]
    if seen.get("why", "").startswith(DECLINED):  # the reason was written for the client
        seen["why"] = DECLINED


def _unqualify(seen: Seen, path: str, prefix: str) -> None:
    name, _, inner = path.partition(".")
    if not (value := seen.get(name)):
        return
    if name == "message":
        seen[name] = f" {value}".replace(f" {prefix}", " ")[1:]
    elif name == "contras":
        # A contra's ticket may be another firm's, which its `firm` names.
        seen[name] = [each | {inner: own_id(each[inner])} if inner in each else each for each in value]
    elif inner:
        for item in value:
            _unqualify(item, inner, prefix)
    else:
        seen[name] = value.removeprefix(prefix)


def _without_aon(levels: list[DepthLevel]) -> list[DepthLevel]:
    return [replace(level, aon=0) if level.aon else level for level in levels if level.size]
