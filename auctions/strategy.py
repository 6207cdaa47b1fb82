"""A strategy: two or more legs in one class, in the one form in which it is stored."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple, Protocol, TypeVar

from book.orders import OPPOSITE, Side
from book.prices import SHARES_PER_CONTRACT
from book.refusal import Refusal
from book.specs import STANDARD, Roots, spec_of
from book.symbols import is_option, root_of

MAX_LEGS_ELECTRONIC = 6
MAX_LEGS_CROSSED = 15
_WIDEST_CONFORMING_RATIO = 3
_MOST_COVERED_PER_SHARE = 8

Item = TypeVar("Item")


class LegLike(Protocol):
    @property
    def symbol(self) -> str: ...
    @property
    def ratio(self) -> int: ...


class StrategyLeg(NamedTuple):
    """A plus ratio is bought when the strategy is bought. The stock's is in lots: see `stock_lot`."""

    symbol: str
    ratio: int

    @property
    def is_stock(self) -> bool:
        return not is_option(self.symbol)


class Strategy(NamedTuple):
    """Option legs sorted by symbol, the stock last, and the first ratio positive."""

    key: str
    legs: tuple[StrategyLeg, ...]

    @classmethod
    @lru_cache(maxsize=4096)
    def from_key(cls, key: str) -> "Strategy":
        terms = (term.split("*") for term in key.split(","))
        return cls(key, tuple(StrategyLeg(symbol, int(ratio)) for ratio, symbol in terms))

    @property
    def has_stock(self) -> bool:
        return self.legs[-1].is_stock

    @property
    def options(self) -> tuple[StrategyLeg, ...]:
        return self.legs[:-1] if self.has_stock else self.legs

    def stock_lot(self, roots: Roots) -> int:
        """House rule: a lot has as many shares as the options' multiplier, or 100 if they have several.

        Only then is the net price, times the multiplier, the money that changes hands.
        """
        multipliers = {spec_of(leg.symbol, roots).multiplier for leg in self.options}
        return multipliers.pop() if len(multipliers) == 1 else SHARES_PER_CONTRACT

    def unlike_root(self, roots: Roots) -> str | None:
        """A root whose multiplier or deliverable is not the first leg's, if it has one."""
        if not roots:
            return None
        first, *others = dict.fromkeys(root_of(leg.symbol) for leg in self.options)
        spec = roots.get(first, STANDARD)
        return next((root for root in others if not spec.same_size_as(roots.get(root, STANDARD))), None)

    def conforms(self, roots: Roots) -> bool:
        """House rule: one deliverable, no option leg over 3 times another, and options on at most 8 times
        the shares in the stock leg.
        """
        if self.unlike_root(roots):
            return False
        sizes = [abs(leg.ratio) for leg in self.options]
        if self.has_stock:
            spec = spec_of(self.legs[0].symbol, roots)
            covered = sum(sizes) * (spec.shares or spec.multiplier)
            if covered > _MOST_COVERED_PER_SHARE * abs(self.legs[-1].ratio) * spec.multiplier:
                return False
        return max(sizes) <= _WIDEST_CONFORMING_RATIO * min(sizes)


class Entered(NamedTuple):
    """A strategy, and how the legs as entered map to it."""

    strategy: Strategy
    reversed: bool  # entered with every sign the other way
    places: tuple[int, ...]  # for each stored leg, its place among the legs as entered

    def side(self, side: Side) -> Side:
        """A side as entered in the stored form, or the other way round."""
        return OPPOSITE[side] if self.reversed else side

    def net(self, price: int) -> int:
        """A net price as entered in the stored form, or the other way round."""
        return -price if self.reversed else price

    def in_stored_order(self, per_leg: Sequence[Item]) -> list[Item]:
        return [per_leg[place] for place in self.places]

    def in_entered_order(self, per_leg: Sequence[Item]) -> list[Item]:
        by_place = dict(zip(self.places, per_leg, strict=True))
        return [by_place[place] for place in range(len(by_place))]


def is_strategy(symbol: str) -> bool:
    """Whether an order's symbol is a strategy's key."""
    return "*" in symbol


def symbols_in(symbol: str) -> list[str]:
    """A strategy's legs, or a series by itself."""
    return [leg.symbol for leg in Strategy.from_key(symbol).legs] if is_strategy(symbol) else [symbol]


def stored_form(legs: Iterable[LegLike]) -> Entered:
    """House rule: a strategy is stored one way, so that a reversed order meets the same book."""
    entered = [StrategyLeg(leg.symbol, leg.ratio) for leg in legs]
    places = sorted(range(len(entered)), key=lambda place: (entered[place].is_stock, entered[place].symbol))
    sign = 1 if entered[places[0]].ratio > 0 else -1
    stored = tuple(StrategyLeg(entered[place].symbol, sign * entered[place].ratio) for place in places)
    key = ",".join(f"{ratio:+d}*{symbol}" for symbol, ratio in stored)
    return Entered(Strategy(key, stored), sign < 0, tuple(places))


def read_strategy(legs: Sequence[LegLike], max_legs: int, check_in_class: Callable[[str], None]) -> Entered:
    """The legs' stored form, if they make a strategy."""
    if len(legs) < 2:
        raise Refusal("too_few_legs", "A strategy needs at least 2 legs. Enter one series by its symbol.")
    check_leg_count(len(legs), max_legs)
    seen: set[str] = set()
    for leg in legs:
        check_in_class(leg.symbol)
        if leg.symbol in seen:
            raise Refusal("duplicate_leg", f"{leg.symbol} is in the strategy twice. Make it one leg.")
        if not leg.ratio:
            raise Refusal("zero_ratio", f"The leg {leg.symbol} has a ratio of 0. Give it one, or drop it.")
        seen.add(leg.symbol)
    if (factor := gcd(*(leg.ratio for leg in legs))) > 1:
        reduced = ":".join(str(abs(leg.ratio) // factor) for leg in legs)
        raise Refusal(
            "ratio_not_reduced", f"Reduce the ratios to {reduced}, and multiply the quantity by {factor}."
        )
    return stored_form(legs)


def check_leg_count(count: int, max_legs: int) -> None:
    """An electronic order has at most 6 legs (a published rule), and a floor cross 15 (SR-Phlx-2015-37)."""
    if count > max_legs:
        raise Refusal("too_many_legs", f"The strategy has {count} legs, and the most here is {max_legs}.")
