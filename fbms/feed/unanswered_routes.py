"""Offers each unanswered route to the routers again, until one of them answers it."""

from collections.abc import Collection
from typing import Any

from fbms.members.actors import Actor
from fbms.trading.models import Route
from fbms.trading.visibility import mask

OFFER_SECONDS = 2


class UnansweredRoutes:
    """A route is due once it has been seen waiting twice, which no step of any clock can upset."""

    def __init__(self, router: Actor) -> None:
        self._router = router
        self._seen: set[str] = set()

    def due(self, underlyings: Collection[str]) -> list[dict[str, Any]]:
        """A `routes` message for each class that has routes waiting. Call it every `OFFER_SECONDS`."""
        waiting = [*Route.objects.filter(underlying__in=underlyings, live=True).order_by("pk")]
        by_class: dict[str, list[Any]] = {}
        for route in waiting:
            if route.key in self._seen:
                by_class.setdefault(route.underlying, []).append(mask(route.event, self._router))
        self._seen = {route.key for route in waiting}
        return [{"type": "routes", "underlying": name, "events": events} for name, events in by_class.items()]
