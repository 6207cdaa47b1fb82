"""The pieces that commands and events share."""

from collections.abc import Iterable

from msgspec import UNSET
from msgspec.structs import fields

from book.specs import Spec
from fbms.engine.codec import type_of
from fbms.engine.commands import Command, Entry
from fbms.engine.events import Event
from fbms.engine.fields import by_leg_of
from fbms.engine.floor.commands import NewTicket
from fbms.engine.floor.ticket import TICKET_TERMS
from fbms.engine.records import Correct, Corrected, Part
from fbms.engine.states import ORDER_TERMS
from fbms.oversight.wording import positions, series_name, words

_ENVELOPE = frozenset({*Command.__struct_fields__, *Event.__struct_fields__})
_ITEMS_NAMED = 5


def listed(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part)


def two_sided(bid: str | None, ask: str | None) -> str:
    return f"{bid or 'no bid'} × {ask or 'no offer'}"


def some_series(symbols: list[str]) -> str:
    return listed(*map(series_name, symbols)) if len(symbols) <= _ITEMS_NAMED else f"{len(symbols):,} series"


def specs(roots: dict[str, Spec]) -> str:
    return "; ".join(
        f"{root} (multiplier {spec.multiplier:,}, delivers {spec.deliverable('shares')}, "
        f"{spec.settlement.upper()}-settled)"
        for root, spec in roots.items()
    )


def split_parts(parts: Iterable[Part]) -> str:
    return "; ".join(
        listed(
            f"{part.quantity:,} to {part.account}, cleared by {part.clearing}",
            positions(part.open_close, by_leg_of(part.legs or None)),
        )
        for part in parts
    )


def correction(change: Correct | Corrected) -> str:
    if change.action == "bust":
        return f"Busted trade {change.trade}: {change.reason}"
    if change.action == "resize":
        return f"Corrected the quantity of trade {change.trade} to {change.quantity:,}: {change.reason}"
    price = change.price or " / ".join(change.leg_prices or ())
    return f"Repriced trade {change.trade} to {price}: {change.reason}"


def plainly(message: Command | Event) -> str:
    """For a message with no sentence of its own: its name, and the fields that it sets."""
    details = []
    for field in fields(message):
        value = getattr(message, field.name)
        if field.name not in _ENVELOPE and value not in (UNSET, field.default, [], {}):
            details.append(f"{words(field.name)} {_value(field.name, value)}")
    return words(type_of(message)).capitalize() + (f": {listed(*details)}" if details else "")


def only_recorded(entry: Entry) -> list[str]:
    """The terms given that no rule reads."""
    terms = TICKET_TERMS if isinstance(entry, NewTicket) else ORDER_TERMS
    given = ((name, getattr(entry, name)) for name in terms.only_recorded)
    return [_term(name, value) for name, value in given if value]


def _term(name: str, value: object) -> str:
    if name == "text":
        return f"written as “{value}”"
    return words(name) if value is True else f"{words(name)} {_value(name, value)}"


def _value(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "roots" and isinstance(value, dict):
        return specs(value)
    if isinstance(value, list):
        return " ".join(map(str, value))
    return series_name(str(value)) if name == "symbol" else "none" if value is None else str(value)
