"""Turns a model's value into a market that a maker could quote."""

from collections.abc import Iterable
from math import ceil, floor

from book.prices import Increments, round_down, round_up
from book.symbols import Contract
from fbms.practice.plans import Mark
from fbms.practice.pricing import strike_cents

USUAL_SIZE = 50


def mark_around(value: float, increments: Increments) -> Mark:
    """Wide enough to leave prices between the bid and the offer, where a crowd trades."""
    edge = min(2 + value * 0.015, 40 + value * 0.002)
    bid, ask = round_down(max(floor(value - edge), 0), increments), round_up(ceil(value + edge), increments)
    return Mark(bid, ask, USUAL_SIZE, USUAL_SIZE)


def nearest_first(contracts: Iterable[Contract], stock: int) -> list[Contract]:
    return sorted(contracts, key=lambda each: (each.expiry, abs(strike_cents(each) - stock), each))
