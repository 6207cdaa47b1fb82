"""The greeks of a strategy or of one series, at the middle of its market or at a price."""

from collections.abc import Sequence
from math import copysign
from typing import NamedTuple

from book.symbols import Contract
from fbms.greeks.black import Greeks, greeks_at, greeks_with
from fbms.greeks.expiry import Expiry
from fbms.greeks.forwards import Quote

# So that a strategy whose legs are all locked can still be moved to its price.
_LEAST_ROOM = 0.005
# The bid or offer, with something for rounding.
_FURTHEST_LEAN = 1.001


class OptionLeg(NamedTuple):
    contract: Contract
    ratio: int
    expiry: Expiry


def greeks_of_legs(
    legs: Sequence[OptionLeg], net: float | None, stock_move: float = 1
) -> list[Greeks | None]:
    """Each leg's, with the options together costing `net` once the stock has moved by this factor.

    House rule: to reach that price, every leg goes the same share of the way from its middle to its bid or
    offer. A move of the stock first shifts each middle by its delta and gamma.
    """
    if len(legs) == 1 and net is not None:
        return [_at(legs[0], Quote(net / legs[0].ratio), stock_move)]
    quoted = [
        (leg, quote) for leg in legs if (quote := _moved_quote(leg, stock_move, needs_bid=not legs[1:]))
    ]
    if len(quoted) < len(legs):
        return [None] * len(legs)
    middle = sum(leg.ratio * quote.middle for leg, quote in quoted)
    reach = sum(leg.ratio * _room(leg, quote) for leg, quote in quoted)
    lean = 0 if net is None else (net - middle) / reach
    return [
        _at(leg, Quote(quote.middle + lean * _room(leg, quote), quote.doubt), stock_move)
        or (_like_its_twin(leg, stock_move) if legs[1:] and abs(lean) <= _FURTHEST_LEAN else None)
        for leg, quote in quoted
    ]


def _room(leg: OptionLeg, quote: Quote) -> float:
    """From the leg's middle to the price that a buyer of the strategy would pay at worst."""
    return copysign(max(quote.doubt, _LEAST_ROOM), leg.ratio)


def _moved_quote(leg: OptionLeg, stock_move: float, needs_bid: bool) -> Quote | None:
    quote, forward = leg.expiry.quote(leg.contract, needs_bid), leg.expiry.forward
    if not (quote and forward and (now := _at(leg, quote, 1) or _like_its_twin(leg, 1))):
        return quote
    change = forward.spot * (stock_move - 1)
    return Quote(quote.middle + now.delta * change + now.gamma * change**2 / 2, quote.doubt)


def _at(leg: OptionLeg, quote: Quote, stock_move: float) -> Greeks | None:
    forward = leg.expiry.forward
    return forward and greeks_at(leg.contract, quote, forward.moved(stock_move))


def _like_its_twin(leg: OptionLeg, stock_move: float) -> Greeks | None:
    """A leg deep in the money says little of volatility, but the other right at its strike says the same."""
    twin = leg.contract._replace(right="P" if leg.contract.right == "C" else "C")
    known, forward = leg.expiry.greeks(twin.symbol), leg.expiry.forward
    return known and forward and greeks_with(leg.contract, known.iv, forward.moved(stock_move))
