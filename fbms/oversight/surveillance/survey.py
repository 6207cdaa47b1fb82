"""One pass of surveillance: each class's new commands, and then whatever has fallen due."""

import logging
from collections.abc import Collection

from django import db
from django.db import connection, transaction

from fbms.alerts.raising import raise_alert
from fbms.listings.models import OptionClass
from fbms.oversight.models import SurveyCursor
from fbms.oversight.surveillance import (
    accounts,
    clearing,
    errors,
    marks,
    professionals,
    routes,
    snapshots,
    tickets,
    verbals,
)
from fbms.oversight.surveillance.new_commands import NewCommands

logger = logging.getLogger(__name__)

# Per class and pass, so that a class with a backlog does not starve the others.
COMMANDS_PER_PASS = 20_000

# No check reads one of these, unless it names an account or made a trade.
_DULL_KINDS = [
    "quote",
    "away",
    "stock",
    "order",
    "cancel",
    "tick",
    "drop_quotes",
    "list",
    "configure",
    "change_rules",
    "end_day",
]
# Gives each class's last number and time, and how far it is surveyed. One statement, however many classes.
_PASS_OVER_THE_DULL = """
WITH classes AS (
    SELECT name, coalesce(latest.number, 0) AS latest, coalesce(at, 0) AS at,
           coalesce(seen.number, 0) AS surveyed
    FROM unnest(%s::text[]) AS name
    LEFT JOIN LATERAL (
        SELECT number, at FROM trading_journalentry WHERE underlying = name ORDER BY number DESC LIMIT 1
    ) latest ON true
    LEFT JOIN oversight_surveycursor seen ON seen.underlying = name
), passed AS (
    INSERT INTO oversight_surveycursor AS seen (underlying, number)
    SELECT name, latest FROM classes WHERE latest - surveyed BETWEEN 1 AND %s AND NOT EXISTS (
        SELECT FROM trading_journalentry WHERE underlying = name AND number > surveyed AND number <= latest
        AND (kind <> ALL(%s) OR strpos(command, '"account":') > 0 OR strpos(events, '"buyer":') > 0) OFFSET 0
    ) ORDER BY name
    ON CONFLICT (underlying) DO UPDATE SET number = greatest(seen.number, excluded.number)
    RETURNING underlying, number
)
SELECT name, latest, at, coalesce(passed.number, surveyed) FROM classes LEFT JOIN passed ON underlying = name
"""
_CHECKS = (
    *(verbals.check_reports, tickets.check_late_tickets, tickets.check_origin_changes),
    *(clearing.await_details, accounts.check_both_sides, snapshots.follow, professionals.count_orders),
    *(routes.check_results, marks.follow, errors.check_trades, clearing.follow_breaks),
)


def survey(now: int, underlyings: Collection[str] | None = None, wait: bool = False) -> set[str]:
    """Gives the classes that are up to date. Running it twice, or in two workers at once, is harmless.

    It passes over a class that another is surveying, unless told to `wait`.
    """
    if underlyings is None:
        underlyings = [*OptionClass.objects.values_list("underlying", flat=True)]
    with connection.cursor() as cursor:
        cursor.execute(_PASS_OVER_THE_DULL, [[*underlyings], COMMANDS_PER_PASS, _DULL_KINDS])
        classes = cursor.fetchall()
    up_to_date = {
        name
        for name, latest, _, surveyed in classes
        if latest <= surveyed or _survey_class(name, latest, wait)
    }
    # After its clock has stepped back, a class's own time is ahead of ours.
    ahead = {name: at for name, _, at, _ in classes if at > now}
    for at, names in [(now, underlyings), *((at, [name]) for name, at in ahead.items())]:
        routes.check_unanswered(at, names)
        # In a class that is behind, the cross that used a snapshot may not have been read yet.
        snapshots.check_expired(at, up_to_date.intersection(names))
        clearing.check_overdue(at, names)
    return up_to_date


def _survey_class(underlying: str, latest: int, wait: bool) -> bool:
    cursor, _ = SurveyCursor.objects.get_or_create(underlying=underlying)
    try:
        return _advance(underlying, latest, wait)
    except db.OperationalError:
        raise
    except Exception:
        logger.exception("Cannot survey %s after command %d", underlying, cursor.number)
        message = f"{underlying} is not surveyed after command {cursor.number}. The jobs log has the cause."
        raise_alert("surveillance_stuck", str(cursor), message, underlying=underlying)
        return False


@transaction.atomic
def _advance(underlying: str, latest: int, wait: bool) -> bool:
    """The cursor moves in the transaction that raises the alerts, so nothing is missed or counted twice."""
    cursor = (
        SurveyCursor.objects.select_for_update(skip_locked=not wait).filter(underlying=underlying).first()
    )
    if cursor is None:
        return False
    if cursor.number < latest:
        through = min(latest, cursor.number + COMMANDS_PER_PASS)
        unseen = NewCommands(underlying, cursor.number, through)
        for check in _CHECKS:
            check(unseen)
        cursor.number = through
        cursor.save()
    return cursor.number >= latest
