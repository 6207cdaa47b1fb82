"""What surveillance remembers between passes, so that it reads each journal row once."""

from django.db import models
from django.db.models import Index, Q


class SurveyCursor(models.Model):
    """The last command surveyed. Lanes commit row ids out of order, but a class's numbers only in order."""

    underlying = models.TextField(primary_key=True)
    number = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.underlying} through {self.number}"


class AccountDay(models.Model):
    """How many orders an account placed in one class on one trading date."""

    pk = models.CompositePrimaryKey("firm", "account", "day", "underlying")
    firm = models.TextField()
    account = models.TextField()
    day = models.DateField()
    underlying = models.TextField()
    orders = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.firm} {self.account} on {self.day}"


class SnapshotTaken(models.Model):
    """`used` is unknown until a cross uses the snapshot or it expires."""

    underlying = models.TextField()
    ticket = models.TextField()
    firm = models.TextField()
    broker = models.TextField()
    day = models.DateField()
    at = models.BigIntegerField()
    used = models.BooleanField(null=True)

    class Meta:
        indexes = [
            Index(fields=["ticket", "id"], name="snapshot_by_ticket"),
            Index(fields=["broker", "day"], name="snapshot_by_broker"),
            Index(fields=["at"], condition=Q(used=None), name="snapshot_undecided"),
        ]

    def __str__(self) -> str:
        return f"snapshot of {self.ticket}"


class AwaitedClearing(models.Model):
    """A side of a floor trade that named no account. The row goes when its time is up."""

    underlying = models.TextField()
    reference = models.TextField()
    side = models.TextField()
    due_at = models.BigIntegerField(db_index=True)

    def __str__(self) -> str:
        return f"{self.side} side of {self.reference}"


class MarkedSeries(models.Model):
    """A series that may be halted or non-firm by itself. Its book says whether it still is."""

    symbol = models.TextField(primary_key=True)
    underlying = models.TextField()

    def __str__(self) -> str:
        return self.symbol
