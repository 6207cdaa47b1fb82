"""The admin's home page: the checklist until the floor has traded, and then how the floor stands."""

from typing import Any

from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpRequest

from fbms.backoffice import checklist
from fbms.common import clock
from fbms.engine.events import ClassState
from fbms.listings.calendar import Hours, hours_of
from fbms.listings.models import OptionClass, Root, Series
from fbms.marketops.classes import can_end_day, can_open_now
from fbms.members.models import Firm, User
from fbms.trading import reading
from fbms.trading.health import failing_parts
from fbms.trading.models import Archive, Trade

_CLASSES_SHOWN = 50
_FAULTS = {
    "worker": "No matching worker is running, so nothing can trade or be listed.",
    "redis": "Redis does not answer, so nothing can trade or be listed.",
    "disk": "The database's disk is full. Until there is room, only cancels and halts are taken.",
    "jobs": "The scheduled jobs have stopped, so no class opens or closes by itself, and chain files wait.",
    "day": "An opening or a close is overdue.",
}


def add_floor(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    steps = [] if Trade.objects.exists() or Archive.objects.exists() else checklist.steps()
    today = clock.today()
    hours, states = hours_of(today), reading.class_states()
    return context | {
        "title": "Home",
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "steps_done": sum(step.done for step in steps),
        "faults": [text for part in failing_parts() if (text := _FAULTS.get(part))],
        "today": today,
        "hours": hours,
        "classes": _classes(hours, states),
        "unentered": _unentered(states),
        "totals": {
            "Firms": Firm.objects.count(),
            "Active users": User.objects.filter(is_active=True).count(),
            "Classes": OptionClass.objects.count(),
            "Series": Series.objects.filter(listed=True).count(),
        },
    }


def _unentered(states: dict[str, ClassState]) -> list[Root]:
    """The adjusted roots with series listed, whose deliverable nobody has entered."""
    names = [root for state in states.values() for root, spec in state.roots.items() if spec.shares is None]
    listed = Series.objects.filter(
        underlying=OuterRef("option_class__underlying"), root=OuterRef("name"), listed=True
    )
    return [*Root.objects.filter(Exists(listed), name__in=names).order_by("name")]


def _classes(today: Hours | None, states: dict[str, ClassState]) -> list[dict[str, Any]]:
    """Those that nobody can trade come first."""
    in_order = OptionClass.objects.alias(traded=Q(crowd__isnull=False)).order_by("traded", "underlying")
    shown = [*in_order.select_related("crowd")[:_CLASSES_SHOWN]]
    listed = Series.objects.filter(listed=True, underlying__in=[each.underlying for each in shown])
    counts = dict(listed.values_list("underlying").annotate(Count("pk")))
    return [
        {
            "row": each,
            "state": states.get(each.underlying),
            "hours": today and today.for_class(Hours(each.opens, each.closes)),
            "series": counts.get(each.underlying, 0),
            "can_end": can_end_day(each, states.get(each.underlying)),
            "can_open": can_open_now(states.get(each.underlying)),
        }
        for each in shown
    ]
