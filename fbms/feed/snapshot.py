"""A class as one user sees it at one number: the same events and books that updates carry."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from fbms.engine.depth import Depth
from fbms.feed.past_auctions import past_auctions
from fbms.listings.models import Series
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading import models, reading
from fbms.trading.standing import reassigned_to
from fbms.trading.visibility import mask, mask_depth

# Everything still open is sent. Of what has finished today, only the latest; the REST API has the rest.
FINISHED_SHOWN = 500
TAPE_SHOWN = 60
STRATEGIES_SHOWN = 500
# Named, so that the index passes over the years of makers' answers.
_STANDING_CONDITIONS = ("class_state", "stock_state", "maker_state", "auction", "announced")


class Interest(NamedTuple):
    """The series of a class whose books to send: those with these expiries, and these besides."""

    underlying: str
    expiries: list[date]
    symbols: list[str]


def take_snapshot(interest: Interest, viewer: Actor) -> tuple[dict[str, Any], reading.Head]:
    underlying = interest.underlying
    with reading.one_instant():
        head = reading.head_of(underlying)
        state = reading.class_state(underlying)
        day = state.date if state else None
        records = sorted(_records(underlying, day, viewer), key=_in_order)
        listed = Series.objects.filter(underlying=underlying, listed=True)
        seen = (mask(row.event, viewer, getattr(row, "reference", "")) for row in records)
        snapshot = {
            "type": "snapshot",
            "underlying": underlying,
            "number": head.number,
            "symbols": [*listed.order_by("symbol").values_list("symbol", flat=True)],
            "events": [event for event in seen if event],
            "books": _books([*_watched(interest), *_strategies(underlying)], head.number, viewer),
        }
        if viewer.role in (Role.BROKER, Role.CLERK):
            # Apart from the events, so that no program answers an auction that is over.
            snapshot["past_auctions"] = past_auctions(underlying, day, viewer)
    return snapshot, head


def take_books(interest: Interest, viewer: Actor) -> dict[str, Any]:
    with reading.one_instant():
        number = reading.head_of(interest.underlying).number
        books = series_books(interest, number, viewer)
    return {"type": "books", "underlying": interest.underlying, "number": number, "books": books}


def series_books(interest: Interest, number: int, viewer: Actor) -> list[Depth]:
    return _books(_watched(interest), number, viewer)


def _records(underlying: str, day: date | None, viewer: Actor) -> Iterator[models.Record]:
    conditions = models.Condition.objects.filter(underlying=underlying, live=True)
    yield from conditions.filter(kind__in=_STANDING_CONDITIONS)
    yield from conditions.filter(kind="responded", day=day)
    for model in (models.Order, models.Ticket, models.Cross, models.Route):
        rows: QuerySet = model.objects.filter(underlying=underlying)
        if viewer.firm:
            rows = rows.filter(firm=viewer.firm)
        elif viewer.role != Role.SUPERVISOR and (viewer.role, model) != (Role.ROUTER, models.Route):
            continue
        yield from rows.filter(live=True)
        yield from rows.filter(live=False, day=day).order_by("-pk")[:FINISHED_SHOWN]
    trades = models.Trade.objects.filter(underlying=underlying, day=day, leg__lte=1).order_by("-pk")
    shown = {trade.reference: trade for trade in trades[:TAPE_SHOWN]}
    for side in ("buy_firm", "sell_firm") if viewer.firm else ():
        shown |= {trade.reference: trade for trade in trades.filter(**{side: viewer.firm})[:FINISHED_SHOWN]}
    if viewer.firm and (given := reassigned_to(viewer.firm, underlying=underlying, day=day)):
        shown |= {trade.reference: trade for trade in trades.filter(reference__in=given)}
    yield from shown.values()
    yield from models.Amendment.objects.filter(reference__in=shown)


def _in_order(record: models.Record) -> tuple[int, int]:
    return record.number, record.pk


def _watched(interest: Interest) -> list[str]:
    wanted = Q(expiry__in=interest.expiries) | Q(symbol__in=interest.symbols)
    series = Series.objects.filter(wanted, underlying=interest.underlying, listed=True)
    return [*series.values_list("symbol", flat=True)]


def _strategies(underlying: str) -> set[str]:
    orders = models.Order.objects.filter(underlying=underlying, live=True, symbol__contains="*")
    return set(orders.order_by("-pk").values_list("symbol", flat=True)[:STRATEGIES_SHOWN])


def _books(symbols: list[str], number: int, viewer: Actor) -> list[Depth]:
    return [mask_depth(depth, viewer) for depth in reading.depths_of(symbols, number)]
