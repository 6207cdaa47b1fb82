"""Markets from the model, and the commands that quote them."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from math import ceil, floor
from typing import Any

from book.prices import round_down, round_up, to_text
from book.symbols import Contract
from fbms.engine.commands import Away, Quote, Stock
from fbms.practice import pricing
from fbms.practice.plans import Mark

USUAL_SIZE = 50
_USUAL_VOLATILITY = 0.3
# A later expiry's series at the money ranks with the first expiry's this many places out.
_PLACES_PER_EXPIRY = 12


def model_mark(contract: Contract, today: date, stock: int, at_the_money: float = _USUAL_VOLATILITY) -> Mark:
    """Wide enough to leave prices between the bid and the offer, where a crowd trades."""
    value = pricing.value(contract, today, stock, pricing.smile(contract, today, stock, at_the_money))
    edge = min(2 + value * 0.015, 20 + value * 0.004)
    bid, ask = round_down(max(floor(value - edge), 0), "penny"), round_up(ceil(value + edge), "penny")
    return Mark(bid, ask, USUAL_SIZE, USUAL_SIZE)


def stock_mark(stock: float) -> Mark:
    return Mark(round(stock) - 1, round(stock) + 1, 0, 0)


def nearest_first(contracts: Iterable[Contract], stock: int) -> list[Contract]:
    """By distance from the money and from the first expiry together."""
    by_distance = sorted(contracts, key=lambda each: (abs(pricing.strike_cents(each) - stock), each))
    weights = {expiry: place for place, expiry in enumerate(sorted({c.expiry for c in by_distance}), 1)}
    placed: Counter[date] = Counter()
    ranks = {}
    for contract in by_distance:
        ranks[contract] = (placed[contract.expiry] + _PLACES_PER_EXPIRY) * weights[contract.expiry]
        placed[contract.expiry] += 1
    return sorted(ranks, key=ranks.__getitem__)


def maker_quote(member: str, symbol: str, mark: Mark, underlying: str | None = None) -> Quote:
    return Quote(underlying=underlying, member=member, symbol=symbol, **_sides(mark))


def away_quote(market: str, symbol: str, mark: Mark) -> Away:
    return Away(market=market, symbol=symbol, **_sides(mark))


def stock_quote(underlying: str, stock: float) -> Stock:
    mark = stock_mark(stock)
    return Stock(underlying=underlying, bid=to_text(mark.bid), ask=to_text(mark.ask))


def _sides(mark: Mark) -> dict[str, Any]:
    bid = {"bid": to_text(mark.bid), "bid_size": mark.bid_size} if mark.bid else {}
    ask = {"ask": to_text(mark.ask), "ask_size": mark.ask_size} if mark.ask else {}
    return bid | ask
