"""Made-up classes around a date, for a demo with no chain file."""

import calendar
from datetime import date, timedelta
from typing import NamedTuple

import holidays

from book.symbols import Contract, Right
from fbms.practice.marks import model_mark, nearest_first
from fbms.practice.plans import ClassPlan

_WEEKLIES = 3
_MONTHLIES = 3
_STRIKES_EACH_WAY = 10
_RIGHTS: tuple[Right, ...] = ("C", "P")


class _Company(NamedTuple):
    ticker: str
    name: str
    stock_cents: int
    strike_step_mills: int
    volatility: float


_COMPANIES = (
    _Company("ACME", "Acme (simulated)", 101_20, 2_500, 0.32),
    _Company("GIZMO", "Gizmo (simulated)", 248_60, 5_000, 0.27),
    _Company("WIDGT", "Widget (simulated)", 36_35, 1_000, 0.48),
)


def generate_plans(today: date) -> list[ClassPlan]:
    expiries = expiries_after(today)
    return [_plan(company, today, expiries) for company in _COMPANIES]


def expiries_after(today: date) -> list[date]:
    """The next Fridays and third Fridays. One that is a holiday expires the day before."""
    closed = holidays.financial_holidays("NYSE")
    days = (today + timedelta(days=ahead) for ahead in range(1, 32 * (_MONTHLIES + 1)))
    expiry_of = {day: day - timedelta(days=day in closed) for day in days if day.weekday() == calendar.FRIDAY}
    fridays = [friday for friday, expiry in expiry_of.items() if expiry > today]
    third_fridays = [friday for friday in fridays if 15 <= friday.day <= 21]
    return sorted({expiry_of[friday] for friday in (*fridays[:_WEEKLIES], *third_fridays[:_MONTHLIES])})


def _plan(company: _Company, today: date, expiries: list[date]) -> ClassPlan:
    stock, step = company.stock_cents, company.strike_step_mills
    middle = round(stock * 10 / step)
    contracts = (
        Contract(company.ticker, expiry, right, place * step)
        for expiry in expiries
        for place in range(middle - _STRIKES_EACH_WAY, middle + _STRIKES_EACH_WAY + 1)
        for right in _RIGHTS
    )
    marks = {
        contract.symbol: model_mark(contract, today, stock, company.volatility)
        for contract in nearest_first(contracts, stock)
    }
    return ClassPlan(
        underlying=company.ticker,
        name=company.name,
        date=today,
        increments="penny",
        stock=stock,
        marks=marks,
        generated=True,
    )
