"""The record of what people do outside the journal."""

from typing import Any

from fbms.trail.ledger import entering
from fbms.trail.models import TrailEntry


def record(
    actor: str,
    action: str,
    subject: str,
    before: dict[str, Any] | None = None,
    after: dict[str, Any] | None = None,
) -> None:
    """Reads as a sentence: `record("kim", "changed", "firm 0123", {"stopped": False}, {"stopped": True})`."""
    with entering():
        TrailEntry.objects.create(actor=actor, action=action, subject=subject, before=before, after=after)
