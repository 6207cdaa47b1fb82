"""House rule: a fill is a break if it has no firm, an unknown clearing number, or a stopped firm.

Each is judged by the firms as they were when it was made, so only a correction or a new split mends it.
"""

from collections.abc import Sequence

from django.db.models import Q, QuerySet

from fbms.members.history import firm_history
from fbms.posttrade.fills import Fill, fills_of
from fbms.posttrade.models import Break
from fbms.trading.models import Trade
from fbms.trail.ledger import entering

_ROWS_AT_ONCE = 1_000


def suspect_among(trades: QuerySet[Trade], since: int, until: int) -> QuerySet[Trade]:
    """Of new trades made between these times, the few that could be breaks."""
    firms = firm_history()
    good, stopped = firms.numbers_good_throughout(since, until), firms.firms_stopped_during(since, until)
    return trades.filter(
        Q(state__regex=f'"clearing":"(?!({"|".join(good)})")')
        | Q(buy_firm__in=["", *stopped]) & ~Q(buy_key="")
        | Q(sell_firm__in=["", *stopped]) & ~Q(sell_key="")
    )


def review(trades: Sequence[Trade]) -> None:
    """Puts these on the list or takes them off it, as they now stand. A complex trade is its first leg."""
    for start in range(0, len(trades), _ROWS_AT_ONCE):
        some = trades[start : start + _ROWS_AT_ONCE]
        broken = {fill.trade.reference: fill.trade for fill in broken_fills(some)}
        found = (
            Break(reference=each.reference, underlying=each.underlying, at=each.at, day=each.day)
            for each in broken.values()
        )
        with entering():
            Break.objects.filter(reference__in={trade.reference for trade in some} - broken.keys()).delete()
            Break.objects.bulk_create(found, ignore_conflicts=True)


def broken_fills(trades: Sequence[Trade]) -> list[Fill]:
    return [fill for fills in fills_of(trades) for fill in fills if fill.faults]


def trades_of(breaks: QuerySet[Break] | Sequence[Break]) -> list[Trade]:
    """Oldest first."""
    references = [each.reference for each in breaks]
    return [*Trade.objects.filter(reference__in=references, leg__lte=1).order_by("at", "pk")]
