"""Which class a ticker or a root belongs to."""

import re
from collections.abc import Collection

from django.db import transaction

from book.symbols import ROOT_PATTERN, parse_symbol, root_of
from fbms.listings.customs import is_kin, usual_close
from fbms.listings.models import OptionClass, Root, Series
from fbms.members.models import Crowd


class RootTaken(Exception):
    pass


@transaction.atomic
def ensure_class(underlying: str, crowd: Crowd | None = None, follows_calendar: bool = True) -> OptionClass:
    """A new class with no crowd given joins the floor's crowd if there is just one."""
    check_ticker_is_free(underlying)
    take_own_name(underlying)
    crowds = [crowd] if crowd else [*Crowd.objects.all()[:2]]
    defaults = {
        "crowd": crowds[0] if len(crowds) == 1 else None,
        "follows_calendar": follows_calendar,
        "closes": usual_close(underlying),
    }
    return OptionClass.objects.get_or_create(underlying=underlying, defaults=defaults)[0]


def take_own_name(underlying: str) -> None:
    """From a class that had it as a root by mistake."""
    Root.objects.filter(name=underlying).exclude(option_class__underlying=underlying).delete()


def check_ticker_is_free(underlying: str) -> None:
    if (holder := holder_of(underlying)) and not may_take(underlying, holder.underlying, underlying):
        raise RootTaken(f"{underlying} is a root of the class {holder}.{_remedy(underlying, holder)}")


@transaction.atomic
def claim_roots(option_class: OptionClass, symbols: Collection[str]) -> None:
    for name in sorted({root_of(symbol) for symbol in symbols}):
        if (holder := holder_of(name)) is None:
            root, _ = Root.objects.get_or_create(name=name, defaults={"option_class": option_class})
            holder = root.option_class
        if holder != option_class:
            check_root_is_free(name, option_class.underlying)
            Root.objects.update_or_create(name=name, defaults={"option_class": option_class})
    check_symbols_are_free(symbols, option_class.underlying)


def check_root_is_free(name: str, underlying: str) -> None:
    if (holder := holder_of(name)) and not may_take(name, holder.underlying, underlying):
        raise RootTaken(
            f"The root {name} belongs to the class {holder}, not {underlying}.{_remedy(name, holder)}"
        )


def holder_of(name: str) -> OptionClass | None:
    """A class holds its own name, unless that has become another's root."""
    return (
        OptionClass.objects.filter(roots=name).first() or OptionClass.objects.filter(underlying=name).first()
    )


def may_take(name: str, holder: str, taker: str) -> bool:
    """House rule: a root that is not spelled like its class is held only while it has series listed.

    A class gives up its own name only to the class that it is spelled like, as SPXW would to SPX.
    """
    misplaced = is_kin(name, taker) if name == holder else not is_kin(name, holder)
    listed = Series.objects.filter(underlying=holder, root=name, listed=True)
    return holder == taker or (misplaced and not listed.exists())


def check_symbols_are_free(symbols: Collection[str], underlying: str) -> None:
    """A symbol names one series in the records, so it stays with its class when its root moves on."""
    if kept := Series.objects.filter(symbol__in=symbols).exclude(underlying__in=[underlying, ""]).first():
        raise RootTaken(why_kept(kept.symbol, kept.underlying))


def why_kept(symbol: str, holder: str) -> str:
    return f"{parse_symbol(symbol)} has records in the class {holder}, so no other class can list it."


def is_ticker(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(ROOT_PATTERN, name))


def _remedy(name: str, holder: OptionClass) -> str:
    return f" If that is a mistake, remove it under Roots, on the page of {holder}." * (
        name != holder.underlying
    )
