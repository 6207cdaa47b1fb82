"""An engine's whole state between two commands, as bytes."""

import zlib
from collections import deque

import msgspec
from msgspec import Struct

from auctions.cbook import Auction
from auctions.strategy import is_strategy
from book.away import AwayQuote
from book.orders import SIDES, Order
from book.queues import by_time
from book.risk import QuoteFill, RiskMonitor, RiskSettings
from book.routing import Route
from book.series import Series, SeriesState
from fbms.engine.desks import Desks
from fbms.engine.floor.desk import SavedFloor
from fbms.engine.machine import Engine
from fbms.engine.market import Settings

# Raise it if an older checkpoint could no longer be read. That is ignored, and its whole journal replayed.
CHECKPOINT_VERSION = 1
_COMPRESSED = b"\x78"  # release 0.1.0 stored them as they were


class SavedSeries(Struct, array_like=True):
    symbol: str
    state: SeriesState
    reason: str
    non_firm: bool
    last: int | None
    volume: int
    quotes: dict[str, list[Order]]
    away: list[list[AwayQuote]]  # the bids, then the offers


class SavedStrategy(Struct, array_like=True):
    key: str
    auction: Auction | None
    joined: list[str]


class Saved(Struct):
    number: int
    now: int
    last_time: int
    settings: Settings
    rotation: tuple[str, ...]
    stock: tuple[int | None, int | None]
    taken_ids: list[str]
    series: list[SavedSeries]
    strategies: list[SavedStrategy]
    orders: list[Order]
    routes: list[Route]
    last_quoted_at: dict[str, int]
    monitors: dict[str, tuple[RiskSettings, list[QuoteFill]]]
    floor: SavedFloor
    recent_fills: dict[str, list[QuoteFill]] = {}
    pixl_ends: dict[str, int] = {}
    volume_after: int = 0


def save(engine: Engine) -> bytes:
    desks, market = engine.desks, engine.market
    packed = msgspec.msgpack.encode(
        Saved(
            number=market.number,
            now=market.now,
            last_time=market.last_time,
            settings=market.settings,
            rotation=market.rotation,
            stock=(market.stock_bid, market.stock_ask),
            taken_ids=sorted(market.taken_ids),
            series=[*map(_saved_series, market.series.values())],
            strategies=[
                SavedStrategy(key, book.auction, [order.id for order in book.joined.values()])
                for key, book in desks.complex.strategies.books.items()
            ],
            orders=[*market.orders.values()],
            routes=[*desks.router.routes.values()],
            last_quoted_at=desks.router.last_quoted_at,
            monitors={member: (each.settings, each.fills) for member, each in market.monitors.items()},
            floor=desks.floor.save(),
            recent_fills={maker: [*fills] for maker, fills in market.recent_fills.by_maker.items()},
            pixl_ends={symbol: pixl.ends_at for symbol, pixl in market.pixls.items()},
            volume_after=market.volume_after,
        )
    )
    return zlib.compress(packed, level=1)


def restore(data: bytes) -> Engine:
    saved = msgspec.msgpack.decode(
        zlib.decompress(data) if data.startswith(_COMPRESSED) else data, type=Saved
    )
    engine = Engine()
    desks, market = engine.desks, engine.market
    market.number, market.now, market.last_time = saved.number, saved.now, saved.last_time
    market.settings, market.rotation, market.volume_after = saved.settings, saved.rotation, saved.volume_after
    market.stock_bid, market.stock_ask = saved.stock
    market.taken_ids = set(saved.taken_ids)
    market.series = {each.symbol: _restored_series(each) for each in saved.series}
    market.orders = {order.id: order for order in saved.orders}
    desks.router.routes = {route.id: route for route in saved.routes}
    desks.router.last_quoted_at = saved.last_quoted_at
    for member, (settings, fills) in saved.monitors.items():
        market.monitors[member] = RiskMonitor(settings, fills)
    market.recent_fills.by_maker.update((maker, deque(fills)) for maker, fills in saved.recent_fills.items())
    _restore_books(desks, saved)
    desks.books.resume_waiting(saved.pixl_ends.__getitem__)
    desks.floor.restore(saved.floor)
    desks.publish_all()
    return engine


def _saved_series(series: Series) -> SavedSeries:
    away = [[*series.away[side].quotes.values()] for side in SIDES]
    return SavedSeries(
        series.symbol,
        series.state,
        series.reason,
        series.non_firm,
        series.last,
        series.volume,
        series.quotes,
        away,
    )


def _restored_series(saved: SavedSeries) -> Series:
    series = Series(saved.symbol)
    series.state, series.reason, series.non_firm = saved.state, saved.reason, saved.non_firm
    series.last, series.volume, series.quotes = saved.last, saved.volume, saved.quotes
    for side, quotes in zip(SIDES, saved.away, strict=True):
        for quote in quotes:
            series.away[side].add(quote)
    return series


def _restore_books(desks: Desks, saved: Saved) -> None:
    market, strategies = desks.market, desks.complex.strategies
    for each in saved.strategies:
        book = strategies.book_for(each.key)
        book.joined = {order.time: order for order in map(market.orders.__getitem__, each.joined)}
        if each.auction:
            desks.complex.auctioneer.run(book, each.auction)
    strategies.unsettled.clear()
    quotes = [order for each in saved.series for sides in each.quotes.values() for order in sides]
    booked = (order for order in saved.orders + quotes if order.left and not order.waits_for)
    for order in sorted(booked, key=by_time):
        if not is_strategy(order.symbol):
            market.series[order.symbol].sides[order.side].add(order, order.resting_at)
        elif order.time not in (book := strategies.books[order.symbol]).joined:
            book.sides[order.side].add(order, order.limit)
