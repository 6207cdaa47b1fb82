"""Tells supervisors and the health check of an opening or a close that is overdue."""

from datetime import datetime, timedelta
from functools import cache

from fbms.alerts.raising import raise_alert
from fbms.common import clock
from fbms.engine.commands import Command, EndDay, Open
from fbms.listings.calendar import hours_of
from fbms.marketops.bells import hours_by_class
from fbms.trading import health, reading

LATE = timedelta(seconds=10)


def report_lateness(steps: list[Command], stuck: list[str], now: datetime) -> None:
    """The health check fails for as long as an opening or a close is overdue."""
    due = [step for step in steps if type(step) is EndDay or (type(step) is Open and not step.symbol)]
    states, hours = reading.class_states() if due else {}, cache(hours_of)
    own_hours = hours_by_class(underlying__in={step.underlying for step in due})
    late: dict[tuple[str, datetime], list[str]] = {}
    for step in due:
        # A class that has never had a day has missed nothing.
        if (had := states[step.underlying or ""].date) is None:
            continue
        day = had if type(step) is EndDay else now.astimezone(clock.EASTERN).date()
        if (floor := hours(day)) and (set_hours := floor.for_class(own_hours[step.underlying or ""])):
            what, at = ("close", set_hours.closes) if type(step) is EndDay else ("opening", set_hours.opens)
            if now - (moment := datetime.combine(day, at, clock.EASTERN)) > LATE:
                late.setdefault((what, moment), []).append(step.underlying or "")
    for (what, moment), names in late.items():
        which = names[0] if len(names) == 1 else f"{len(names):,} classes"
        message = (
            f"The {what} of {moment:%F} at {moment:%H:%M} was missed in {which}, and is being caught up."
        )
        raise_alert("day_late", f"{what} {moment:%F %H:%M}", message, underlying=names[0] * (len(names) == 1))
    for name in stuck:
        message = f"{name} cannot be opened or closed on time. The jobs log has the cause."
        raise_alert("day_late", f"{name} {now:%F}", message, underlying=name)
    health.note_part("day", failing=bool(late or stuck))
