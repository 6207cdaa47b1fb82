"""Starts, opens and ends each class's day by the calendar.

It keeps no state of its own: it compares the journal with the clock, and sends what is missing.
"""

import logging
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

from django import db
from django.db import connection
from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from book.prices import to_cents
from fbms.alerts.raising import raise_alert
from fbms.common import clock
from fbms.engine.codec import decode_command, decode_events, encode
from fbms.engine.commands import Command, EndDay, Open, StartDay
from fbms.engine.depth import Depth
from fbms.engine.events import ClassState, Rejected
from fbms.listings.calendar import BusinessDays, Hours, hours_of
from fbms.listings.models import Adjustment, OptionClass
from fbms.members.actors import SYSTEM
from fbms.members.roles import Role
from fbms.trading import directory, gateway, health, reading
from fbms.trading.errors import GatewayError
from fbms.trading.models import JournalEntry

logger = logging.getLogger(__name__)
LATE = timedelta(seconds=10)
_MILESTONES = """
SELECT name, number, kind, sender, kind = 'end_day' AND EXISTS (
    SELECT FROM trading_journalentry WHERE underlying = name AND number > latest.number AND kind = 'open'
)
FROM unnest(%s::text[]) AS name, LATERAL (
    SELECT each.* FROM (VALUES ('start_day'), ('end_day')) AS wanted(kind), LATERAL (
        SELECT number, kind, sender FROM trading_journalentry
        WHERE underlying = name AND kind = wanted.kind AND kind IN ('start_day', 'end_day')
        ORDER BY number DESC LIMIT 1
    ) each ORDER BY number DESC LIMIT 1
) latest
"""


class _Due(NamedTuple):
    """What the calendar asks for at one moment. `day` is None outside a trading day, and after its close."""

    today: date
    day: date | None
    open: bool
    holidays: Sequence[date] = ()


class _Moment(NamedTuple):
    """An Eastern date and time, and the floor's hours on that day."""

    today: date
    at: time
    hours: Hours | None

    def due(self, own: Hours) -> _Due:
        """In a class with these hours of its own."""
        hours = self.hours and self.hours.for_class(own)
        if hours is None or self.at >= hours.closes:
            return _Due(self.today, None, open=False)
        return _Due(self.today, self.today, open=self.at >= hours.opens)


class _Milestone(NamedTuple):
    """A class's last start or end of a day, and whether anything was opened after that end."""

    number: int
    kind: str
    sender: str
    opened_since: bool


def keep_day(option_class: OptionClass, now: datetime | None = None) -> None:
    """Bring one class to where the calendar says it should be."""
    if option_class.follows_calendar:
        _send(_steps([option_class.underlying], now)[0])


def keep_days(now: datetime | None = None) -> None:
    """Every class's steps are posted before any is waited for, so a slow lane holds up no other."""
    steps, stuck = _steps(_classes_to_check(_due_at(now)), now)
    _report_lateness(steps, stuck, now or clock.to_datetime(clock.now()))
    _send(steps)


def seconds_to_the_bell() -> float | None:
    """Until today's next opening or close, in any class."""
    now = clock.to_datetime(clock.now())
    if (floor := hours_of(now.date())) is None:
        return None
    kept = OptionClass.objects.filter(follows_calendar=True).order_by().values_list("opens", "closes")
    times = {at for own in kept.distinct() for at in floor.for_class(Hours(*own)) or ()}
    bells = (datetime.combine(now.date(), at, clock.EASTERN) for at in times)
    return min(((bell - now).total_seconds() for bell in bells if bell > now), default=None)


def start_of_day(underlying: str, day: date) -> StartDay:
    rotation, holidays = draw_rotation(underlying, day), BusinessDays().holidays_after(day)
    return StartDay(underlying=underlying, date=day, rotation=rotation, holidays=holidays)


def day_is_running(underlying: str) -> bool:
    """Whether it has started a day, or been opened, since it last ended one."""
    last = _milestones([underlying]).get(underlying)
    return last is not None and (last.kind == "start_day" or last.opened_since)


def draw_rotation(underlying: str, day: date) -> list[str]:
    """The day's odd-lot order (PHLX Rule 1014), drawn by a keyed hash.

    Nobody can foresee it without the secret key, and two runs at once draw the same order.
    """
    known = directory.current()
    known = known if underlying in known.classes else directory.read()
    makers = [maker.name for maker in known.crowd_members(underlying, Role.MAKER)]
    return sorted(makers, key=lambda name: salted_hmac("odd lots", f"{underlying} {day} {name}").digest())


def _due_at(now: datetime | None) -> _Moment:
    local = (now or clock.to_datetime(clock.now())).astimezone(clock.EASTERN)
    return _Moment(local.date(), local.time(), hours_of(local.date()))


def _own_hours(**where: object) -> dict[str, Hours]:
    rows = OptionClass.objects.filter(**where).values_list("underlying", "opens", "closes")
    return {name: Hours(opens, closes) for name, opens, closes in rows}


