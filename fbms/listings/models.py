from datetime import time

from django.core.validators import RegexValidator
from django.db import models

from book.symbols import ROOT_PATTERN, Contract
from fbms.members.models import Crowd

USUAL_OPEN = time(9, 30)
USUAL_CLOSE = time(16)

_ticker = RegexValidator(rf"^{ROOT_PATTERN}\Z", "Use up to 6 capital letters and digits, a letter first.")


class OptionClass(models.Model):
    """Its trading settings belong to the engine: `configure` changes them, and `class_state` shows them."""

    underlying = models.CharField(max_length=6, unique=True, validators=[_ticker])
    name = models.CharField(max_length=100, blank=True)
    crowd = models.ForeignKey(Crowd, models.PROTECT, null=True, blank=True, related_name="classes")
    follows_calendar = models.BooleanField(
        default=True,
        help_text="Starts, opens and ends its day by itself. Otherwise someone sends each command.",
    )

    class Meta:
        ordering = ["underlying"]
        verbose_name = "class"
        verbose_name_plural = "classes"

    def __str__(self) -> str:
        return self.underlying


class Root(models.Model):
    """Says which class a symbol is in: SPXW is in SPX."""

    name = models.CharField(max_length=6, primary_key=True, validators=[_ticker])
    option_class = models.ForeignKey(OptionClass, models.CASCADE, related_name="roots")

    def __str__(self) -> str:
        return self.name


class Series(models.Model):
    """Written only by the matching worker, from `listed` and `delisted` events."""

    symbol = models.TextField(primary_key=True)
    underlying = models.TextField()
    root = models.TextField()
    expiry = models.DateField()
    right = models.TextField(choices=[("C", "Call"), ("P", "Put")])
    strike_mills = models.BigIntegerField()
    listed = models.BooleanField()

    class Meta:
        indexes = [models.Index(fields=["underlying", "expiry"], name="series_by_expiry")]
        verbose_name_plural = "series"

    def __str__(self) -> str:
        return str(self.contract)

    @property
    def contract(self) -> Contract:
        return Contract(self.root, self.expiry, "C" if self.right == "C" else "P", self.strike_mills)


class DayHours(models.Model):
    """An admin's word on one day, for every class that follows the calendar. Times are Eastern."""

    date = models.DateField(unique=True)
    closed = models.BooleanField(default=False, help_text="No trading on this day, whatever the times say.")
    opens = models.TimeField(default=USUAL_OPEN, help_text="Eastern time.")
    closes = models.TimeField(default=USUAL_CLOSE, help_text="Eastern time.")
    reason = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-date"]
        verbose_name = "day's hours"
        verbose_name_plural = "days' hours"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(opens__lt=models.F("closes")),
                name="opens_before_it_closes",
                violation_error_message="The day must open before it closes.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.date}: " + ("closed" if self.closed else f"{self.opens:%H:%M} to {self.closes:%H:%M}")


class SeriesImport(models.Model):
    """A chain file on its way to being listed. It waits here, since its worker may be on another machine."""

    class Status(models.TextChoices):
        READING = "reading"
        UNREADABLE = "unreadable"
        PREVIEWED = "previewed"
        LISTING = "listing"
        LISTED = "listed"
        FAILED = "failed"

    name = models.CharField("file", max_length=255)
    actor = models.CharField("by", max_length=40)
    created_at = models.DateTimeField("uploaded", auto_now_add=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.READING)
    message = models.TextField(blank=True)
    compressed = models.BinaryField(default=b"")
    day_first = models.BooleanField(null=True)
    underlying = models.CharField(max_length=6, blank=True)
    # The admin's word on columns and on adjusted contracts' roots, as `read_chain` takes them.
    answers = models.JSONField(default=dict, db_default={})
    read_attempts = models.PositiveSmallIntegerField(default=0)
    preview = models.JSONField(default=dict)
    symbols_by_class = models.JSONField(default=dict)
    listed = models.PositiveIntegerField("series listed", default=0)
    to_list = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-id"]
        verbose_name = "chain file"

    def __str__(self) -> str:
        return self.name
