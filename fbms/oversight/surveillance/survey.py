"""One pass of surveillance: each class's new commands, and then whatever has fallen due."""

import logging
from collections.abc import Collection

from django import db
from django.db import transaction

from fbms.alerts.raising import raise_alert
from fbms.listings.models import OptionClass
from fbms.oversight.models import SurveyCursor
from fbms.oversight.surveillance import (
    accounts,
    clearing,
    marks,
    professionals,
    routes,
    snapshots,
    tickets,
    verbals,
)
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.trading import reading

logger = logging.getLogger(__name__)

# Per class and pass, so that a class with a backlog does not starve the others.
COMMANDS_PER_PASS = 20_000

_CHECKS = (
    *(verbals.check_reports, tickets.check_late_tickets, tickets.check_origin_changes),
    *(clearing.await_details, accounts.check_both_sides, snapshots.follow, professionals.count_orders),
    *(routes.check_results, marks.follow),
)


def survey(now: int, underlyings: Collection[str] | None = None) -> set[str]:
    """Gives the classes that are up to date. Running it twice, or in two workers at once, is harmless."""
    if underlyings is None:
        underlyings = [*OptionClass.objects.values_list("underlying", flat=True)]
    surveyed = dict(SurveyCursor.objects.values_list("underlying", "number"))
    up_to_date = {
        underlying
        for underlying, latest in reading.latest_numbers(underlyings).items()
        if latest <= surveyed.get(underlying, 0) or _survey_class(underlying, latest)
    }
    routes.check_unanswered(now, underlyings)
    # In a class that is behind, the cross that used a snapshot may not have been read yet.
    snapshots.check_expired(now, up_to_date)
    clearing.check_overdue(now, underlyings)
    return up_to_date


def _survey_class(underlying: str, latest: int) -> bool:
    cursor, _ = SurveyCursor.objects.get_or_create(underlying=underlying)
    try:
        return _advance(underlying, latest)
    except db.OperationalError:
        raise
    except Exception:
        logger.exception("Cannot survey %s after command %d", underlying, cursor.number)
        message = f"{underlying} is not surveyed after command {cursor.number}. The jobs log has the cause."
        raise_alert("surveillance_stuck", str(cursor), message, underlying=underlying)
        return False


@transaction.atomic
def _advance(underlying: str, latest: int) -> bool:
    """The cursor moves in the transaction that raises the alerts, so nothing is missed or counted twice."""
    cursor = SurveyCursor.objects.select_for_update(skip_locked=True).filter(underlying=underlying).first()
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
