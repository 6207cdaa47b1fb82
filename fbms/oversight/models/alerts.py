from django.db import models


class Alert(models.Model):
    """Something for a supervisor to look at. Its `kind` and `key` say what, so it is raised only once."""

    kind = models.TextField()
    key = models.TextField()
    message = models.TextField()
    underlying = models.TextField(blank=True)
    firm = models.TextField(blank=True)
    subject = models.TextField(blank=True, help_text="The order, ticket or cross, by its full id.")
    raised_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_alert")]

    def __str__(self) -> str:
        return self.message


class Malfunction(models.Model):
    """A time in which the crowd may trade by voice (PHLX Rule 1000(f)). It has no end while it lasts."""

    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=200)
    declared_by = models.TextField()
    declared_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.reason
