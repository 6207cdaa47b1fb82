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
