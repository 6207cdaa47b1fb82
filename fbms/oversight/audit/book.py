"""A series' or strategy's book at an instant, with the changes around it."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Max, Min, QuerySet

from auctions.strategy import is_strategy, symbols_in
from book.prices import to_cents
from fbms.engine.depth import Depth
from fbms.listings.models import Series
from fbms.trading.models import BookState, JournalEntry, Trade
from fbms.trading.reading import decode_restated, depths_of, next_book

CHANGES_CHARTED = 80
_MOST_PRINTS = 2_000


class Print(NamedTuple):
    reference: str
    quantity: int
    price: int


class Change(NamedTuple):
    """The book after a command, and what that command traded in it."""

    number: int
    at: int
    depth: Depth
    prints: list[Print]


class Instant(NamedTuple):
    """`changes` are oldest first, and the one at `place` stood at the instant: -1 if none yet did."""

    changes: list[Change]
    place: int

    @property
    def current(self) -> Change | None:
        return self.changes[self.place] if self.place >= 0 else None

    @property
    def previous(self) -> Change | None:
        return self.changes[self.place - 1] if self.place > 0 else None

    @property
    def next(self) -> Change | None:
        return self.changes[self.place + 1] if self.place + 1 < len(self.changes) else None


def book_after(symbol: str, number: int) -> Instant:
    own = BookState.objects.filter(symbol=symbol)
    # A series' own row stands in place of its class's.
    rows = _around(_class_rows(symbol, own), number) | _around(own, number)
    earlier = sorted(each for each in rows if each <= number)[-CHANGES_CHARTED:]
    later = sorted(each for each in rows if each > number)
    later = later[: max(CHANGES_CHARTED // 2, CHANGES_CHARTED - len(earlier))]
    earlier = earlier[max(len(earlier) + len(later) - CHANGES_CHARTED, 0) :]
    shown = [rows[each] for each in (*earlier, *later)]
    prints = _prints(symbol, shown[0].at, shown[-1].at) if shown else {}
    changes: list[Change] = []
    for row in shown:
        if not changes:
            [depth] = depths_of([symbol], row.number)
        elif row.symbol == symbol:
            depth = next_book(depth, row.depth)
        else:
            depth = decode_restated(row.depth).applied_to(depth)
        changes.append(Change(row.number, row.at, depth, prints.get(row.number, [])))
    return Instant(changes, len(earlier) - 1)


def _around(rows: QuerySet[BookState], number: int) -> dict[int, BookState]:
    earlier = rows.filter(number__lte=number).order_by("-number")[:CHANGES_CHARTED]
    later = rows.filter(number__gt=number).order_by("number")[:CHANGES_CHARTED]
    return {row.number: row for row in (*earlier, *later)}


def _class_rows(symbol: str, own: QuerySet[BookState]) -> QuerySet[BookState]:
    """Its class's changes of state, while it was listed."""
    series = Series.objects.filter(symbol=symbol).first()
    span = own.aggregate(first=Min("number"), last=Max("number"))
    if series is None or span["first"] is None:
        return BookState.objects.none()
    rows = BookState.objects.filter(symbol=series.underlying, number__gt=span["first"])
    return rows if series.listed else rows.filter(number__lt=_delisted_at(series, span["last"]))


def _delisted_at(series: Series, last_book: int) -> int:
    """An expiry is looked for first, as it has an index. If the row is archived, the last book is the end."""
    naming = JournalEntry.objects.filter(
        underlying=series.underlying, number__gt=last_book, events__contains=f'"{series.symbol}"'
    )
    numbers = (
        naming.filter(events__contains='"type":"delisted"')
        .order_by("number")
        .values_list("number", flat=True)
    )
    return numbers.filter(kind__in=("start_day", "end_day")).first() or numbers.first() or last_book


def _prints(symbol: str, since: int, until: int) -> dict[int, list[Print]]:
    """A strategy's trades are found by their first leg, and are at the net price."""
    trades = Trade.objects.filter(at__range=(since, until), symbol=symbols_in(symbol)[0], market="")
    trades = trades.order_by("at", "pk")
    by_number = defaultdict(list)
    if is_strategy(symbol):
        for trade in trades.filter(state__contains=f'"symbol":"{symbol}"')[:_MOST_PRINTS]:
            by_number[trade.number].append(
                Print(trade.reference, trade.event.quantity, to_cents(trade.event.price))
            )
    else:
        for trade in trades.defer("state")[:_MOST_PRINTS]:
            by_number[trade.number].append(Print(trade.reference, trade.quantity, trade.price))
    return by_number
