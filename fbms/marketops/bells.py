"""What the calendar asks of a class at any moment."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from fbms.common import clock
from fbms.listings.calendar import Hours, hours_of
from fbms.listings.models import OptionClass


class Due(NamedTuple):
    """What the calendar asks for at one moment. `day` is None outside a trading day, and after its close."""

    today: date
    day: date | None
    open: bool
    holidays: Sequence[date] = ()


class Moment(NamedTuple):
    """An Eastern date and time, and the floor's hours on that day."""

    today: date
    at: time
    hours: Hours | None

    def due(self, own: Hours) -> Due:
        """In a class with these hours of its own."""
        hours = self.hours and self.hours.for_class(own)
        if hours is None or self.at >= hours.closes:
            return Due(self.today, None, open=False)
        return Due(self.today, self.today, open=self.at >= hours.opens)


def moment_at(now: datetime | None) -> Moment:
    local = (now or clock.to_datetime(clock.now())).astimezone(clock.EASTERN)
    return Moment(local.date(), local.time(), hours_of(local.date()))


def hours_by_class(**where: object) -> dict[str, Hours]:
    rows = OptionClass.objects.filter(**where).values_list("underlying", "opens", "closes")
    return {name: Hours(opens, closes) for name, opens, closes in rows}


def seconds_to_the_bell() -> float | None:
    """Until today's next opening or close, in any class."""
    now = clock.to_datetime(clock.now())
    if (floor := hours_of(now.date())) is None:
        return None
    kept = OptionClass.objects.filter(follows_calendar=True).order_by().values_list("opens", "closes")
    times = {at for own in kept.distinct() for at in floor.for_class(Hours(*own)) or ()}
    bells = (datetime.combine(now.date(), at, clock.EASTERN) for at in times)
    return min(((bell - now).total_seconds() for bell in bells if bell > now), default=None)
