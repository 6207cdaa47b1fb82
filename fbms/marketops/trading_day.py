"""Starts, opens and ends each class's day by the calendar.

It keeps no state of its own: it compares the journal with the clock, and sends what is missing.
"""

import logging
from datetime import date, datetime
from typing import NamedTuple

from django import db
from django.db import connection
from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from book.prices import to_cents
from fbms.common import clock
from fbms.engine.codec import decode_command, decode_events, encode
from fbms.engine.commands import Command, EndDay, Open, StartDay
from fbms.engine.depth import Depth
from fbms.engine.events import ClassState, Rejected
from fbms.listings.calendar import BusinessDays
from fbms.listings.models import Adjustment
from fbms.marketops.bells import Due, Moment, hours_by_class, moment_at
from fbms.marketops.lateness import report_lateness
from fbms.members.actors import SYSTEM
from fbms.members.roles import Role
from fbms.trading import directory, gateway, reading
from fbms.trading.errors import GatewayError
from fbms.trading.models import JournalEntry

logger = logging.getLogger(__name__)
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


class _Milestone(NamedTuple):
    """A class's last start or end of a day, and whether anything was opened after that end."""

    number: int
    kind: str
    sender: str
    opened_since: bool


def keep_days(now: datetime | None = None) -> None:
    """Every class's steps are posted before any is waited for, so a slow lane holds up no other."""
    steps, stuck = _steps(_classes_to_check(moment_at(now)), now)
    report_lateness(steps, stuck, now or clock.to_datetime(clock.now()))
    _send(steps)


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


def _classes_to_check(moment: Moment) -> list[str]:
    """Leaves out those plainly in step, so that a run with nothing to do costs a few queries in all."""
    following = hours_by_class(follows_calendar=True)
    if not following:
        return []
    states, dues = reading.class_states(), {own: moment.due(own) for own in {*following.values()}}
    openings = _refused_openings(moment.today).values_list("underlying", flat=True)
    refused = {*openings} if any(due.open for due in dues.values()) else set()

    def in_step(name: str, due: Due) -> bool:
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
        own_hours = hours_by_class(underlying__in=underlyings)
        # The clock is read last, so that a close which another run has just made never looks early.
        moment = moment_at(now)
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
    underlying: str, state: ClassState | None, last: _Milestone | None, due: Due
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


def _change_of_day(underlying: str, state: ClassState, last: _Milestone | None, due: Due) -> list[Command]:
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


def _send(steps: list[Command]) -> None:
    """Whatever does not happen now is still missing at the next run."""
    try:
        if steps:
            gateway.send(*steps)
    except (gateway.Refused, GatewayError) as error:
        logger.warning("A step of the trading day will be tried again: %s", error)
