"""The one way in for a user's commands, whatever carried them: their shape, and who may send them."""

from typing import Any

from book.symbols import root_of
from fbms.common import limits
from fbms.engine import commands
from fbms.engine.codec import COMMANDS, Malformed, to_command
from fbms.engine.commands import Command
from fbms.engine.floor import commands as floor
from fbms.engine.padding import unpad_symbols
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading import directory
from fbms.trading.admission_queries import ADMISSION_QUERIES
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.directory import Directory, Listing
from fbms.trading.errors import BadRequest, Forbidden
from fbms.trading.ids import id_made_by, qualify

_SET_BY_US = ("at", "firm", "sender")
_DETAILS = ("open_close", "clearing")
# A response, like a sweep, has half a second, and clears under its firm's own number unless it names another.
_DETAILS_NEEDED: dict[type, tuple[str, ...]] = {
    commands.StartPixl: (*_DETAILS, "contra_open_close", "contra_clearing"),
    commands.PixlResponse: (),
}


class NeedsDatabase(Exception):
    """Ask again from where a query is allowed."""


def admit(payload: object, actor: Actor, may_query: bool = True) -> tuple[list[Command], Directory]:
    """Every check on a user's command or list. If any is malformed or forbidden, none is admitted.

    Trading needs no query, so an event loop tries with `may_query` off before it takes a thread.
    """
    if isinstance(payload, list) and len(payload) > limits.COMMANDS_PER_REQUEST:
        raise BadRequest({"commands": [f"Send at most {limits.COMMANDS_PER_REQUEST:,} at once."]})
    known = directory.current() if may_query else directory.in_memory()
    if known is None:
        raise NeedsDatabase
    try:
        return _admit_all(payload, actor, known, may_query), known
    except BadRequest:
        if not may_query:
            raise NeedsDatabase from None
        # A class or a broker may be newer than our copy of the directory.
        known = directory.read()
        return _admit_all(payload, actor, known, may_query), known


def _admit_all(payload: object, actor: Actor, known: Directory, may_query: bool) -> list[Command]:
    admitted: list[Command] = []
    errors: list[dict[str, list[str]]] = []
    for fields in payload if isinstance(payload, list) else [payload]:
        try:
            command = to_command(_own_fields(fields, actor, known))
            unpad_symbols(command)
            if look_up := ADMISSION_QUERIES.get((actor.role, type(command))):
                if not may_query:
                    raise NeedsDatabase
                look_up(command)
            admitted.append(_place(command, actor, known))
            errors.append({})
        except Malformed as error:
            errors.append({error.field: [error.problem]})
    if any(errors):
        raise BadRequest(errors if isinstance(payload, list) else errors[0])
    return admitted


def _own_fields(fields: Any, actor: Actor, known: Directory) -> dict[str, Any]:
    if not isinstance(fields, dict):
        raise Malformed("command", "Expected an object.")
    name = fields.get("type")
    if not isinstance(name, str) or name not in COMMANDS:
        raise Malformed("type", "Required." if name is None else "No such command.")
    if actor.role not in COMMAND_TABLE[COMMANDS[name]].senders:
        raise Forbidden(f"The role {Role(actor.role).label.lower()} cannot send {name}.")
    own = {field: value for field, value in fields.items() if field not in _SET_BY_US}
    if actor.role == Role.MAKER and "member" in COMMANDS[name].__struct_fields__:
        named = fields.get("member")
        if isinstance(named, str) and named != actor.name and named in known.actors:
            raise Forbidden("A market maker acts only in its own name.")
        own["member"] = actor.name
    return own


