"""Option values by Black and Scholes, with no interest or dividends. All amounts are cents."""

from datetime import date
from math import log, sqrt, tanh
from statistics import NormalDist

from book.symbols import Contract

_normal = NormalDist().cdf
_VOLATILITY_BOUNDS = (0.01, 5.0)


def strike_cents(contract: Contract) -> float:
    return contract.strike_mills / 10


def value(contract: Contract, today: date, stock: float, volatility: float) -> float:
    strike, deviation = strike_cents(contract), volatility * sqrt(_years_left(contract, today))
    distance = log(stock / strike) / deviation + deviation / 2
    call = stock * _normal(distance) - strike * _normal(distance - deviation)
    return max(call if contract.right == "C" else call - stock + strike, 0)


def smile(contract: Contract, today: date, stock: float, at_the_money: float) -> float:
    """Volatility rises in both wings, and more in the low one."""
    deviations = log(strike_cents(contract) / stock) / (at_the_money * sqrt(_years_left(contract, today)))
    wing = tanh(deviations / 3)
    return at_the_money * (1 - 0.2 * wing + 0.4 * wing**2)


def implied_volatility(contract: Contract, today: date, stock: float, price: float) -> float:
    """The nearest within our bounds, for a price that no volatility explains."""
    low, high = _VOLATILITY_BOUNDS
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if value(contract, today, stock, middle) < price else (low, middle)
    return low


def _years_left(contract: Contract, today: date) -> float:
    return max((contract.expiry - today).days, 0.5) / 365
