"""A class's roots: their specifications, and removing one."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Count
from msgspec.structs import asdict

from book.specs import STANDARD, Spec
from fbms.engine.commands import Configure, List
from fbms.listings.customs import INDEXES, unusual_specs, usual_spec
from fbms.listings.models import Adjustment, OptionClass, Root, Series
from fbms.listings.roots import claim_roots
from fbms.marketops.delisting import delist
from fbms.members.actors import Actor
from fbms.trading import gateway, reading
from fbms.trading.health import trading_faults
from fbms.trading.unused import mistaken_among
from fbms.trail.recording import record


class RootFacts(NamedTuple):
    spec: Spec
    deliverable: str
    series: int


def roots_of(option_class: OptionClass) -> dict[str, RootFacts]:
    """Its own name first. A root that has had no series yet shows what it will get."""
    underlying, known = option_class.underlying, reading.roots_of(option_class.underlying)
    listed = Series.objects.filter(underlying=underlying, listed=True)
    counts = dict(listed.values_list("root").annotate(Count("pk")))
    names = [underlying, *option_class.roots.order_by("name").values_list("name", flat=True)]
    specs = {name: known.get(name) or usual_spec(name, underlying) for name in names}
    return {
        name: RootFacts(spec, spec.deliverable(underlying), counts.get(name, 0))
        for name, spec in specs.items()
    }


def symbols_of(underlying: str, root: str, listed: bool = True) -> list[str]:
    rows = Series.objects.filter(underlying=underlying, root=root, listed=listed)
    return [*rows.order_by("symbol").values_list("symbol", flat=True)]


def specify(option_class: OptionClass, root: str, spec: Spec, actor: Actor) -> None:
    """From the next trade on. Past trades keep what they were made with."""
    underlying = option_class.underlying
    _check_not_being_adjusted(root)
    claim_roots(option_class, [root])
    before = reading.roots_of(underlying).get(root, STANDARD)
    gateway.send(Configure(underlying=underlying, roots={root: spec}), actor=actor)
    record(actor.name, "specified", f"root {root} of {underlying}", asdict(before), asdict(spec))


def remove(option_class: OptionClass, root: str, actor: Actor) -> None:
    """Delists its series, and frees its name for any class."""
    underlying = option_class.underlying
    _check_not_being_adjusted(root)
    delisted_before = mistaken_among(underlying, symbols_of(underlying, root, listed=False))
    delist(underlying, [*symbols_of(underlying, root), *delisted_before], actor)
    if option_class.roots.filter(name=root).delete()[0]:
        record(actor.name, "removed", f"root {root} of {underlying}")


def specify_usual_roots() -> None:
    """For those listed before roots had specifications. A listing has given every later one its own."""
    roots = defaultdict(set)
    for name in OptionClass.objects.filter(underlying__in=INDEXES).values_list("underlying", flat=True):
        roots[name].add(name)
    for root, name in Root.objects.values_list("name", "option_class__underlying"):
        roots[name].add(root)
    usual = {name: specs for name in roots if (specs := unusual_specs(roots[name], name))}
    listings = [
        List(underlying=name, symbols=[], roots=usual[name])
        for name, state in reading.class_states(usual).items()
        if usual[name].keys() - state.roots.keys()
    ]
    if listings and not trading_faults():
        gateway.send(*listings)


def _check_not_being_adjusted(root: str) -> None:
    if adjustment := Adjustment.objects.pending().filter(root=root).first():
        raise gateway.Refused(f"{adjustment} from {adjustment.effective}. Withdraw that first.")
