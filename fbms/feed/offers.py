"""Offers each unanswered route to the routers again, until one of them answers it."""

from collections.abc import Collection
from typing import Any

from fbms.common import clock
from fbms.members.actors import Actor
from fbms.trading.models import Route
from fbms.trading.visibility import mask

OFFER_SECONDS = 2


def offers_due(underlyings: Collection[str], router: Actor) -> list[dict[str, Any]]:
    """A `routes` message for each of these classes that has routes waiting."""
    sent_before = clock.now() - OFFER_SECONDS * clock.SECOND
    waiting = Route.objects.filter(underlying__in=underlyings, live=True, received_at__lte=sent_before)
    by_class: dict[str, list[Any]] = {}
    for route in waiting.order_by("pk"):
        by_class.setdefault(route.underlying, []).append(mask(route.event, router))
    return [{"type": "routes", "underlying": name, "events": events} for name, events in by_class.items()]
