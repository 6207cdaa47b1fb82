"""One option's figures by Black's model. The only file that knows the pricing library."""

from functools import cache
from math import sqrt
from typing import Any, NamedTuple

from book.symbols import Contract
from fbms.greeks.forwards import Forward, Quote

LOWEST_VOLATILITY = 0.005
_HIGHEST_VOLATILITY = 10
_LEAST_TIME_VALUE = 0.002
# A figure is unsound if the bid or offer would move the volatility by more than this share of itself.
_MOST_DOUBT = 0.75
_POINT = 0.01


class Greeks(NamedTuple):
    """For one share's worth of a bought option. Vega is for a point of volatility, and theta for a day."""

    iv: float
    delta: float
    gamma: float
    vega: float
    theta: float


def value_with(contract: Contract, iv: float, forward: Forward) -> float:
    price, discount, _, years = forward
    return float(_library().blackFormula(*_terms(contract), price, iv * sqrt(years), discount))


def volatility_at(contract: Contract, price: float, forward: Forward) -> float | None:
    """None where no volatility gives this price."""
    kind, strike = _terms(contract)
    if price - forward.discount * max(kind * (forward.price - strike), 0) < _LEAST_TIME_VALUE:
        return None
    try:
        deviation: float = _library().blackFormulaImpliedStdDev(
            kind, strike, forward.price, price, forward.discount
        )
    except RuntimeError:  # dearer than any volatility makes it
        return None
    iv = deviation / sqrt(forward.years)
    return iv if LOWEST_VOLATILITY <= iv <= _HIGHEST_VOLATILITY else None


def greeks_at(contract: Contract, quote: Quote, forward: Forward) -> Greeks | None:
    """None also where its market is too wide to tell which volatility gives it."""
    if (iv := volatility_at(contract, quote.middle, forward)) is None:
        return None
    greeks = greeks_with(contract, iv, forward)
    return greeks if quote.doubt <= _MOST_DOUBT * greeks.vega * iv / _POINT else None


def greeks_with(contract: Contract, iv: float, forward: Forward) -> Greeks:
    library, (price, discount, spot, years) = _library(), forward
    payoff = library.PlainVanillaPayoff(*_terms(contract))
    model = library.BlackCalculator(payoff, price, iv * sqrt(years), discount)
    vega = model.vega(years) * _POINT
    return Greeks(iv, model.delta(spot), model.gamma(spot), vega, model.thetaPerDay(spot, years))


def _terms(contract: Contract) -> tuple[int, float]:
    """The library's call is 1, and its put -1."""
    return 1 if contract.right == "C" else -1, contract.strike_mills / 1000


@cache
def _library() -> Any:
    """Imported on first use, since it takes 35 MB that most processes have no use for."""
    import QuantLib

    return QuantLib
