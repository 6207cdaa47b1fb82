from datetime import date, time

from django.core.validators import RegexValidator
from django.db import models

from book.specs import MAX_ALSO_CHARACTERS, Spec
from book.symbols import ROOT_PATTERN, Contract, parse_symbol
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
    opens = models.TimeField(default=USUAL_OPEN, help_text="Eastern time, on an ordinary day.")
    closes = models.TimeField(
        default=USUAL_CLOSE, help_text="A class that closes at 16:15 closes at 13:15 on a half day."
    )

    class Meta:
        ordering = ["underlying"]
        verbose_name = "class"
        verbose_name_plural = "classes"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(opens__lt=models.F("closes")),
                name="class_opens_before_it_closes",
                violation_error_message="The class must open before it closes.",
            )
        ]

    def __str__(self) -> str:
        return self.underlying


class Root(models.Model):
    """Says which class a symbol is in: SPXW is in SPX."""

    name = models.CharField(max_length=6, primary_key=True, validators=[_ticker])
    option_class = models.ForeignKey(OptionClass, models.CASCADE, related_name="roots")

    def __str__(self) -> str:
        return self.name


class Series(models.Model):
    """Written only by the matching worker, from `listed` and `delisted` events.

    One that was listed by mistake, and forgotten, has no `underlying`.
    """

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


class AdjustmentQuerySet(models.QuerySet["Adjustment"]):
    def pending(self) -> "AdjustmentQuerySet":
        return self.filter(status__in=["scheduled", "applying"])

    def due_by(self, day: date) -> "AdjustmentQuerySet":
        return self.pending().filter(effective__lte=day)


class Adjustment(models.Model):
    """A split or a root change: from a date, a root's series give way to new ones.

    `new_shares` are given for each `old_shares`. The fields from `new_root` on describe the new series.
    """

    class Status(models.TextChoices):
        SCHEDULED = "scheduled"
        APPLYING = "applying"
        APPLIED = "applied"
        WITHDRAWN = "withdrawn"
        FAILED = "failed"

    option_class = models.ForeignKey(OptionClass, models.PROTECT, "adjustments", verbose_name="class")
    root = models.CharField(max_length=6)
    effective = models.DateField("from")
    new_shares = models.PositiveIntegerField(default=1)
    old_shares = models.PositiveIntegerField(default=1)
    new_root = models.CharField(max_length=6)
    new_underlying = models.CharField(max_length=6)
    divides_strikes = models.BooleanField(default=False)
    contracts = models.PositiveIntegerField("new contracts for each old", default=1)
    multiplier = models.PositiveIntegerField()
    shares = models.PositiveIntegerField(null=True)
    also = models.CharField(max_length=MAX_ALSO_CHARACTERS, blank=True)
    settlement = models.CharField(max_length=2)
    actor = models.CharField("by", max_length=40)
    status = models.CharField(max_length=10, choices=Status, default=Status.SCHEDULED)
    message = models.TextField(blank=True)

    objects = AdjustmentQuerySet.as_manager()

    class Meta:
        ordering = ["-effective", "-id"]
        verbose_name = "split or root change"
        verbose_name_plural = "splits and root changes"
        constraints = [
            models.UniqueConstraint(
                fields=["root"],
                condition=models.Q(status__in=["scheduled", "applying"]),
                name="one_adjustment_at_a_time",
            )
        ]

    def __str__(self) -> str:
        split = f"splits {self.new_shares} for {self.old_shares}" * (self.new_shares != self.old_shares)
        renamed = f"becomes {self.new_root}" * (self.new_root != self.root)
        return f"{self.root} {' and '.join(filter(None, [split, renamed]))}"

    @property
    def spec(self) -> Spec:
        return Spec(self.multiplier, self.shares, self.also, "am" if self.settlement == "am" else "pm")


class SeriesLink(models.Model):
    """A series and the one that took its place, which starts `halted` if the old one was."""

    adjustment = models.ForeignKey(Adjustment, models.CASCADE, "links")
    old = models.TextField(db_index=True)
    new = models.TextField(db_index=True)
    halted = models.TextField(blank=True, help_text="The reason")

    def __str__(self) -> str:
        return f"{parse_symbol(self.old)} to {parse_symbol(self.new)}"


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
    increments = models.CharField("increments of its new classes", max_length=10, default="standard")
    symbols_by_class = models.JSONField(default=dict)
    listed = models.PositiveIntegerField("series listed", default=0)
    to_list = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-id"]
        verbose_name = "chain file"

    def __str__(self) -> str:
        return self.name
