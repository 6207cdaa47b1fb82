from django.db import models

from fbms.common import clock

_SILENCE_US = 300 * clock.SECOND


class Verification(models.Model):
    """A run of `verify` asked for on the page, with a report for each class that it has finished."""

    requested_by = models.TextField()
    requested_at = models.BigIntegerField(default=clock.now)
    underlying = models.TextField(blank=True, help_text="Empty for every class.")
    against = models.TextField(blank=True, help_text="An earlier export of closing hashes.")
    reports = models.JSONField(default=list)
    heard_at = models.BigIntegerField(default=clock.now)
    finished_at = models.BigIntegerField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"verification {self.pk}"

    @property
    def outcome(self) -> str:
        """`running`, `agrees`, `differs`, or `stopped` if it failed or its worker went silent."""
        if self.error or (not self.finished_at and clock.now() - self.heard_at > _SILENCE_US):
            return "stopped"
        if not self.finished_at:
            return "running"
        return "differs" if any(report["findings"] for report in self.reports) else "agrees"
