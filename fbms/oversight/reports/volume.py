"""A trading date's volume by class, crowd, kind of trade, firm and origin. Busted trades are left out."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import (
    Case,
    Count,
    DecimalField,
    F,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    TextField,
    Value,
    When,
)
from django.db.models.functions import Cast
from django.db.models.lookups import GreaterThan

from book.orders import SIDES, SIGN
from book.prices import to_cents
from fbms.common import clock
from fbms.oversight.reports.crowds import crowds_at
from fbms.oversight.wording import words
from fbms.posttrade.archive.spans import in_an_archive
from fbms.posttrade.fills import FLOOR_VENUES, premium_cents
from fbms.trading import reading
from fbms.trading.models import Amendment, JournalEntry, Order, Trade
from fbms.trading.standing import standing_of

AWAY_MARKETS = "(away markets)"
NO_FIRM = "(crowd members with no firm)"
NO_CROWD = "(no crowd)"

_GROUPED_BY = (
    "underlying",
    "venue",
    "is_stock",
    "kind",
    "multiplier",
    "buy_firm",
    "sell_firm",
    "buy_origin",
    "sell_origin",
)
_KIND = Case(
    When(state__contains='"cabinet":true', then=Value("cabinet")),
    When(Q(venue="cross", state__contains='_why":"split price'), then=Value("split")),
    default=F("venue"),
    output_field=TextField(),
)
# The others are acronyms.
_KIND_NAMES = {"cabinet": "Cabinet", "split": "Split price", "away": "Routed away"} | {
    venue: venue.capitalize() for venue in ("book", "opening", "legging", "cross", "verbal")
}

Totals = dict[str, Counter[str]]


def _totals() -> Totals:
    return defaultdict(Counter)


@dataclass
class DayReport:
    """A class or crowd counts each trade once, and a firm or origin its own side. Money is in cents."""

    total: Counter[str] = field(default_factory=Counter)
    by_class: Totals = field(default_factory=_totals)
    by_crowd: Totals = field(default_factory=_totals)
    by_kind: Totals = field(default_factory=_totals)
    pixl_gain: int = 0
    by_firm: Totals = field(default_factory=_totals)
    by_origin: Totals = field(default_factory=_totals)
    corrections: list[Amendment] = field(default_factory=list)
    late_splits: list[Amendment] = field(default_factory=list)
    late_trades: list[Trade] = field(default_factory=list)


def day_report(day: date) -> DayReport:
    with reading.one_instant():
        trades = Trade.objects.filter(day=day).annotate(is_stock=Q(symbol=F("underlying")), kind=_KIND)
        corrections = Amendment.objects.exclude(kind="split").filter(reference__in=trades.values("reference"))
        report = DayReport(corrections=[*corrections.order_by("at", "number")])
        report.late_splits, report.late_trades = _after_the_close(day)
        trades = trades.filter(~in_an_archive())
        report.pixl_gain = _pixl_gain(trades.filter(venue="pixl"))
        crowds = crowds_at(trades.order_by("-pk").values_list("at", flat=True).first() or clock.now())
        for group in _groups(trades, {correction.reference for correction in report.corrections}):
            once = _counted_once(group)
            report.total.update(once)
            report.by_class[group["underlying"]].update(once)
            report.by_crowd[crowds.get(group["underlying"]) or NO_CROWD].update(once)
            report.by_kind[_KIND_NAMES.get(group["kind"]) or group["kind"].upper()].update(once)
            for side in SIDES:
                origin, own = group[f"{side}_origin"], _counted_for(side, once)
                report.by_firm[group[f"{side}_firm"] or (NO_FIRM if origin else AWAY_MARKETS)].update(own)
                report.by_origin[words(origin) or AWAY_MARKETS].update(own)
    return report


def latest_trading_date() -> date | None:
    return Trade.objects.exclude(day=None).order_by("-day").values_list("day", flat=True).first()


def neighbours(day: date) -> tuple[date | None, date | None]:
    """The nearest dates before and after on which anything traded."""
    days = Trade.objects.values_list("day", flat=True)
    return days.filter(day__lt=day).order_by("-day").first(), days.filter(day__gt=day).order_by("day").first()


def _pixl_gain(trades: QuerySet[Any]) -> int:
    """What agency orders gained against their start prices, as their trades now stand."""
    rows = [*trades]
    keys = {key for row in rows for key in (row.buy_key, row.sell_key)}
    orders = (order.event for order in Order.objects.filter(key__in=keys))
    agency = {order.id: order for order in orders if order.contra_id and order.kind == "order"}
    standing, gain = standing_of(rows), 0
    for row in rows:
        order, now = agency.get(row.buy_key) or agency.get(row.sell_key), standing[row.reference]
        if order and not now.busted:
            better = SIGN[order.side] * (to_cents(order.price) - now.price_of(row))
            gain += premium_cents(better * now.quantity_of(row), row.multiplier, False)
    return gain


def _after_the_close(day: date) -> tuple[list[Amendment], list[Trade]]:
    """What else has changed the day's clearing file since its classes closed."""
    earlier = JournalEntry.objects.filter(underlying=OuterRef("underlying"), number__lt=OuterRef("number"))
    started, ended = (
        Subquery(earlier.filter(kind=kind, refused="").order_by("-number").values("number")[:1])
        for kind in ("start_day", "end_day")
    )
    is_late, trades = Q(GreaterThan(ended, started)), Trade.objects.filter(day=day)
    splits = Amendment.objects.filter(kind="split", reference__in=trades.values("reference"))
    reported = trades.filter(venue__in=["verbal", "away"], leg__lte=1)
    return [*splits.filter(is_late | ~Q(day=day)).order_by("at")], [*reported.filter(is_late).order_by("at")]


def _groups(trades: QuerySet[Any], corrected: set[str]) -> Iterator[dict[str, Any]]:
    """The database adds up the trades that stand as made, and each corrected one is a group of its own."""
    exact = DecimalField(max_digits=40, decimal_places=0)
    yield from (
        trades.exclude(reference__in=corrected)
        .values(*_GROUPED_BY)
        .annotate(
            trades=Count("pk", filter=Q(leg__lte=1)),
            size=Sum("quantity"),
            value=Sum(Cast("quantity", exact) * Cast("price", exact)),
        )
    )
    rows = [*trades.filter(reference__in=corrected)]
    standing = standing_of(rows)
    for row in rows:
        if (now := standing[row.reference]).status != "busted":
            sums = {
                "trades": int(row.leg <= 1),
                "size": now.quantity_of(row),
                "value": now.quantity_of(row) * now.price_of(row),
            }
            yield (
                {name: getattr(row, name) for name in _GROUPED_BY}
                | now.columns_of(row, "buy")
                | now.columns_of(row, "sell")
                | sums
            )


def _counted_once(group: dict[str, Any]) -> Counter[str]:
    size, value = group["size"], premium_cents(int(group["value"]), group["multiplier"], group["is_stock"])
    if group["is_stock"]:
        return Counter(trades=group["trades"], shares=size, stock_value=value)
    where = (
        "away" if group["venue"] == "away" else "floor" if group["venue"] in FLOOR_VENUES else "electronic"
    )
    return Counter({"trades": group["trades"], "contracts": size, where: size, "premium": value})


def _counted_for(side: str, once: Counter[str]) -> dict[str, int]:
    return {f"{side}_{name}": once[name] for name in ("contracts", "premium", "shares")}
