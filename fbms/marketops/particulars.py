"""What a series is beyond its symbol: its size, its last day, and what it was before."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from django.db.models import Q

from book.specs import Settlement
from fbms.listings.calendar import BusinessDays
from fbms.listings.customs import usual_spec
from fbms.listings.models import Series, SeriesLink
from fbms.trading import reading


class Particulars(NamedTuple):
    multiplier: int
    deliverable: str
    settlement: Settlement
    last_trading_day: date
    adjusted_from: str | None


def particulars_of(page: Sequence[Series]) -> list[Particulars]:
    """In three queries."""
    states = reading.class_states({series.underlying for series in page})
    last_day, earlier = cache(BusinessDays().last_to_trade), _forerunners([series.symbol for series in page])
    found = []
    for series in page:
        state = states.get(series.underlying)
        spec = (state.roots.get(series.root) if state else None) or usual_spec(series.root, series.underlying)
        size = (spec.multiplier, spec.deliverable(series.underlying))
        last = last_day(series.expiry, spec.settlement)
        found.append(Particulars(*size, spec.settlement, last, earlier.get(series.symbol)))
    return found


def _forerunners(symbols: list[str]) -> dict[str, str | None]:
    """A split gives one series' symbol to another, so the last word on each symbol stands."""
    links = SeriesLink.objects.filter(Q(old__in=symbols) | Q(new__in=symbols))
    words = [
        word
        for adjustment, old, new in links.values_list("adjustment", "old", "new")
        for word in ((adjustment, False, old, ""), (adjustment, True, new, old))
    ]
    return {symbol: before or None for _, _, symbol, before in sorted(words)}
