"""An engine's whole state between two commands, as bytes."""

import msgspec
from msgspec import Struct

from book.matching import by_time
from book.orders import Order
from book.series import Series, SeriesState
from fbms.engine.machine import Engine
from fbms.engine.market import Settings

# Raise it whenever the layout changes. A checkpoint of another version is ignored.
CHECKPOINT_VERSION = 1


class SavedSeries(Struct, array_like=True):
    symbol: str
    state: SeriesState
    non_firm: bool
    last: int | None
    volume: int
    quotes: dict[str, list[Order]]


class Saved(Struct):
    number: int
    now: int
    last_time: int
    settings: Settings
    rotation: tuple[str, ...]
    taken_ids: list[str]
    series: list[SavedSeries]
    orders: list[Order]


def save(engine: Engine) -> bytes:
    market = engine.market
    return msgspec.msgpack.encode(
        Saved(
            number=market.number,
            now=market.now,
            last_time=market.last_time,
            settings=market.settings,
            rotation=market.rotation,
            taken_ids=sorted(market.taken_ids),
            series=[
                SavedSeries(each.symbol, each.state, each.non_firm, each.last, each.volume, each.quotes)
                for each in market.series.values()
            ],
            orders=[*market.orders.values()],
        )
    )


def restore(data: bytes) -> Engine:
    saved = msgspec.msgpack.decode(data, type=Saved)
    engine = Engine()
    market = engine.market
    market.number, market.now, market.last_time = saved.number, saved.now, saved.last_time
    market.settings, market.rotation = saved.settings, saved.rotation
    market.taken_ids = set(saved.taken_ids)
    market.orders = {order.id: order for order in saved.orders}
    resting = [*saved.orders]
    for each in saved.series:
        series = market.series[each.symbol] = Series(each.symbol)
        series.state, series.non_firm, series.quotes = each.state, each.non_firm, each.quotes
        series.last, series.volume = each.last, each.volume
        resting += [order for quote in each.quotes.values() for order in quote]
    for order in sorted(resting, key=by_time):
        if order.resting_at is not None:
            market.series[order.symbol].sides[order.side].add(order, order.resting_at)
    return engine
