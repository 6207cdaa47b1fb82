"""Declaring and ending a malfunction, in which the crowd may trade by voice (PHLX Rule 1063(e)(ii))."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from fbms.alerts.models import Malfunction
from fbms.common import clock
from fbms.oversight.surveillance import malfunction_cover, verbals
from fbms.oversight.wording import moment
from fbms.trail.ledger import entering
from fbms.trail.recording import record


def declare(
    reason: str,
    actor: str,
    now: datetime,
    started_at: datetime | None = None,
    ended_at: datetime | None = None,
) -> Malfunction:
    """From now and until further notice, unless the times are given."""
    if ended_at and not started_at:
        raise ValidationError({"started_at": "Say when it started, too."})
    started_at = started_at or now
    _check_times(started_at, ended_at, now)
    if ended_at is None and Malfunction.objects.filter(ended_at=None).exists():
        raise ValidationError("A malfunction has already been declared, and has not ended.")
    with transaction.atomic():
        with entering():
            malfunction = Malfunction.objects.create(
                reason=reason, declared_by=actor, started_at=started_at, ended_at=ended_at
            )
        after = {"reason": reason, "started": moment(started_at), "ended": moment(ended_at)}
        record(actor, "declared", f"malfunction {malfunction.pk}", after=after)
    malfunction_cover.note_covered_alerts(malfunction)
    return malfunction


def end(malfunction: Malfunction, actor: str, now: datetime, ended_at: datetime | None = None) -> None:
    ended_at = ended_at or now
    _check_times(malfunction.started_at, ended_at, now)
    with transaction.atomic():
        with entering():
            ended = Malfunction.objects.filter(pk=malfunction.pk, ended_at=None).update(ended_at=ended_at)
        if not ended:
            raise ValidationError("This malfunction has already been ended.")
        record(actor, "ended", f"malfunction {malfunction.pk}", after={"ended": moment(ended_at)})
        verbals.recheck_grounds(since=clock.to_microseconds(ended_at))


def _check_times(started_at: datetime, ended_at: datetime | None, now: datetime) -> None:
    for name, when in (("started_at", started_at), ("ended_at", ended_at)):
        if when and when > now:
            raise ValidationError({name: "That is in the future. Times are Eastern."})
    if ended_at and ended_at <= started_at:
        raise ValidationError({"ended_at": "The end must come after the start."})
