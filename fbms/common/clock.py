"""Times are whole microseconds since 1970 UTC inside, and Eastern on screens."""

import time
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
SECOND = 1_000_000

_STEADY_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def now() -> int:
    return time.time_ns() // 1000


def steady() -> int:
    """For measuring how long, on this machine alone: it never steps, and it counts a suspension."""
    return time.clock_gettime_ns(_STEADY_CLOCK) // 1000


def today() -> date:
    return to_datetime(now()).date()


def to_datetime(at: int) -> datetime:
    return (_EPOCH + at * _MICROSECOND).astimezone(EASTERN)


def to_microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND
