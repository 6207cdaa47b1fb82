"""Whole numbers within bounds whose weighted sum comes as close as it can to a target, from below.

The search starts with every term at the same relative place in its range. If that misses, it tries ever
wider windows around the start.

It is complete. Walk from the start to the nearest best answer a unit at a time, stepping up when the sum is
below the start's and down otherwise. No sum comes twice, or the steps between could be dropped. So with
W the largest weight, the walk takes at most W steps each way before its last run to the answer, and that
bounds both how far one term moves and how far any partial sum strays, however wide the ranges are.
"""

from collections.abc import Sequence
from itertools import product
from math import gcd, prod
from operator import mul
from typing import NamedTuple

# A window is searched if its sums fit in this many bits, or if it has this few combinations.
MAX_SPAN_BITS = 1 << 19
MAX_COMBINATIONS = 1 << 12


class TooLarge(Exception):
    """The search is beyond both limits."""


class Term(NamedTuple):
    """Adds `weight` times a whole number from 0 to `width`. With no width it has no upper bound."""

    weight: int
    width: int | None


def closest_at_or_below(terms: Sequence[Term], target: int) -> list[int] | None:
    """A value for each term, with the greatest sum that does not pass the target. No weight may be 0."""
    free = [place for place, term in enumerate(terms) if term.width != 0]
    values = [0] * len(terms)
    if not free:
        return values if target >= 0 else None
    factor = gcd(*(terms[place].weight for place in free))
    found = _search(
        [Term(terms[place].weight // factor, terms[place].width) for place in free], target // factor
    )
    if found is None:
        return None
    for place, value in zip(free, found, strict=True):
        values[place] = value
    return values


def _search(terms: list[Term], target: int) -> list[int] | None:
    weights = [term.weight for term in terms]
    widths = _working_widths(terms, target)
    lowest = sum(weight * width for weight, width in zip(weights, widths, strict=True) if weight < 0)
    highest = sum(weight * width for weight, width in zip(weights, widths, strict=True) if weight > 0)
    if target < lowest:
        return None
    target = min(target, highest)
    start = _in_proportion(weights, widths, target - lowest)
    gap = target - sum(map(mul, weights, start))
    if not gap:
        return start
    heaviest = max(map(abs, weights))
    last_run = abs(gap) + heaviest
    reach = heaviest * heaviest + last_run
    widest = [
        _window(term, at, min(heaviest + last_run, reach // abs(term.weight)))
        for term, at in zip(terms, start, strict=True)
    ]
    radius = 1
    while True:
        windows = [range(max(-radius, each.start), min(radius + 1, each.stop)) for each in widest]
        moves = _best_moves(weights, windows, gap, reach)
        if windows == widest or (moves and sum(map(mul, weights, moves)) == gap):
            return moves and [at + move for at, move in zip(start, moves, strict=True)]
        radius *= 2 if radius < 8 else 8


def _working_widths(terms: list[Term], target: int) -> list[int]:
    """Stand-ins for missing bounds, so wide that the other terms can stay mid-range."""
    twice_short = 2 * target - sum(weight * width for weight, width in terms if width is not None)
    helping = sum(weight for weight, width in terms if width is None and weight * twice_short > 0)
    stand_in = -(-twice_short // helping) if helping else 0
    return [
        (stand_in if weight * twice_short > 0 else 0) if width is None else width for weight, width in terms
    ]


def _in_proportion(weights: list[int], widths: list[int], rise: int) -> list[int]:
    """Share out a rise above the lowest sum. Coarse terms go first, so fine ones absorb their rounding."""
    span = sum(abs(weight) * width for weight, width in zip(weights, widths, strict=True))
    values = [0] * len(weights)
    for place in sorted(range(len(weights)), key=lambda place: (-abs(weights[place]), widths[place])):
        size, width = abs(weights[place]), widths[place]
        steps = min(width, max(0, (2 * rise * width + span) // (2 * span))) if width else 0
        values[place] = steps if weights[place] > 0 else width - steps
        rise -= size * steps
        span -= size * width
    return values


def _window(term: Term, at: int, radius: int) -> range:
    up = radius if term.width is None else min(radius, term.width - at)
    return range(-min(radius, at), up + 1)


def _best_moves(weights: list[int], windows: list[range], gap: int, reach: int) -> list[int] | None:
    """A move from each window, with the greatest weighted sum that does not pass the gap."""
    span = sum(abs(weight) * (len(window) - 1) for weight, window in zip(weights, windows, strict=True))
    if min(span, 2 * reach) <= MAX_SPAN_BITS:
        return _by_bitset(weights, windows, gap, reach)
    sizes = [len(window) for window in windows]
    if prod(sizes) // max(sizes) <= MAX_COMBINATIONS:
        return _by_listing(weights, windows, gap, sizes.index(max(sizes)))
    raise TooLarge


class _Sums(NamedTuple):
    """A set of sums: bit n stands for `least + n`."""

    bits: int
    least: int

    def between(self, low: int, high: int) -> "_Sums":
        low, high = max(low, self.least), min(high, self.least + self.bits.bit_length())
        return _Sums(self.bits >> (low - self.least) & ((2 << (high - low)) - 1) if low <= high else 0, low)

    def plus(self, weight: int, window: range) -> "_Sums":
        least = self.least + min(weight * window[0], weight * window[-1])
        return _Sums(_spread(self.bits, abs(weight), len(window)), least)

    def shared_with(self, other: "_Sums") -> "_Sums":
        least = max(self.least, other.least)
        return _Sums(self.bits >> (least - self.least) & other.bits >> (least - other.least), least)

    def at_or_below(self, limit: int) -> int | None:
        bits, least = self.between(self.least, limit)
        return least + bits.bit_length() - 1 if bits else None

    def nearest(self, wanted: int) -> int:
        below = self.at_or_below(wanted)
        bits, least = self.between(wanted, self.least + self.bits.bit_length())
        above = least + (bits & -bits).bit_length() - 1
        return above if below is None or (bits and above - wanted < wanted - below) else below


def _by_bitset(weights: list[int], windows: list[range], gap: int, reach: int) -> list[int] | None:
    """Find every sum of the first k terms, for each k, then walk back, moving each term least."""
    sums = [_Sums(1, 0)]
    for weight, window in zip(weights, windows, strict=True):
        sums.append(sums[-1].plus(weight, window).between(-reach, reach))
    total = sums.pop().at_or_below(gap)
    if total is None:
        return None
    moves = []
    for weight, window, earlier in zip(weights[::-1], windows[::-1], sums[::-1], strict=True):
        rest = earlier.shared_with(_Sums(1, total).plus(-weight, window)).nearest(total)
        moves.append((total - rest) // weight)
        total = rest
    return moves[::-1]


def _spread(bits: int, step: int, copies: int) -> int:
    """The union of `copies` of a bitset, each `step` further up."""
    made = 1
    while made < copies:
        more = min(made, copies - made)
        bits |= bits << (step * more)
        made += more
    return bits


def _by_listing(weights: list[int], windows: list[range], gap: int, widest: int) -> list[int] | None:
    """For a few huge weights: try every move of all terms but the widest, which division settles."""
    weight, window = weights[widest], windows[widest]
    best, least_short = None, 0
    for others in product(*windows[:widest], (0,), *windows[widest + 1 :]):
        rest = gap - sum(map(mul, weights, others))
        move = min(rest // weight, window[-1]) if weight > 0 else max(-(rest // -weight), window[0])
        short = rest - weight * move
        if move in window and (best is None or short < least_short):
            best, least_short = [*others[:widest], move, *others[widest + 1 :]], short
    return best
