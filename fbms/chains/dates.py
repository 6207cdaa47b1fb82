"""Dates in their usual spellings, and whether a file puts the day or the month first."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# Listed options began in 1973, and a symbol has two digits for the year.
_FIRST_YEAR, _LAST_YEAR = 1973, 2099

_MONTH = (
    r"(?P<month>JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?"
    r"|SEP(?:T|TEMBER)?|OCT(?:OBER)?|NOV(?:EMBER)?|DEC(?:EMBER)?)"
)
_DAY = r"(?P<day>[0-9]{1,2})(?:ST|ND|RD|TH)?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2}(?!:))(?![0-9])"
_GAP = r"[-/., ']"
_SPELLINGS = [
    re.compile(rf"(?<![0-9]){pattern}", re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>[0-9]{4})[-/. _](?P<month>[0-9]{1,2})[-/. _](?P<day>[0-9]{1,2})(?![0-9])",
        rf"(?P<year>[0-9]{{4}}){_GAP}?{_MONTH}{_GAP}?{_DAY}(?![0-9])",
        rf"{_DAY}{_GAP}{{0,2}}{_MONTH}{_GAP}{{0,3}}{_YEAR}",
        rf"\b{_MONTH}{_GAP}{{0,2}}{_DAY}{_GAP}{{1,3}}{_YEAR}",
        rf"(?P<first>[0-9]{{1,2}})(?P<gap>[-/.]) ?(?P<second>[0-9]{{1,2}})(?P=gap) ?{_YEAR}",
    )
]
_WITHOUT_YEAR = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (rf"{_MONTH}{_GAP}{{0,2}}{_DAY}", rf"{_DAY}{_GAP}?{_MONTH}")
]
_COUNT = re.compile(r"([0-9]{5,19})(?:[.,][0-9]+|[ T][0-9:]{4,8}.{0,20})?")


class Written(NamedTuple):
    """A date as written. The two readings differ only for the likes of 01/02/2027."""

    month_first: date | None
    day_first: date | None
    text: str
    # 27-01-15 may also have its year first, so it proves nothing and is never read unasked.
    doubtful: bool = False

    def read(self, day_first: bool | None) -> date | None:
        """None if the date does not fit that order, or needs one and has none."""
        if day_first is not None:
            return self.day_first if day_first else self.month_first
        if self.doubtful:
            return None
        if self.month_first and self.day_first and self.month_first != self.day_first:
            # Nobody writes the month first with dots.
            return self.day_first if "." in self.text else None
        return self.month_first or self.day_first


def parse_date(cell: str) -> Written | None:
    """The date in a cell, whatever weekday, time or remark goes with it."""
    if count := _COUNT.fullmatch(cell):
        day = _counted(count[1])
        return Written(day, day, cell) if day else None
    return find_date(cell) if len(cell) <= 80 else None


def find_date(text: str) -> Written | None:
    matches = [found for spelling in _SPELLINGS if (found := spelling.search(text))]
    if not matches:
        return None
    found = min(matches, key=re.Match.start)
    parts = found.groupdict()
    year = int(parts["year"])
    if "month" in parts:
        day = _date(year, _month(parts["month"]), int(parts["day"]))
        return Written(day, day, found[0]) if day else None
    first, second = int(parts["first"]), int(parts["second"])
    month_first, day_first = _date(year, first, second), _date(year, second, first)
    doubtful = parts["gap"] == "-" and year < 100 and _date(first, second, year) is not None
    return Written(month_first, day_first, found[0], doubtful) if month_first or day_first else None


def month_and_day(cell: str) -> tuple[int, int] | None:
    """For the likes of Jan 17, whose year is in a heading above."""
    for spelling in _WITHOUT_YEAR:
        if found := spelling.fullmatch(cell):
            return _month(found["month"]), int(found["day"])
    return None


def proven_day_first(cells: Iterable[str]) -> bool | None:
    """The order that the cells prove, as 17/01/2027 does. None if they prove neither or both."""
    proven = {
        written.month_first is None
        for cell in set(cells)
        if (written := parse_date(cell)) and not written.doubtful
        if not (written.month_first and written.day_first)
    }
    return proven.pop() if len(proven) == 1 else None


def third_friday(year: int, month: int) -> date:
    fifteenth = date(year, month, 15)
    return fifteenth + timedelta((4 - fifteenth.weekday()) % 7)


def _counted(digits: str) -> date | None:
    """A spreadsheet's day number, yymmdd, yyyymmdd, or Unix time in seconds or finer."""
    number = int(digits)
    match len(digits):
        case 5 if 30_000 <= number < 73_000:
            return date(1899, 12, 30) + timedelta(number)
        case 6 | 8:
            return _date(number // 10_000, number // 100 % 100, number % 100)
        case 10 | 13 | 16 | 19:
            day = date(1970, 1, 1) + timedelta(seconds=int(digits[:10]))
            return _date(day.year, day.month, day.day)
    return None


def _month(text: str) -> int:
    return int(text) if text.isdigit() else MONTHS.index(text[:3].upper()) + 1


def _date(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 1900 if year >= _FIRST_YEAR % 100 else 2000
    try:
        return date(year, month, day) if _FIRST_YEAR <= year <= _LAST_YEAR else None
    except ValueError:
        return None
