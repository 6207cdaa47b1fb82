"""What a split or a root change would do, found without changing anything."""

from collections import Counter
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import asdict, replace

from book.specs import MAX_ALSO_CHARACTERS, MAX_MULTIPLIER, MAX_SHARES, Spec
from book.symbols import Contract, parse_symbol
from fbms.listings.customs import usual_spec
from fbms.listings.models import Adjustment, OptionClass
from fbms.listings.roots import (
    RootTaken,
    check_root_is_free,
    check_symbols_are_free,
    check_ticker_is_free,
    holder_of,
)
from fbms.marketops.roots import symbols_of
from fbms.trading import reading

_MILLS_PER_CENT = 10
# OCC keeps 7, 8 and 9 for minis.
_ADJUSTED_ENDINGS = "123456"


class Plan(NamedTuple):
    """Each old symbol's new one. With any `problems` it cannot be carried out."""

    links: dict[str, str]
    problems: list[str]


def propose(
    option_class: OptionClass,
    root: str,
    effective: date,
    ratio: Fraction,
    new_root: str = "",
    new_underlying: str = "",
    **instead: int | str,
) -> Adjustment:
    """As OCC usually adjusts, but for the parts of the new specification given `instead`. It is not saved."""
    old = _spec_in(option_class.underlying, root)
    spec, divides_strikes, contracts = _after_split(old, ratio)
    spec, new_underlying = replace(spec, **instead), new_underlying or option_class.underlying
    if not new_root:
        carried = new_underlying if root == option_class.underlying else root
        keeps_root = spec == old and (
            root == option_class.underlying or new_underlying == option_class.underlying
        )
        new_root = carried if keeps_root else _unused_root(new_underlying)
    return Adjustment(
        option_class=option_class,
        root=root,
        effective=effective,
        new_shares=ratio.numerator,
        old_shares=ratio.denominator,
        new_root=new_root,
        new_underlying=new_underlying,
        divides_strikes=divides_strikes,
        contracts=contracts,
        **asdict(spec),
    )


def plan(adjustment: Adjustment) -> Plan:
    """Series that expire before its date are left to do so."""
    old = map(parse_symbol, symbols_of(adjustment.option_class.underlying, adjustment.root))
    pairs = {each: _successor(each, adjustment) for each in old if each.expiry >= adjustment.effective}
    links = {before.symbol: after.symbol for before, after in pairs.items()}
    return Plan(
        links, [*_faults_in_terms(adjustment), *_faults_in_strikes(pairs), *_names_taken(adjustment, links)]
    )


def _spec_in(underlying: str, root: str) -> Spec:
    return reading.roots_of(underlying).get(root) or usual_spec(root, underlying)


def _after_split(old: Spec, ratio: Fraction) -> tuple[Spec, bool, int]:
    """The new specification, whether strikes are divided, and how many contracts each becomes.

    A whole split multiplies the contracts. One such as 3 for 2 makes each contract larger. Any other changes
    only what is delivered. Either way a holder is left with what it had.
    """
    if ratio == 1 or old.shares is None:
        return old, False, 1
    plain, shares = not old.also and old.shares in (0, old.multiplier), old.shares * ratio
    if plain and ratio.denominator == 1:
        return old, True, ratio.numerator
    if plain and ratio > 1 and (multiplier := old.multiplier * ratio).denominator == 1:
        return replace(old, multiplier=int(multiplier), shares=int(shares)), True, 1
    in_lieu = f"cash for {shares % 1} share" if shares % 1 else ""
    return replace(old, shares=int(shares), also=" + ".join(filter(None, [old.also, in_lieu]))), False, 1


def _unused_root(underlying: str) -> str:
    """Empty if there is none."""
    roots = (f"{underlying[:5]}{ending}" for ending in _ADJUSTED_ENDINGS)
    promised = {*Adjustment.objects.pending().values_list("new_root", flat=True)}
    return next((root for root in roots if root not in promised and holder_of(root) is None), "")


def _successor(old: Contract, adjustment: Adjustment) -> Contract:
    """A divided strike goes to the nearest cent, and half a cent up."""
    strike = old.strike_mills
    if adjustment.divides_strikes:
        cents = Fraction(strike * adjustment.old_shares, adjustment.new_shares * _MILLS_PER_CENT)
        strike = int(cents + Fraction(1, 2)) * _MILLS_PER_CENT
    return old._replace(root=adjustment.new_root, strike_mills=strike)


def _faults_in_terms(adjustment: Adjustment) -> list[str]:
    root, new_root, spec = adjustment.root, adjustment.new_root, adjustment.spec
    old = _spec_in(adjustment.option_class.underlying, root)
    is_split = adjustment.new_shares != adjustment.old_shares
    if not new_root:
        return ["Give the new root."]
    if is_split and spec.shares is None:
        return [
            f"Nobody has entered what {root} delivers. Enter that under Roots, or give the new shares here."
        ]
    if (
        spec.multiplier > MAX_MULTIPLIER
        or (spec.shares or 0) > MAX_SHARES
        or len(spec.also) > MAX_ALSO_CHARACTERS
    ):
        return ["That makes too large a contract. Give its multiplier and deliverable yourself."]
    if new_root == root and spec != old:
        return [f"The contract changes, so it needs another root than {root}."]
    if new_root == root and not adjustment.divides_strikes:
        return ["That changes nothing. Give a split, a new root or a new deliverable."]
    if new_root != root and symbols_of(adjustment.new_underlying, new_root):
        if _spec_in(adjustment.new_underlying, new_root) != spec:
            return [f"{new_root} already has series, with another multiplier, deliverable or settlement."]
        if Adjustment.objects.pending().filter(root=new_root).exists():
            return [f"{new_root} has a split or root change of its own to come."]
    return []


def _faults_in_strikes(pairs: dict[Contract, Contract]) -> list[str]:
    uses = Counter(pairs.values())
    for old, new in pairs.items():
        if not new.strike_mills:
            return [f"{old} would have a strike of zero. Delist it first."]
        if uses[new] > 1:
            return [f"{old} and another series would both become {new}. Delist one of them first."]
    return []


def _names_taken(adjustment: Adjustment, links: dict[str, str]) -> list[str]:
    try:
        if adjustment.new_underlying != adjustment.option_class.underlying:
            check_ticker_is_free(adjustment.new_underlying)
        check_root_is_free(adjustment.new_root, adjustment.new_underlying)
        check_symbols_are_free([*links.values()], adjustment.new_underlying)
    except RootTaken as error:
        return [str(error)]
    return []