def _place(command: Command, actor: Actor, known: Directory) -> Command:
    """Say whose command it is, and for which class."""
    listing = _find_class(command, known)
    if not listing.admits(actor):
        raise Forbidden(f"{listing.underlying} is not traded in your crowd.")
    command.underlying, command.firm, command.sender = listing.underlying, actor.firm, actor.name
    if command.request_id is None:
        command.request_id = id_made_by(command) or None
    if isinstance(command, (commands.Entry, commands.InPixl)):
        _check_entry(command, actor)
    if isinstance(command, commands.Change):
        command.tickets_only = actor.role == Role.CLERK
        command.member = actor.name if actor.role == Role.MAKER else ""
    if isinstance(command, (floor.NewTicket, floor.HandOver)) and command.broker:
        _check_broker(command.broker, actor, listing, known)
    if isinstance(command, (floor.Agreement, floor.Preview)):
        for place, contra in enumerate(command.contras):
            _place_contra(contra, f"contras[{place}]", actor, listing, known)
    if actor.firm:
        _qualify_ids(command, actor.firm)
    return command


def _find_class(command: Command, known: Directory) -> Listing:
    if legs := getattr(command, "legs", None):
        field, symbol = "legs[0].symbol", legs[0].symbol
    elif isinstance(command, (commands.List, commands.Delist)) and not command.underlying:
        field, symbol = "symbols", next(iter(command.symbols), "")
    else:
        field, symbol = "symbol", getattr(command, "symbol", None)
    if symbol:
        listing = known.roots.get(root_of(symbol))
        if listing is None:
            raise Malformed(field, f"Unknown symbol: {symbol} is not listed.")
        if command.underlying not in (None, listing.underlying):
            raise Malformed("underlying", f"{symbol} is in the class {listing.underlying}.")
        return listing
    if command.underlying is None:
        raise Malformed("legs" if legs == [] else "underlying", "Required.")
    if command.underlying not in known.classes:
        raise Malformed("underlying", f"The class {command.underlying} is not listed.")
    return known.classes[command.underlying]


def _check_entry(entry: Any, actor: Actor) -> None:
    """PHLX Rule 1063(e): the audit trail needs these before an order is worked."""
    for name in _DETAILS_NEEDED.get(type(entry), _DETAILS):
        if not (getattr(entry, name) or (name == "open_close" and _every_leg_says(entry))):
            raise Malformed(name, "Required.")
    if actor.role == Role.MAKER and entry.origin != "market_maker":
        raise Forbidden("A market maker trades only for its own account: use the origin market_maker.")


def _every_leg_says(entry: Any) -> bool:
    legs = getattr(entry, "legs", None)
    return bool(legs and all(leg.open_close for leg in legs))


def _check_broker(name: str, actor: Actor, listing: Listing, known: Directory) -> None:
    broker = known.actors.get(name)
    if not (broker and broker.role == Role.BROKER and broker.firm == actor.firm and listing.admits(broker)):
        raise Malformed("broker", f"{name} is not a floor broker of your firm in this crowd.")


def _place_contra(contra: floor.Contra, field: str, actor: Actor, listing: Listing, known: Directory) -> None:
    """Say whose contra it is. The firm of the sender answers for a name that is no market maker's."""
    contra.employer = ""
    if contra.id is None:
        contra.firm = contra.firm or actor.firm
        contra.ticket = _qualified(contra.firm, contra.ticket or "", f"{field}.ticket")
        return
    if ":" in contra.id:
        raise Malformed(f"{field}.id", "A crowd member's name has no colon.")
    maker = known.actors.get(contra.id)
    if maker is None or maker.role != Role.MAKER:
        contra.firm = "" if contra.origin == "market_maker" else actor.firm
        contra.employer = maker.firm if maker and maker.firm != contra.firm else ""
    elif listing.admits(maker):
        contra.firm = maker.firm
    else:
        raise Malformed(f"{field}.id", f"{contra.id} is not in this crowd.")


def _qualify_ids(command: Any, firm: str) -> None:
    # A maker answers another firm's ticket by the full key that the crowd was shown.
    for name in () if isinstance(command, floor.Respond) else ("id", "ticket", "contra_id"):
        if own := getattr(command, name, None):
            setattr(command, name, _qualified(firm, own, name))


def _qualified(firm: str, own: str, field: str) -> str:
    if len(own) > limits.ID_CHARACTERS or len(firm) > limits.FIRM_CODE_CHARACTERS:
        raise Malformed(field, f"Use at most {limits.ID_CHARACTERS} characters.")
    return qualify(firm, own)
