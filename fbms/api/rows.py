"""The rows that the list routes give. Orders, tickets, crosses and routes are their latest state events."""

import datetime
from collections.abc import Sequence
from typing import Any

from msgspec import Struct

from book.orders import OpenClose, Origin, Side, TiedStock
from book.prices import to_text
from book.series import SeriesState
from book.specs import Settlement
from book.symbols import is_option
from fbms.engine.depth import Depth, DepthLevel
from fbms.engine.records import Part
from fbms.listings.models import Series
from fbms.marketops.particulars import Particulars, particulars_of
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.posttrade.averages import average_prices
from fbms.posttrade.fills import Allocation, Fill, fills_of
from fbms.trading import reading
from fbms.trading.ids import own_id
from fbms.trading.models import Entered, Tracked, Trade
from fbms.trading.standing import standing_of
from fbms.trading.visibility import Seen, mask

_UNTOUCHED = Depth(symbol="", state="pre_open", bids=[], asks=[])


class SeriesRow(Struct):
    """`adjusted_from` is the series that it took the place of, in a split or a root change."""

    symbol: str
    underlying: str
    expiry: datetime.date
    right: str
    strike: str
    state: SeriesState
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int
    last: str | None
    volume: int
    multiplier: int
    deliverable: str
    settlement: Settlement
    last_trading_day: datetime.date
    adjusted_from: str | None


class PrintRow(Struct):
    """`status` is `stands`, `repriced`, `resized` or `busted`. Its figures are as corrected."""

    reference: str
    leg: int | None
    underlying: str
    symbol: str
    quantity: int
    price: str
    at: int
    venue: str
    market: str | None
    status: str
    multiplier: int
    cabinet: bool


class TradeSide(Struct):
    """Its terms are as they stand, and `parts` its split. `allocations` are how it clears, split or not.

    `open_close` is this leg's. A tied trade's `stock` is on its first leg.
    """

    side: Side
    id: str
    firm: str
    origin: Origin
    open_close: OpenClose | None
    clearing: str
    account: str
    why: str
    parts: list[Part]
    allocations: list[Allocation]
    stock: TiedStock | None


class TradeRow(PrintRow):
    sides: list[TradeSide]


def series_rows(page: Sequence[Series], viewer: Actor) -> list[SeriesRow]:
    depths = {depth.symbol: depth for depth in reading.depths_of([series.symbol for series in page])}
    return [
        _series_row(series, depths.get(series.symbol, _UNTOUCHED), facts)
        for series, facts in zip(page, particulars_of(page), strict=True)
    ]


def state_rows(page: Sequence[Tracked], viewer: Actor) -> list[Seen]:
    return [{**(mask(row.event, viewer) or {}), "underlying": row.underlying} for row in page]


def entered_rows(page: Sequence[Entered], viewer: Actor) -> list[Seen]:
    rows = zip(state_rows(page, viewer), average_prices(page), strict=True)
    return [row | {"average_price": average} for row, average in rows]


def print_rows(page: Sequence[Trade], viewer: Actor) -> list[PrintRow]:
    standing = standing_of(page)
    now = [standing[trade.reference] for trade in page]
    return [
        PrintRow(**_print(trade, each.quantity_of(trade), each.price_of(trade), each.status))
        for trade, each in zip(page, now, strict=True)
    ]


def trade_rows(page: Sequence[Trade], viewer: Actor) -> list[TradeRow]:
    """A trade is left out if a correction has taken the firm's side away."""
    return [row for fills in fills_of(page) if (row := _trade_row(fills, viewer)).sides]


def _series_row(series: Series, depth: Depth, facts: Particulars) -> SeriesRow:
    terms = (series.symbol, series.underlying, series.expiry, series.right, series.contract.strike)
    bid, ask = _best(depth.bids), _best(depth.asks)
    return SeriesRow(*terms, depth.state, *bid, *ask, depth.last, depth.volume, **facts._asdict())


def _best(levels: list[DepthLevel]) -> tuple[str | None, int]:
    return next(((level.price, level.size) for level in levels if level.size), (None, 0))


def _print(trade: Trade, quantity: int, price: int, status: str) -> dict[str, Any]:
    same = {name: getattr(trade, name) for name in ("reference", "underlying", "symbol", "at", "venue")}
    return same | {
        "leg": trade.leg or None,
        "market": trade.market or None,
        "quantity": quantity,
        "price": to_text(price),
        "status": status,
        "multiplier": trade.multiplier if is_option(trade.symbol) else 1,
        "cabinet": trade.venue in ("cross", "verbal", "qcc") and getattr(trade.event, "cabinet", False),
    }


def _trade_row(fills: list[Fill], viewer: Actor) -> TradeRow:
    first = fills[0]
    sides = [
        _side(fill, viewer)
        for fill in fills
        if viewer.role == Role.SUPERVISOR or fill.party.firm == viewer.firm
    ]
    return TradeRow(**_print(first.trade, first.quantity, first.price, first.status), sides=sides)


def _side(fill: Fill, viewer: Actor) -> TradeSide:
    party, shown_id = fill.party, own_id(fill.key) if viewer.firm else fill.key
    whose = (party.firm, party.origin, party.open_close_in(fill.trade.symbol), party.clearing, party.account)
    return TradeSide(fill.side, shown_id, *whose, fill.why, fill.parts, fill.allocations, fill.stock)
