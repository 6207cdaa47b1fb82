import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from fbms.common import clock
from fbms.trail.triggers import append_only


class TrailEntry(models.Model):
    """Something a person did outside the journal: a sign-in, or a change to who and what may trade."""

    at = models.BigIntegerField(default=clock.now)
    actor = models.TextField()
    action = models.TextField()
    subject = models.TextField()
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)

    class Meta:
        app_label = "oversight"  # whose migrations make the table
        verbose_name_plural = "trail"
        triggers = append_only()
        indexes = [models.Index(fields=["at"], name="trail_by_time")]

    def __str__(self) -> str:
        return f"{self.actor} {self.action} {self.subject}"


class LedgerEntry(models.Model):
    """What FBMS wrote to a record outside the journal, a class's latest hash, or a seal over all of those.

    `facts` is JSON: a new row whole, the columns that changed, or null for a row that was removed.
    The `number` and `hash` are given a moment later, so that no writer waits for another.
    """

    kind = models.TextField()
    key = models.TextField()
    facts = models.TextField()
    at = models.BigIntegerField(default=clock.now)
    number = models.BigIntegerField(null=True, unique=True)
    hash = models.TextField(db_default="")

    class Meta:
        app_label = "oversight"
        verbose_name_plural = "ledger"
        indexes = [models.Index(fields=["kind", "key", "id"], name="ledger_by_record")]
        triggers = [
            pgtrigger.Protect(name="never_removed", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="chained_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__number__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
