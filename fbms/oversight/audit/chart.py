"""Lays out the chart of bid, offer and trades. Changes are evenly spaced, since they come in bursts."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from book.prices import to_cents
from fbms.oversight.audit.book import Change, Print
from fbms.oversight.audit.markets import top_of

WIDTH, HEIGHT = 860, 360
_LEFT, _RIGHT, _TOP, _BOTTOM = 8, 804, 14, 330
_MOST_PRICE_LINES = 7
_TIME_LABELS = 5


class Column(NamedTuple):
    change: Change
    x: float
    width: float
    labelled: bool


class Dot(NamedTuple):
    trade: Print
    x: float
    y: float


class Chart:
    width, height, left, right, top, bottom = WIDTH, HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM
    plot_height = _BOTTOM - _TOP

    def __init__(self, changes: Sequence[Change]) -> None:
        quoted = [_quoted(change) for change in changes]
        prices = [price for each in quoted for price in each.values() if price is not None]
        prices += [trade.price for change in changes for trade in change.prints]
        self.empty = not prices
        self._ticks = _round_prices(min(prices, default=0), max(prices, default=0))
        step = (_RIGHT - _LEFT) / len(changes)
        every = -(-len(changes) // _TIME_LABELS)
        self.columns = [
            Column(change, round(_LEFT + place * step, 1), round(step, 1), place % every == 0)
            for place, change in enumerate(changes)
        ]
        self.grid = [(price, self._y(price)) for price in self._ticks]
        self.lines = {name: " ".join(self._path([each[name] for each in quoted])) for name in quoted[0]}
        self.dots = [
            Dot(trade, round(column.x + step / 2, 1), self._y(trade.price))
            for column in self.columns
            for trade in {trade.price: trade for trade in reversed(column.change.prints)}.values()
        ]

    def _y(self, price: int) -> float:
        low, high = self._ticks[0], self._ticks[-1]
        return round(_BOTTOM - (price - low) * (_BOTTOM - _TOP) / (high - low), 1)

    def _path(self, prices: Sequence[int | None]) -> Iterator[str]:
        """Steps, with a gap wherever there was no price."""
        for column, before, price in zip(self.columns, [None, *prices], prices, strict=False):
            if price is not None:
                start = f"M{column.x} " if before is None else "V"
                yield f"{start}{self._y(price)} H{column.x + column.width:.1f}"


def _quoted(change: Change) -> dict[str, int | None]:
    """The outside market is the away exchanges' for a series, and its legs' for a strategy."""
    top, depth = top_of(change.depth), change.depth
    return {
        "outside bid": to_cents(top.away_bid or depth.net_bid),
        "outside ask": to_cents(top.away_ask or depth.net_ask),
        "bid": to_cents(top.bid.price) if top.bid else None,
        "ask": to_cents(top.ask.price) if top.ask else None,
    }


def _round_prices(low: int, high: int) -> range:
    """Evenly spaced, from below the lowest price to above the highest."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if (high - low) // step + 2 < _MOST_PRICE_LINES)
    return range((low - 1) // step * step, high + step + 1, step)
