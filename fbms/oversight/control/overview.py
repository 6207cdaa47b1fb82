"""The overview of the floor. It reads only what is open, so it costs the same however long the history."""

from collections.abc import Collection
from typing import Any

from django.db.models import Count, Q

from fbms.alerts.models import URGENT_KINDS, Malfunction
from fbms.common import clock
from fbms.engine.events import ClassState
from fbms.listings.models import OptionClass
from fbms.members.models import Firm
from fbms.oversight.alerts import open_alerts
from fbms.oversight.surveillance.marks import marked_series
from fbms.oversight.surveillance.routes import ANSWER_DUE
from fbms.posttrade.models import Break
from fbms.trading import health, reading
from fbms.trading.models import Order, Route, Ticket

_PARTS = {"database": "Database", "redis": "Redis", "worker": "Matching"}
_BANNERS = {
    "disk": "The database's disk is full. Until there is room, only cancels and halts are taken.",
    "jobs": "The scheduled jobs have stopped, so no surveillance is running.",
    "day": "An opening or a close is overdue.",
}
_NEEDS_ATTENTION_FIRST = ("halted", "pre_open", "open", "closed")
_ALERTS_SHOWN = 6
_ROUTES_SHOWN = 10
_ROWS_SHOWN = 50


def floor_overview(now: int, find: str = "") -> dict[str, Any]:
    """Of the classes and firms it lists those whose code starts with `find`."""
    failing, states = health.failing_parts(), reading.class_states()
    marked, routes = marked_series(states), Route.objects.filter(live=True).order_by("received_at")
    names = sorted(
        (name for name in states if name.startswith(find)),
        key=lambda name: (_NEEDS_ATTENTION_FIRST.index(states[name].state), name),
    )
    firms = Firm.objects.filter(code__startswith=find).order_by("-stopped", "code")
    urgent_first = open_alerts().alias(first=Q(kind__in=URGENT_KINDS)).order_by("-first", "-id")
    return {
        "parts": [(label, part not in failing) for part, label in _PARTS.items()],
        "faults": [_BANNERS[part] for part in failing if part in _BANNERS],
        "malfunction": Malfunction.objects.filter(ended_at=None).last(),
        "past_malfunctions": Malfunction.objects.over_today(clock.to_datetime(now)),
        "classes": _class_rows({name: states[name] for name in names[:_ROWS_SHOWN]}),
        "classes_found": len(names),
        "class_count": len(states),
        "open_count": sum(each.state == "open" for each in states.values()),
        "firms": _firm_rows([*firms[:_ROWS_SHOWN]]),
        "firms_found": firms.count(),
        "marked": marked[:_ROWS_SHOWN],
        "marked_count": len(marked),
        "alerts": urgent_first[:_ALERTS_SHOWN],
        "alert_count": open_alerts().count(),
        "break_count": Break.objects.count(),
        "routes": routes[:_ROUTES_SHOWN],
        "route_count": routes.count(),
        "overdue_before": now - ANSWER_DUE,
    }


def _class_rows(states: dict[str, ClassState]) -> list[dict[str, Any]]:
    crowds = dict(OptionClass.objects.filter(underlying__in=states).values_list("underlying", "crowd__name"))
    work = _open_work("underlying", states)
    return [{"name": name, "crowd": crowds.get(name), "now": states[name], **work[name]} for name in states]


def _firm_rows(firms: list[Firm]) -> list[dict[str, Any]]:
    work = _open_work("firm", [firm.code for firm in firms])
    return [{"firm": firm, **work[firm.code]} for firm in firms]


def _open_work(column: str, owners: Collection[str]) -> dict[str, dict[str, int]]:
    """How many orders and tickets each class or firm has open."""
    theirs = {"live": True, f"{column}__in": owners}
    orders, tickets = (
        dict(model.objects.filter(**theirs).values_list(column).annotate(Count("pk")))
        for model in (Order, Ticket)
    )
    return {owner: {"orders": orders.get(owner, 0), "tickets": tickets.get(owner, 0)} for owner in owners}
