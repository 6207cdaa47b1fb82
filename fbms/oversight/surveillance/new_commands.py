"""A run of one class's commands that surveillance has not seen yet."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Max, Min, QuerySet

from fbms.common import clock
from fbms.engine.codec import decode_command
from fbms.trading.models import JournalEntry, Trade


class NewCommands:
    def __init__(self, underlying: str, after: int, through: int) -> None:
        self.underlying = underlying
        self._numbers = {"underlying": underlying, "number__gt": after, "number__lte": through}
        by_kind = [*self._entries().values_list("kind").annotate(Min("at"), Max("at"))]
        self._kinds = {kind for kind, _, _ in by_kind}
        self.times = (min(first for _, first, _ in by_kind), max(last for _, _, last in by_kind))

    def taken(self, *kinds: str) -> Iterator[tuple[JournalEntry, Any]]:
        """The entries of these kinds that the rules took, in order, each with its command."""
        return self._read(self._entries().filter(refused=""), kinds)

    def refused(self, *kinds: str) -> Iterator[tuple[JournalEntry, Any]]:
        return self._read(self._entries().exclude(refused=""), kinds)

    def trades(self) -> QuerySet[Trade]:
        """A complex trade by its first leg."""
        return self.legs().filter(leg__lte=1)

    def legs(self) -> QuerySet[Trade]:
        """The times are what finds them by index."""
        return Trade.objects.filter(at__range=self.times, **self._numbers).order_by("pk")

    def _entries(self) -> QuerySet[JournalEntry]:
        return JournalEntry.objects.filter(**self._numbers)

    def _read(
        self, entries: QuerySet[JournalEntry], kinds: tuple[str, ...]
    ) -> Iterator[tuple[JournalEntry, Any]]:
        if not self._kinds.isdisjoint(kinds):
            for entry in entries.filter(kind__in=kinds).defer("events").order_by("number"):
                yield entry, decode_command(entry.command)


def trading_date(entry: JournalEntry) -> date:
    """A class that has never started a day goes by the clock."""
    return entry.day or clock.to_datetime(entry.at).date()
