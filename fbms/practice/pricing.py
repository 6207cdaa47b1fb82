"""What the practice market's options are worth, with no interest or dividends. All amounts are cents."""

from datetime import date
from math import log, sqrt, tanh

from book.symbols import Contract
from fbms.greeks import black
from fbms.greeks.forwards import Forward


def strike_cents(contract: Contract) -> float:
    return contract.strike_mills / 10


def value(contract: Contract, today: date, stock: float, volatility: float) -> float:
    return 100 * black.value_with(contract, volatility, _forward(contract, today, stock))


def smile(contract: Contract, today: date, stock: float, at_the_money: float) -> float:
    """Volatility rises in both wings, and more in the low one."""
    deviations = log(strike_cents(contract) / stock) / (at_the_money * sqrt(_years_left(contract, today)))
    wing = tanh(deviations / 3)
    return at_the_money * (1 - 0.2 * wing + 0.4 * wing**2)


def implied_volatility(contract: Contract, today: date, stock: float, price: float) -> float:
    """The lowest, for a price that no volatility explains."""
    found = black.volatility_at(contract, price / 100, _forward(contract, today, stock))
    return found or black.LOWEST_VOLATILITY


def _forward(contract: Contract, today: date, stock: float) -> Forward:
    return Forward(price=stock / 100, discount=1, spot=stock / 100, years=_years_left(contract, today))


def _years_left(contract: Contract, today: date) -> float:
    return max((contract.expiry - today).days, 0.5) / 365
