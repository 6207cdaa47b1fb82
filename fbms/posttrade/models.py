"""The migrations of the app `oversight` make these tables."""

from django.db import models


class Break(models.Model):
    """A trade that cannot clear as it stands. Until it can, its row stays even if its day is archived."""

    reference = models.TextField(primary_key=True)
    underlying = models.TextField()
    at = models.BigIntegerField(db_index=True)
    day = models.DateField(null=True)

    class Meta:
        app_label = "oversight"

    def __str__(self) -> str:
        return self.reference


class ArchivedCost(models.Model):
    """What an order or ticket paid, less what it got, in the archived span that ends at `through`.

    It is in cents of price times quantity, and keeps the average price when the trades have gone.
    """

    pk = models.CompositePrimaryKey("key", "underlying", "through")
    key = models.TextField()
    underlying = models.TextField()
    through = models.BigIntegerField()
    cost = models.DecimalField(max_digits=40, decimal_places=0)

    class Meta:
        app_label = "oversight"

    def __str__(self) -> str:
        return f"{self.key} through {self.through}"


class AwaitedRecount(models.Model):
    """A trade that release 0.1.0 corrected, whose orders and series do not yet show it."""

    reference = models.TextField()
    underlying = models.TextField()
    busted = models.BooleanField()

    class Meta:
        app_label = "oversight"

    def __str__(self) -> str:
        return self.reference
