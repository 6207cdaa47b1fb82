"""When the floor trades: the New York Stock Exchange's calendar, unless an admin has set the day's hours."""

from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

import holidays
from holidays.constants import HALF_DAY, PUBLIC

from book.specs import Settlement
from fbms.listings.models import USUAL_CLOSE, USUAL_OPEN, DayHours

EARLY_CLOSE = time(13)
_SATURDAY = 5
_DAY = timedelta(days=1)
_LAST_MINUTE = time(23, 59)


class Hours(NamedTuple):
    """Eastern times of day."""

    opens: time
    closes: time

    def for_class(self, own: "Hours") -> "Hours | None":
        """House rule: on a day with these hours, a class keeps what its `own` have beyond the usual ones.

        So one that closes at 16:15 closes at 13:15 on a half day. One with shorter hours never exceeds them.
        """
        opens = _moved(self.opens, USUAL_OPEN, own.opens) if own.opens <= USUAL_OPEN else None
        closes = _moved(self.closes, USUAL_CLOSE, own.closes) if own.closes >= USUAL_CLOSE else None
        hours = Hours(opens or max(self.opens, own.opens), closes or min(self.closes, own.closes))
        return hours if hours.opens < hours.closes else None


class BusinessDays:
    """The weekdays on which the floor trades, read once for many questions."""

    def __init__(self) -> None:
        self._closed = dict(DayHours.objects.values_list("date", "closed"))

    def __contains__(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and not self._closed.get(day, usual_hours(day) is None)

    def after(self, day: date) -> date:
        while day < date.max and (day := day + _DAY) not in self:
            pass
        return day

    def through(self, day: date) -> date:
        """The last that is not after `day`."""
        while day not in self:
            day -= _DAY
        return day

    def last_to_trade(self, expiry: date, settlement: Settlement) -> date:
        """A published rule: an AM-settled series last trades on the business day before it settles."""
        settles = self.through(expiry)
        return self.through(settles - _DAY) if settlement == "am" else settles

    def holidays_after(self, day: date) -> list[date]:
        """The closed weekdays before the second business day after it, which is all that an engine needs."""
        days = (day + ahead * _DAY for ahead in range(1, (self.after(self.after(day)) - day).days))
        return [each for each in days if each.weekday() < _SATURDAY and each not in self]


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


def _moved(at: time, usual: time, own: time) -> time:
    """By as much as `own` differs from `usual`, but within the day."""
    day = date(2000, 1, 2)
    moved = datetime.combine(day, at) + (datetime.combine(day, own) - datetime.combine(day, usual))
    return moved.time() if moved.date() == day else time.min if moved.date() < day else _LAST_MINUTE


@cache
def _days(category: str, year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("NYSE", years=year, categories=category))
