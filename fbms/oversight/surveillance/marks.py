"""Finds the series that are halted or non-firm by themselves, without reading every book each time."""

from collections.abc import Collection

from django.db.models import QuerySet

from fbms.engine.depth import Depth
from fbms.engine.events import ClassState
from fbms.listings.models import Series
from fbms.oversight.models import MarkedSeries
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.trading import reading


def mark(underlying: str, symbols: Collection[str]) -> None:
    rows = [MarkedSeries(symbol=symbol, underlying=underlying) for symbol in symbols]
    MarkedSeries.objects.bulk_create(rows, ignore_conflicts=True)


def follow(unseen: NewCommands) -> None:
    """Programs halt series too, and a series whose away market is crossed is left behind by an opening."""
    underlying = unseen.underlying
    changes = [*unseen.taken("halt", "non_firm", "open", "start_day")]
    refused = [*unseen.refused("open")]
    if not (changes or refused):
        return
    marked = MarkedSeries.objects.filter(underlying=underlying)
    suspects = {*marked.values_list("symbol", flat=True)}
    suspects.update(getattr(command, "symbol", None) or "" for _, command in changes + refused)
    if any(command.symbol is None for _, command in refused):
        suspects.update(_listed().filter(underlying=underlying).values_list("symbol", flat=True))
    state = reading.class_state(underlying)
    apart = [depth.symbol for depth in reading.depths_of(suspects) if _stands_apart(depth, state)]
    marked.exclude(symbol__in=apart).delete()
    mark(underlying, apart)


def marked_series(states: dict[str, ClassState]) -> list[Depth]:
    listed = _listed().filter(symbol__in=MarkedSeries.objects.values("symbol"))
    classes = dict(listed.order_by("symbol").values_list("symbol", "underlying"))
    return [
        depth
        for depth in reading.depths_of(classes)
        if _stands_apart(depth, states.get(classes[depth.symbol]))
    ]


def _stands_apart(depth: Depth, of_class: ClassState | None) -> bool:
    return depth.non_firm or of_class is None or depth.state != of_class.state


def _listed() -> QuerySet[Series]:
    return Series.objects.filter(listed=True)
