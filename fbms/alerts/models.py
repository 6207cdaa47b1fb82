"""The migrations of the app `oversight` make these tables."""

from datetime import datetime, time

from django.db import models
from django.db.models import Index, Q, UniqueConstraint

from fbms.common import clock

_TITLES = {
    "verbal_flagged": "Verbal trade flagged",
    "verbal_unexcused": "Verbal outside a malfunction",
    "verbal_off_market": "Verbal against the market",
    "late_clearing": "Late clearing details",
    "same_account": "Same account on both sides",
    "professional_near": "Nearing professional",
    "professional": "Professional marked customer",
    "set_aside": "Command set aside",
    "adjustment_failed": "Split or root change not applied",
    "fix_not_reported": "Not reported over FIX",
    "day_late": "Late opening or close",
}
# Until someone acts on one of these, an order, a class or the floor is stuck, or soon will be.
URGENT_KINDS = (
    *("route_unanswered", "bad_route_result"),
    *("class_rebuilt", "class_stopped", "set_aside", "surveillance_stuck", "adjustment_failed"),
    *("commits_lost", "jobs_stopped", "day_late", "disk_low", "disk_full", "fix_not_reported"),
)


def title_of(kind: str) -> str:
    return _TITLES.get(kind) or kind.replace("_", " ").capitalize()


class Alert(models.Model):
    """Something for a supervisor to look at. Its `kind` and `key` say what, so it is raised only once."""

    kind = models.TextField()
    key = models.TextField()
    message = models.TextField()
    underlying = models.TextField(blank=True)
    firm = models.TextField(blank=True)
    subject = models.TextField(blank=True, help_text="The order, ticket or cross, by its full id.")
    trade = models.TextField(blank=True, help_text="The trade's reference.")
    happened_at = models.DateTimeField(
        null=True, blank=True, help_text="Kept if a malfunction may excuse it."
    )
    raised_at = models.DateTimeField(auto_now_add=True)
    assigned_to = models.TextField(blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        app_label = "oversight"
        constraints = [UniqueConstraint(fields=["kind", "key"], name="one_alert")]
        indexes = [
            Index(fields=["id"], condition=Q(closed_at=None), name="alerts_open"),
            Index(fields=["subject"], name="alerts_by_subject"),
            Index(fields=["trade"], name="alerts_by_trade"),
            Index(fields=["happened_at"], condition=Q(happened_at__isnull=False), name="alerts_excusable"),
        ]

    def __str__(self) -> str:
        return self.message

    @property
    def title(self) -> str:
        return title_of(self.kind)

    @property
    def urgent(self) -> bool:
        return self.kind in URGENT_KINDS


class AlertNote(models.Model):
    """A line in an alert's history. The system's have a `key`, so that each is written only once."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="notes")
    key = models.TextField(blank=True)
    author = models.TextField()
    text = models.TextField()
    written_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        app_label = "oversight"
        ordering = ["id"]
        constraints = [UniqueConstraint(fields=["alert", "key"], condition=~Q(key=""), name="one_note")]

    def __str__(self) -> str:
        return self.text


class MalfunctionQuerySet(models.QuerySet["Malfunction"]):
    def covering(self, moment: datetime) -> "MalfunctionQuerySet":
        return self.filter(Q(ended_at=None) | Q(ended_at__gt=moment), started_at__lte=moment)

    def over_today(self, now: datetime) -> "MalfunctionQuerySet":
        """Those that ended today, or that were declared today after the fact."""
        midnight = datetime.combine(now.astimezone(clock.EASTERN), time(), clock.EASTERN)
        today = Q(ended_at__gte=midnight) | Q(declared_at__gte=midnight)
        return self.filter(today, ended_at__lte=now).order_by("started_at")


class Malfunction(models.Model):
    """A time in which the crowd may trade by voice (PHLX Rule 1063(e)(ii)). It has no end while it lasts."""

    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=200)
    declared_by = models.TextField()
    declared_at = models.DateTimeField(auto_now_add=True)

    objects = MalfunctionQuerySet.as_manager()

    class Meta:
        app_label = "oversight"

    def __str__(self) -> str:
        return self.reason
