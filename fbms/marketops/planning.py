"""What importing a chain would do, found without changing anything."""

import shlex
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from book.prices import Increments, increment_at
from fbms.chains import Chain, ChainRow, Problem
from fbms.chains.notation import class_of
from fbms.listings.customs import is_kin
from fbms.listings.models import OptionClass, Root, Series
from fbms.listings.roots import is_ticker, why_kept
from fbms.marketops.classes import first_live_expiry, still_trades


@dataclass
class ClassPlan:
    new: list[ChainRow] = field(default_factory=list)
    known: list[ChainRow] = field(default_factory=list)
    expired: list[ChainRow] = field(default_factory=list)


@dataclass
class Plan:
    classes: dict[str, ClassPlan]
    problems: list[Problem]

    def rows(self, kind: str) -> list[ChainRow]:
        """The `new`, `known` or `expired` rows of every class."""
        return [row for each in self.classes.values() for row in getattr(each, kind)]

    def new_classes(self) -> list[str]:
        existing = {*OptionClass.objects.values_list("underlying", flat=True)}
        return [name for name, each in self.classes.items() if each.new and name not in existing]

    def likely_increments(self) -> Increments:
        """The coarsest that fit every price of the new classes."""
        rows = (row for name in self.new_classes() for row in self.classes[name].new)
        prices = {price for row in rows for price in (row.bid, row.ask) if price}
        kinds: tuple[Increments, ...] = ("standard", "penny", "all_penny")
        return next(kind for kind in kinds if not any(price % increment_at(price, kind) for price in prices))

    def why_all_expired(self, file_name: str) -> str:
        """What to tell someone whose file has only expired series. Empty for any other file."""
        expired = self.rows("expired")
        if not expired or any(each.new or each.known for each in self.classes.values()):
            return ""
        last = max(row.contract.expiry for row in expired)
        first_live = min(map(first_live_expiry, self.classes))
        return (
            f"Every series in this file has expired, so there is nothing to list. Its last expiry is {last}, "
            f"and the earliest that can be listed is {first_live}. Use a current chain, or trade this one on "
            f"its own date in a practice market: fbms demo --chain {shlex.quote(file_name)}"
        )

    def symbols_by_class(self) -> dict[str, list[str]]:
        """Known series too, since one may be delisted before the plan is carried out."""
        return {
            underlying: [row.contract.symbol for row in rows]
            for underlying, each in self.classes.items()
            if (rows := each.new + each.known)
        }


def plan_import(chain: Chain) -> Plan:
    classes: dict[str, ClassPlan] = defaultdict(ClassPlan)
    problems, owners = [*chain.problems], _owners()
    trades, listed = cache(still_trades), cache(listed_symbols)
    delisted = Series.objects.filter(symbol__in=[row.contract.symbol for row in chain.rows], listed=False)
    keepers = dict(delisted.exclude(underlying="").values_list("symbol", "underlying"))
    for row in chain.rows:
        underlying, root = _class_for(row, owners), row.contract.root
        if not is_ticker(underlying):
            problems.append(Problem(row.line, f"the underlying {underlying!r} cannot name a class"))
        elif not trades(underlying)(row.contract):
            classes[underlying].expired.append(row)
        elif (owner := owners.setdefault(root, underlying)) != underlying:
            problems.append(Problem(row.line, f"the root {root} is in the class {owner}, not {underlying}"))
        elif (keeper := keepers.get(row.contract.symbol, underlying)) != underlying:
            problems.append(Problem(row.line, why_kept(row.contract.symbol, keeper)))
        elif row.contract.symbol in listed(underlying):
            classes[underlying].known.append(row)
        else:
            owners[underlying] = underlying
            classes[underlying].new.append(row)
    return Plan(dict(sorted(classes.items())), sorted(problems))


def listed_symbols(underlying: str) -> set[str]:
    return {*Series.objects.filter(underlying=underlying, listed=True).values_list("symbol", flat=True)}


def _class_for(row: ChainRow, owners: dict[str, str]) -> str:
    """The floor's own word on a root outranks the reader's guess from its spelling."""
    root = row.contract.root
    if root in owners and row.underlying == class_of(root):
        return owners[root]
    return owners.get(row.underlying, row.underlying)


def _owners() -> dict[str, str]:
    """The class of each name in use, a root or a class's own. A mistake that left no record is not."""
    roots = {
        root: holder
        for root, holder in Root.objects.values_list("name", "option_class__underlying")
        if is_kin(root, holder) or Series.objects.filter(underlying=holder, root=root).exists()
    }
    return {name: name for name in OptionClass.objects.values_list("underlying", flat=True)} | roots
