"""How long a series has left, as seen from its class's trading date."""

from datetime import date, datetime, time

from book.specs import Settlement
from fbms.common import clock
from fbms.listings.calendar import BusinessDays, Hours, hours_of
from fbms.listings.models import USUAL_CLOSE, USUAL_OPEN

_YEAR = 365 * 24 * 3600 * clock.SECOND
_NOON = time(12)


def years_left(expiry: date, settlement: Settlement, trading_date: date, now: int) -> float:
    """To the opening on which an AM series settles, or the close for a PM one. It may be zero or less.

    House rule: a class that trades on another date than today's, as a practice market may, stands still at
    that day's close, or at noon for the series that expire then.
    """
    day = BusinessDays().through(expiry)
    hours = hours_of(day) or Hours(USUAL_OPEN, USUAL_CLOSE)
    if clock.to_datetime(now).date() != trading_date:
        now = _moment(trading_date, _NOON if trading_date >= day else USUAL_CLOSE)
    return (_moment(day, hours.opens if settlement == "am" else hours.closes) - now) / _YEAR


def _moment(day: date, at: time) -> int:
    return clock.to_microseconds(datetime.combine(day, at, clock.EASTERN))
