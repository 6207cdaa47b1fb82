"""Which class a ticker or a root belongs to."""

import re
from collections.abc import Iterable

from django.db import transaction

from book.symbols import ROOT_PATTERN, root_of
from fbms.listings.customs import usual_close
from fbms.listings.models import OptionClass, Root
from fbms.members.models import Crowd


class RootTaken(Exception):
    pass


def ensure_class(underlying: str, crowd: Crowd | None = None, follows_calendar: bool = True) -> OptionClass:
    """A new class with no crowd given joins the floor's crowd if there is just one."""
    if (root := Root.objects.filter(name=underlying).first()) and root.option_class.underlying != underlying:
        raise RootTaken(f"{underlying} is a root of the class {root.option_class}.")
    crowds = [crowd] if crowd else [*Crowd.objects.all()[:2]]
    defaults: dict[str, object] = {
        "crowd": crowds[0] if len(crowds) == 1 else None,
        "follows_calendar": follows_calendar,
    }
    defaults["closes"] = usual_close(underlying)
    return OptionClass.objects.get_or_create(underlying=underlying, defaults=defaults)[0]


@transaction.atomic
def claim_roots(option_class: OptionClass, symbols: Iterable[str]) -> None:
    for name in sorted({root_of(symbol) for symbol in symbols}):
        owner = OptionClass.objects.filter(underlying=name).first()
        if owner is None:
            root, _ = Root.objects.get_or_create(name=name, defaults={"option_class": option_class})
            owner = root.option_class
        if owner != option_class:
            raise RootTaken(f"The root {name} belongs to the class {owner}, not {option_class}.")


def is_ticker(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(ROOT_PATTERN, name))
