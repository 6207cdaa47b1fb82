from django.core.validators import RegexValidator
from django.db import models

from book.symbols import ROOT_PATTERN, Contract
from fbms.members.models import Crowd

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
