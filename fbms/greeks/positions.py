"""What one bought unit of a strategy comes to, with its stock and its roots' sizes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from auctions.strategy import stored_form
from book.specs import spec_of
from fbms.engine.fields import Leg
from fbms.greeks import markets
from fbms.greeks.black import Greeks
from fbms.greeks.strategies import OptionLeg, greeks_of_legs
from fbms.listings.models import Series
from fbms.trading import reading


class Position(NamedTuple):
    """`net` is delta, gamma, vega and theta, in the net price's units. `shares` is its delta in stock."""

    legs: dict[str, Greeks | None]
    net: list[float] | None = None
    shares: float | None = None


def position_of(
    legs: Sequence[Leg],
    series: Mapping[str, Series],
    price: float | None,
    stock_price: float | None,
    stale_seconds: float,
) -> Position:
    """`series` has the options, all of one class. `price` is the net, with the stock at `stock_price`."""
    underlying = next(iter(series.values())).underlying
    expiries, roots = markets.expiries_of(series.values(), stale_seconds), reading.roots_of(underlying)
    options = [
        OptionLeg(series[leg.symbol].contract, leg.ratio, expiries[leg.symbol])
        for leg in legs
        if leg.symbol in series
    ]
    lots = sum(leg.ratio for leg in legs if leg.symbol not in series)
    market = markets.stock_market(underlying)
    stock = sum(market) / 2 if market else None
    if lots and price is not None:
        if not (paid := stock_price or stock):
            return Position(dict.fromkeys(series))
        price -= lots * paid
    found = greeks_of_legs(options, price, stock_price / stock if stock_price and stock else 1)
    by_symbol = {leg.contract.symbol: greeks for leg, greeks in zip(options, found, strict=True)}
    if None in found:
        return Position(by_symbol)

    specs = [spec_of(leg.contract.symbol, roots) for leg in options]
    lot = stored_form(legs).strategy.stock_lot(roots)
    net: list[float] = [lots, 0, 0, 0]
    shares: float = lots * lot
    for leg, spec, greeks in zip(options, specs, filter(None, found), strict=True):
        weight = leg.ratio * spec.multiplier / lot
        net = [total + weight * figure for total, figure in zip(net, greeks[1:], strict=True)]
        shares += leg.ratio * greeks.delta * (spec.shares or 0)
    return Position(by_symbol, net, shares if all(spec.shares for spec in specs) else None)
