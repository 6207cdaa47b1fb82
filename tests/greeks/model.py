"""Black, Scholes and Merton from the textbook, with its greeks by small steps: no library in common."""

from math import exp, log, sqrt
from statistics import NormalDist

normal = NormalDist().cdf


def value(right, strike, stock, years, iv, rate=0, paid=0):
    sign, forward, deviation = 1 if right == "C" else -1, stock * exp((rate - paid) * years), iv * sqrt(years)
    high = log(forward / strike) / deviation + deviation / 2
    return (
        sign
        * exp(-rate * years)
        * (forward * normal(sign * high) - strike * normal(sign * (high - deviation)))
    )


def figures(right, strike, stock, years, iv, rate=0, paid=0):
    def moved(by=0, later=0, more=0):
        return value(right, strike, stock + by, years - later, iv + more, rate, paid)

    step = 1e-3
    return {
        "iv": iv,
        "delta": (moved(step) - moved(-step)) / (2 * step),
        "gamma": (moved(step) - 2 * moved() + moved(-step)) / step**2,
        "vega": (moved(more=1e-6) - moved()) / 1e-6 / 100,
        "theta": (moved(later=1e-7) - moved()) / 1e-7 / 365,
    }
