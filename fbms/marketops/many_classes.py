"""Gives many classes the same crowd, hours or trading settings."""

from collections.abc import Iterator, Sequence
from datetime import time
from typing import Any

from django.db import transaction

from fbms.engine.commands import Configure
from fbms.engine.market import Settings
from fbms.listings.models import OptionClass
from fbms.members.actors import Actor
from fbms.members.models import Crowd
from fbms.trading import gateway, reading
from fbms.trail.recording import record

_CLASSES_PER_TURN = 100


def change(chosen: Sequence[OptionClass], fields: dict[str, Any], actor: Actor) -> set[str]:
    """Sets the model's fields in every class or in none. Gives the classes that differed."""
    with transaction.atomic():
        rows = OptionClass.objects.filter(pk__in=[each.pk for each in chosen])
        locked = rows.select_related("crowd").select_for_update(of=["self"], no_key=True)
        differing = {each.underlying: before for each in locked if (before := _differences(each, fields))}
        rows.filter(underlying__in=differing).update(**fields)
        for underlying, before in differing.items():
            record(actor.name, "changed", f"class {underlying}", *_sides(before, fields))
    return {*differing}


def configure_in_turns(underlyings: Sequence[str], settings: dict[str, Any], actor: Actor) -> Iterator[str]:
    """Gives each class that differed, once it is committed. Orders are served between the turns."""
    states = reading.class_states(underlyings)
    befores = ((each, _differences(states.get(each) or Settings(), settings)) for each in underlyings)
    differing = [(underlying, before) for underlying, before in befores if before]
    for start in range(0, len(differing), _CLASSES_PER_TURN):
        turn = differing[start : start + _CLASSES_PER_TURN]
        gateway.send(*(Configure(underlying=underlying, **settings) for underlying, _ in turn), actor=actor)
        with transaction.atomic():
            for underlying, before in turn:
                record(actor.name, "configured", f"class {underlying}", *_sides(before, settings))
        yield from (underlying for underlying, _ in turn)


def _differences(now: object, wanted: dict[str, Any]) -> dict[str, Any]:
    return {name: getattr(now, name) for name, value in wanted.items() if getattr(now, name) != value}


def _sides(before: dict[str, Any], after: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {name: str(side[name]) if isinstance(side[name], Crowd | time) else side[name] for name in before}
        for side in (before, after)
    ]
