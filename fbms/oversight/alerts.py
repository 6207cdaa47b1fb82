"""Raising alerts, and what supervisors do with them."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fbms import clock
from fbms.oversight import trail
from fbms.oversight.models import Alert, AlertNote
from fbms.trading.directory import SYSTEM


def raise_alert(
    kind: str,
    key: str,
    message: str,
    *,
    underlying: str = "",
    firm: str = "",
    subject: str = "",
    trade: str = "",
    happened_at: int | None = None,
) -> None:
    """Raising the same `kind` and `key` again does nothing."""
    alert = Alert(
        kind=kind,
        key=key,
        message=message,
        underlying=underlying,
        firm=firm,
        subject=subject,
        trade=trade,
        happened_at=None if happened_at is None else clock.to_datetime(happened_at),
    )
    Alert.objects.bulk_create([alert], ignore_conflicts=True)


def note_once(alerts: Iterable[Alert], key: str, text: str) -> None:
    """The system's word on what has happened since. It closes nothing: that is a supervisor's call."""
    notes = [AlertNote(alert=alert, key=key, author=SYSTEM.name, text=text) for alert in alerts]
    AlertNote.objects.bulk_create(notes, ignore_conflicts=True)


def open_alerts() -> QuerySet[Alert]:
    return Alert.objects.filter(closed_at=None).order_by("-id")


def assign(alert: Alert, supervisor: str, actor: str) -> None:
    said = f"Assigned to {supervisor}." if supervisor else "Unassigned."
    _change(alert, actor, "assigned", said, assigned_to=supervisor)


def add_note(alert: Alert, text: str, actor: str) -> None:
    _change(alert, actor, "noted", text)


@transaction.atomic
def close(alert: Alert, finding: str, actor: str) -> None:
    _expect(alert, closed=False)
    _change(alert, actor, "closed", f"Closed: {finding}", closed_at=timezone.now())


@transaction.atomic
def reopen(alert: Alert, why: str, actor: str) -> None:
    _expect(alert, closed=True)
    _change(alert, actor, "reopened", f"Reopened: {why}", closed_at=None)


def _expect(alert: Alert, closed: bool) -> None:
    """Another supervisor may have got there first."""
    if bool(Alert.objects.select_for_update().get(pk=alert.pk).closed_at) != closed:
        raise ValidationError(f"This alert is already {'open' if closed else 'closed'}. Add a note instead.")


@transaction.atomic
def _change(alert: Alert, actor: str, action: str, note: str, **fields: object) -> None:
    Alert.objects.filter(pk=alert.pk).update(**fields)
    AlertNote.objects.create(alert=alert, author=actor, text=note)
    trail.record(actor, action, f"alert {alert.pk} ({alert.title})", after={"note": note})
