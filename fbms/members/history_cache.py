"""A history of members is read once, and again only when its table has changed."""

from collections.abc import Callable
from typing import Generic, TypeVar

from django.db.models import Count, Max

from fbms.members.models import BadgeState, FirmState

History = TypeVar("History")


class CachedHistory(Generic[History]):
    def __init__(self, table: type[BadgeState | FirmState], read: Callable[[], History]) -> None:
        self._table, self._read = table, read
        self._latest: tuple[object, History] | None = None

    def __call__(self) -> History:
        """One short query, unless the table has changed."""
        version = self._table.objects.aggregate(Count("pk"), Max("since"))
        if self._latest is None or self._latest[0] != version:
            self._latest = version, self._read()
        return self._latest[1]
