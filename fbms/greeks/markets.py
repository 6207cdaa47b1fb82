"""Reads expiries from the committed books, without crowding the orders that share this process."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import groupby
from typing import NamedTuple, TypeVar

from django.db import connection

from book.specs import STANDARD, Spec
from book.symbols import parse_symbol
from fbms.common import clock
from fbms.engine.depth import Depth
from fbms.greeks.black import Greeks
from fbms.greeks.expiry import Expiry, Market
from fbms.greeks.lifetime import years_left
from fbms.listings.models import Series
from fbms.trading import reading
from fbms.trading.models import Condition

Item = TypeVar("Item")

_EXPIRIES_KEPT = 64
# Even if nothing has happened in the class, since time has passed.
_KEPT_SECONDS = 10
_BOOKS_READ_AT_ONCE = 100
_SERIES_BETWEEN_PAUSES = 10
# Its options follow futures, and the index itself says little of them.
_NOT_CARRIED = "VIX"


class _Key(NamedTuple):
    underlying: str
    root: str
    expiry: date


class _Kept(NamedTuple):
    number: int
    read_at: float
    expiry: Expiry


_turn = threading.Lock()
_kept: OrderedDict[_Key, _Kept] = OrderedDict()


def greeks_of(series: Sequence[Series], stale_seconds: float = 0) -> list[Greeks | None]:
    """In the order given. Books that were read up to `stale_seconds` ago will do."""
    found: list[Greeks | None] = []
    for key, together in groupby(series, _key_of):
        with _in_turn():
            expiry = _current(key, stale_seconds)
            found += [expiry.greeks(each.symbol) for each in _giving_way(together)]
    return found


def expiries_of(series: Iterable[Series], stale_seconds: float = 0) -> dict[str, Expiry]:
    """By symbol."""
    keys = {each.symbol: _key_of(each) for each in series}
    read = {}
    for key in {*keys.values()}:
        with _in_turn():
            read[key] = _current(key, stale_seconds)
    return {symbol: read[key] for symbol, key in keys.items()}


def stock_market(underlying: str) -> Market | None:
    row = Condition.objects.filter(underlying=underlying, kind="stock_state").first()
    return (float(row.event.bid), float(row.event.ask)) if row and row.event.bid and row.event.ask else None


def _key_of(series: Series) -> _Key:
    return _Key(series.underlying, series.root, series.expiry)


@contextmanager
def _in_turn() -> Iterator[None]:
    """One expiry at a time, however many ask. Those who wait hold none of the database's connections."""
    if not _turn.acquire(blocking=False):
        connection.close()
        _turn.acquire()
    try:
        yield
    finally:
        _turn.release()


def _giving_way(items: Iterable[Item]) -> Iterator[Item]:
    """Otherwise the event loop would wait out Python's 5 ms turn at each step of an order."""
    for place, item in enumerate(items):
        if place % _SERIES_BETWEEN_PAUSES == 0:
            time.sleep(0)
        yield item


def _current(key: _Key, stale_seconds: float) -> Expiry:
    kept, now = _kept.get(key), time.monotonic()
    usable = kept if kept and now - kept.read_at < _KEPT_SECONDS else None
    if usable and now - usable.read_at < stale_seconds:
        return usable.expiry
    number = reading.head_of(key.underlying).number
    if usable and usable.number == number:
        return usable.expiry
    _kept[key] = _Kept(number, now, _read(key, number))
    _kept.move_to_end(key)
    if len(_kept) > _EXPIRIES_KEPT:
        _kept.popitem(last=False)
    return _kept[key].expiry


def _read(key: _Key, number: int) -> Expiry:
    state = reading.class_state(key.underlying)
    spec = state.roots.get(key.root, STANDARD) if state else STANDARD
    trading_date = state.date if state and state.date else clock.today()
    symbols = [*Series.objects.filter(listed=True, **key._asdict()).values_list("symbol", flat=True)]
    markets = {
        parse_symbol(depth.symbol): _national(depth)
        for start in range(0, len(symbols), _BOOKS_READ_AT_ONCE)
        for depth in _giving_way(reading.depths_of(symbols[start : start + _BOOKS_READ_AT_ONCE], number))
    }
    years = years_left(key.expiry, spec.settlement, trading_date, clock.now())
    return Expiry(markets, _deliverable_price(key.underlying, spec), years)


def _national(depth: Depth) -> Market:
    """All-or-none orders are no part of it."""
    bids, asks = (
        [float(level.price) for level in levels if level.size][:1]
        + [float(quote.price) for quote in depth.away if quote.side == side]
        for side, levels in (("buy", depth.bids), ("sell", depth.asks))
    )
    return max(bids, default=0), min(asks, default=0)


def _deliverable_price(underlying: str, spec: Spec) -> float | None:
    """What a strike is compared with, where the stock's price alone says."""
    market = stock_market(underlying)
    if not market or spec.shares is None or spec.also or underlying == _NOT_CARRIED:
        return None
    return sum(market) / 2 * (spec.shares / spec.multiplier or 1)
