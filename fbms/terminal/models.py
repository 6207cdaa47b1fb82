from django.db import models

from fbms.members.models import User

TICKETS_PER_PAD = 12


class PaperPad(models.Model):
    """Blank paper tickets, printed for a malfunction. No two pads share a number."""

    issued_to = models.ForeignKey(User, models.PROTECT)
    issued_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.numbers[0]} to {self.numbers[-1]}"

    @property
    def numbers(self) -> list[str]:
        first = (self.pk - 1) * TICKETS_PER_PAD + 1
        return [f"P{number:06d}" for number in range(first, first + TICKETS_PER_PAD)]


class QuoteLease(models.Model):
    """A connection whose loss pulls its maker's quotes. `classes` are those it could quote at the start."""

    member = models.TextField()
    firm = models.TextField()
    classes = models.JSONField()
    term = models.DurationField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.member} until {self.expires_at}"
