"""The floor at a glance. It reads only what is open, so it costs the same however long the history."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Count, Model, Q

from fbms import clock
from fbms.listings.models import OptionClass
from fbms.members.models import Firm
from fbms.oversight.alerts import open_alerts
from fbms.oversight.control.marks import marked_series
from fbms.oversight.models import Malfunction
from fbms.oversight.models.alerts import URGENT_KINDS
from fbms.oversight.surveillance.routes import ANSWER_DUE
from fbms.trading import health, reading
from fbms.trading.models import Order, Route, Ticket

_PARTS = {"database": "Database", "redis": "Redis", "worker": "Matching"}
_NEEDS_ATTENTION_FIRST = ("halted", "pre_open", "open", "closed")
_ALERTS_SHOWN = 6
_ROUTES_SHOWN = 10
_SERIES_SHOWN = 50


def floor_at_a_glance(now: int) -> dict[str, Any]:
    failing, states = health.failing_parts(), reading.class_states()
    marked, routes = marked_series(states), Route.objects.filter(live=True).order_by("received_at")
    classes = [
        {"listing": listing, "now": states[listing.underlying], **work}
        for listing, work in _with_open_work(
            OptionClass.objects.filter(underlying__in=states).select_related("crowd"),
            "underlying",
            "underlying",
        )
    ]
    urgent_first = open_alerts().alias(first=Q(kind__in=URGENT_KINDS)).order_by("-first", "-id")
    return {
        "parts": [(label, part not in failing) for part, label in _PARTS.items()],
        "malfunction": Malfunction.objects.filter(ended_at=None).last(),
        "past_malfunctions": Malfunction.objects.over_today(clock.to_datetime(now)),
        "classes": sorted(classes, key=lambda row: _NEEDS_ATTENTION_FIRST.index(row["now"].state)),
        "open_count": sum(row["now"].state == "open" for row in classes),
        "firms": [
            {"firm": firm, **work}
            for firm, work in _with_open_work(Firm.objects.order_by("-stopped", "code"), "firm", "code")
        ],
        "marked": marked[:_SERIES_SHOWN],
        "marked_count": len(marked),
        "alerts": urgent_first[:_ALERTS_SHOWN],
        "alert_count": open_alerts().count(),
        "routes": routes[:_ROUTES_SHOWN],
        "route_count": routes.count(),
        "overdue_before": now - ANSWER_DUE,
    }


def _with_open_work(owners: Iterable[Model], column: str, name: str) -> Iterator[tuple[Any, dict[str, int]]]:
    """Each owner with the count of its open orders and tickets, whose `column` holds the owner's `name`."""
    orders, tickets = (
        dict(model.objects.filter(live=True).values_list(column).annotate(Count("pk")))
        for model in (Order, Ticket)
    )
    for owner in owners:
        key = getattr(owner, name)
        yield owner, {"orders": orders.get(key, 0), "tickets": tickets.get(key, 0)}
