"""A series' or strategy's book at an instant, with the changes around it."""

from collections import defaultdict
from typing import NamedTuple

from auctions.strategy import is_strategy, symbols_in
from book.prices import to_cents
from fbms.engine.depth import Depth
from fbms.trading.models import BookState, Trade
from fbms.trading.reading import depths_of, next_book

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
    states = BookState.objects.filter(symbol=symbol).values_list("number", "at", "depth")
    earlier = [*states.filter(number__lte=number).order_by("-number")[:CHANGES_CHARTED]]
    later = [*states.filter(number__gt=number).order_by("number")[:CHANGES_CHARTED]]
    later = later[: max(CHANGES_CHARTED // 2, CHANGES_CHARTED - len(earlier))]
    earlier = earlier[: CHANGES_CHARTED - len(later)]
    rows = [*reversed(earlier), *later]
    prints = _prints(symbol, rows[0][1], rows[-1][1]) if rows else {}
    changes: list[Change] = []
    for each, at, recorded in rows:
        depth = next_book(changes[-1].depth, recorded) if changes else depths_of([symbol], each)[0]
        changes.append(Change(each, at, depth, prints.get(each, [])))
    return Instant(changes, len(earlier) - 1)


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
