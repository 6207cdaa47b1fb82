"""Setting up classes and listing their series."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from django.db import transaction

from book.symbols import ROOT_PATTERN, is_option, root_of
from fbms import limits
from fbms.engine.commands import Command, Configure, List, Open
from fbms.engine.events import Listed
from fbms.listings.models import OptionClass, Root
from fbms.members.models import Crowd
from fbms.members.roles import Role
from fbms.trading import gateway, reading
from fbms.trading.directory import SYSTEM, Actor
from fbms.trading.errors import BadRequest

_SERIES_LISTED_PER_SECOND = 2_000  # a slow machine's rate: it only sets how long we wait


class RootTaken(Exception):
    pass


def ensure_class(underlying: str, crowd: Crowd | None = None, follows_calendar: bool = True) -> OptionClass:
    """A new class with no crowd given joins the floor's crowd if there is just one."""
    if (root := Root.objects.filter(name=underlying).first()) and root.option_class.underlying != underlying:
        raise RootTaken(f"{underlying} is a root of the class {root.option_class}.")
    crowds = [crowd] if crowd else [*Crowd.objects.all()[:2]]
    defaults = {"crowd": crowds[0] if len(crowds) == 1 else None, "follows_calendar": follows_calendar}
    return OptionClass.objects.get_or_create(underlying=underlying, defaults=defaults)[0]


@transaction.atomic
def claim_roots(option_class: OptionClass, symbols: Iterable[str]) -> None:
    for name in sorted({root_of(symbol) for symbol in symbols}):
        owner = OptionClass.objects.filter(underlying=name).first()
        if owner is None:
            owner = Root.objects.get_or_create(name=name, defaults={"option_class": option_class})[
                0
            ].option_class
        if owner != option_class:
            raise RootTaken(f"The root {name} belongs to the class {owner}, not {option_class}.")


def list_series(option_class: OptionClass, symbols: Collection[str], actor: Actor = SYSTEM) -> int:
    """Gives how many were new. In a class that is open, they open at once."""
    claim_roots(option_class, symbols)
    underlying = option_class.underlying
    state = reading.class_state(underlying)
    first: list[Command] = [] if state else [Configure(underlying=underlying)]
    patience = len(symbols) / _SERIES_LISTED_PER_SECOND
    listing = List(underlying=underlying, symbols=[*symbols])
    caused = gateway.send(*first, listing, actor=actor, patience_seconds=patience)
    new = [symbol for event in caused if isinstance(event, Listed) for symbol in event.symbols]
    if state and state.state == "open":
        # One by one, since opening the class would also lift the halts of single series.
        for start in range(0, len(new), limits.COMMANDS_PER_REQUEST):
            some = new[start : start + limits.COMMANDS_PER_REQUEST]
            gateway.send(*(Open(underlying=underlying, symbol=symbol) for symbol in some), actor=actor)
    return len(new)


def prepare_for(payload: Any, actor: Actor) -> None:
    """An admin's `configure` may name a new class, and a `list` new roots. The gateway must know them."""
    if actor.role != Role.ADMIN:
        return
    try:
        for fields in payload[: limits.COMMANDS_PER_REQUEST] if isinstance(payload, list) else [payload]:
            match fields:
                case {"type": "configure", "underlying": str(name)} if _is_ticker(name):
                    ensure_class(name, follows_calendar=False)
                case {"type": "list", "symbols": [str(first), *_] as given}:
                    symbols = [each for each in given if isinstance(each, str) and _has_root(each)]
                    name = fields.get("underlying") or root_of(first)
                    if _is_ticker(name) and (found := OptionClass.objects.filter(underlying=name).first()):
                        claim_roots(found, symbols)
    except RootTaken as error:
        raise BadRequest({"underlying": [str(error)]}) from None


def _is_ticker(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(ROOT_PATTERN, name))


def _has_root(symbol: str) -> bool:
    return is_option(symbol) and _is_ticker(root_of(symbol))
