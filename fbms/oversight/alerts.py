"""What supervisors do with alerts."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fbms.alerts.models import Alert, AlertNote
from fbms.trail.ledger import entering
from fbms.trail.recording import record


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
    with entering():
        Alert.objects.filter(pk=alert.pk).update(**fields)
        AlertNote.objects.create(alert=alert, author=actor, text=note)
    record(actor, action, f"alert {alert.pk} ({alert.title})", after={"note": note})
