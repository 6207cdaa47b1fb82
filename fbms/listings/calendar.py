"""When the floor trades: the New York Stock Exchange's calendar, unless an admin has set the day's hours."""

from datetime import date, time
from functools import cache
from typing import NamedTuple

import holidays
from holidays.constants import HALF_DAY, PUBLIC

from fbms.listings.models import USUAL_CLOSE, USUAL_OPEN, DayHours

EARLY_CLOSE = time(13)
_SATURDAY = 5


class Hours(NamedTuple):
    """Eastern times of day."""

    opens: time
    closes: time


def hours_of(day: date) -> Hours | None:
    """None on a day with no trading."""
    override = DayHours.objects.filter(date=day).first()
    if override is None:
        return usual_hours(day)
    return None if override.closed else Hours(override.opens, override.closes)


def usual_hours(day: date) -> Hours | None:
    if day.weekday() >= _SATURDAY or day in _days(PUBLIC, day.year):
        return None
    return Hours(USUAL_OPEN, EARLY_CLOSE if day in _days(HALF_DAY, day.year) else USUAL_CLOSE)


@cache
def _days(category: str, year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("NYSE", years=year, categories=category))
