"""Raising an alert, and adding to one."""

from collections.abc import Iterable

from fbms.alerts.models import Alert, AlertNote
from fbms.common import clock
from fbms.members.actors import SYSTEM
from fbms.trail.ledger import entering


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
    with entering():
        Alert.objects.bulk_create([alert], ignore_conflicts=True)


def note_once(alerts: Iterable[Alert], key: str, text: str) -> None:
    """The system's word on what has happened since. It closes nothing: that is a supervisor's call."""
    notes = [AlertNote(alert=alert, key=key, author=SYSTEM.name, text=text) for alert in alerts]
    if notes:
        with entering():
            AlertNote.objects.bulk_create(notes, ignore_conflicts=True)
