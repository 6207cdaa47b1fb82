"""Which crowd each class was in at a past moment, found by undoing the trail's later changes."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q

from fbms.listings.models import OptionClass
from fbms.trail.models import TrailEntry

_MOVED = Q(subject__startswith="class ", before__has_key="crowd")
_RENAMED = Q(subject__startswith="crowd ", before__has_key="name")


def crowds_at(at: int) -> dict[str, str | None]:
    crowds: dict[str, str | None] = dict(OptionClass.objects.values_list("underlying", "crowd__name"))
    changes = TrailEntry.objects.filter(_MOVED | _RENAMED, action="changed", at__gt=at).order_by("-at", "-pk")
    rows: Iterable[Any] = changes.values_list("subject", "before", "after")
    for subject, before, after in rows:
        if subject.startswith("class "):
            crowds[subject.removeprefix("class ")] = before["crowd"]
        else:
            crowds |= {name: before["name"] for name, crowd in crowds.items() if crowd == after["name"]}
    return crowds