def _classes_to_check(moment: _Moment) -> list[str]:
    """Leaves out those plainly in step, so that a run with nothing to do costs a few queries in all."""
    following = _own_hours(follows_calendar=True)
    if not following:
        return []
    states, dues = reading.class_states(), {own: moment.due(own) for own in {*following.values()}}
    openings = _refused_openings(moment.today).values_list("underlying", flat=True)
    refused = {*openings} if any(due.open for due in dues.values()) else set()

    def in_step(name: str, due: _Due) -> bool:
        state = states[name]
        if due.open and name in refused:
            return False
        if due.day is None:
            return state.state == "closed" or state.date is None
        return state.date == due.day and state.state == ("open" if due.open else "pre_open")

    return [name for name, own in following.items() if name in states and not in_step(name, dues[own])]


def _steps(underlyings: list[str], now: datetime | None) -> tuple[list[Command], list[str]]:
    """The commands that these classes are missing, and the classes for which they cannot be worked out."""
    steps: list[Command] = []
    stuck: list[str] = []
    if not underlyings:
        return steps, stuck
    directory.read()
    with reading.one_instant():
        states, milestones = reading.class_states(), _milestones(underlyings)
        own_hours = _own_hours(underlying__in=underlyings)
        # The clock is read last, so that a close which another run has just made never looks early.
        moment = _due_at(now)
    holidays = BusinessDays().holidays_after(moment.today)
    # Orders in the old series must not meet in the opening.
    adjusting = {*Adjustment.objects.due_by(moment.today).values_list("option_class__underlying", flat=True)}
    for name in underlyings:
        try:
            due = moment.due(own_hours[name])
            due = due._replace(open=due.open and name not in adjusting, holidays=holidays)
            wanted = _class_steps(name, states.get(name), milestones.get(name), due)
            steps += [decode_command(encode(step)) for step in wanted]
        except db.OperationalError:
            raise
        except Exception:
            logger.exception("Cannot keep the day of %s", name)
            stuck.append(name)
    return steps, stuck


def _milestones(underlyings: list[str]) -> dict[str, _Milestone]:
    with connection.cursor() as cursor:
        cursor.execute(_MILESTONES, [underlyings])
        return {name: _Milestone(*row) for name, *row in cursor.fetchall()}


def _class_steps(
    underlying: str, state: ClassState | None, last: _Milestone | None, due: _Due
) -> list[Command]:
    if state is None or (state.date and state.date > due.today):
        return []
    steps = _change_of_day(underlying, state, last, due)
    if due.open and (steps or state.state == "pre_open"):
        steps.append(Open(keep_halts=True))
    elif due.open and state.state == "open":
        return [*_openings_to_retry(underlying, due.today)]
    for step in steps:
        # Runs that saw the same journal make the same request, which the lane takes once.
        seen = f"{last.number if last else 0} {due.today} {type(step).__name__}"
        step.underlying, step.request_id = underlying, f"day {underlying} {seen}"
    return steps


def _change_of_day(underlying: str, state: ClassState, last: _Milestone | None, due: _Due) -> list[Command]:
    """House rule: a day ends once. A class that a supervisor opens after that trades until the next day."""
    running = last is not None and last.kind == "start_day"
    if due.day is None:
        return [EndDay(keep_halts=True)] if running else []
    start = StartDay(date=due.day, holidays=[*due.holidays])
    if last and state.date == due.day:
        # If we ended today and its hours are not over, they were extended. An admin's own end stands.
        if running or last.sender != SYSTEM.name:
            return []
        steps: list[Command] = [start]
    else:
        steps = [EndDay(keep_halts=True), start] if running or (last and last.opened_since) else [start]
    start.rotation = draw_rotation(underlying, due.day)
    return steps


def _refused_openings(day: date | None) -> QuerySet[JournalEntry]:
    return JournalEntry.objects.filter(refused="away_crossed", day=day)


def _openings_to_retry(underlying: str, day: date) -> list[Open]:
    refusals = _refused_openings(day).filter(underlying=underlying).values_list("events", flat=True)
    events = [event for text in refusals for event in decode_events(text.encode())]
    symbols = {event.symbol for event in events if isinstance(event, Rejected) and event.symbol}
    return [
        Open(underlying=underlying, symbol=depth.symbol, keep_halts=True)
        for depth in reading.depths_of(symbols)
        if depth.state == "pre_open" and not _away_is_crossed(depth)
    ]


def _away_is_crossed(depth: Depth) -> bool:
    bids = [to_cents(quote.price) for quote in depth.away if quote.side == "buy"]
    asks = [to_cents(quote.price) for quote in depth.away if quote.side == "sell"]
    return bool(bids and asks) and max(bids) > min(asks)


def _report_lateness(steps: list[Command], stuck: list[str], now: datetime) -> None:
    """The health check fails for as long as an opening or a close is overdue."""
    due = [step for step in steps if type(step) is EndDay or (type(step) is Open and not step.symbol)]
    states, hours = reading.class_states() if due else {}, cache(hours_of)
    own_hours = _own_hours(underlying__in={step.underlying for step in due})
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


def _send(steps: list[Command]) -> None:
    """Whatever does not happen now is still missing at the next run."""
    try:
        if steps:
            gateway.send(*steps)
    except (gateway.Refused, GatewayError) as error:
        logger.warning("A step of the trading day will be tried again: %s", error)
