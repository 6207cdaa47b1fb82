"""The rows that the list routes give. Orders, tickets, crosses and routes are their latest state events."""

from collections.abc import Sequence
from typing import Any

from book.orders import SIDES
from book.prices import to_text
from fbms.engine.depth import Depth
from fbms.listings.models import Series
from fbms.members.roles import Role
from fbms.trading import reading
from fbms.trading.amendments import Standing, standing_of
from fbms.trading.directory import Actor
from fbms.trading.ids import own_id
from fbms.trading.models import Tracked, Trade
from fbms.trading.visibility import mask, mask_depth

Row = dict[str, Any]


def series_rows(page: Sequence[Series], viewer: Actor) -> list[Row]:
    depths = {depth.symbol: depth for depth in reading.depths_of([series.symbol for series in page])}
    unopened = Depth(symbol="", state="pre_open", bids=[], asks=[])
    return [_series_row(series, mask_depth(depths.get(series.symbol, unopened), viewer)) for series in page]


def state_rows(page: Sequence[Tracked], viewer: Actor) -> list[Row]:
    return [{**(mask(row.event, viewer) or {}), "underlying": row.underlying} for row in page]


def print_rows(page: Sequence[Trade], viewer: Actor) -> list[Row]:
    standing = standing_of(page)
    return [_print_row(trade, standing[trade.reference]) for trade in page]


def trade_rows(page: Sequence[Trade], viewer: Actor) -> list[Row]:
    standing = standing_of(page)
    return [
        _print_row(trade, standing[trade.reference])
        | {
            "sides": [
                _side(trade, side, standing[trade.reference], viewer) for side in _own_sides(trade, viewer)
            ]
        }
        for trade in page
    ]


def _series_row(series: Series, depth: Depth) -> Row:
    row: Row = {
        "symbol": series.symbol,
        "underlying": series.underlying,
        "expiry": series.expiry,
        "right": series.right,
        "strike": series.contract.strike,
        "state": depth.state,
        "last": depth.last,
        "volume": depth.volume,
    }
    for name, levels in (("bid", depth.bids), ("ask", depth.asks)):
        best = next((level for level in levels if level.size), None)
        row |= {name: best.price if best else None, f"{name}_size": best.size if best else 0}
    return row


def _print_row(trade: Trade, standing: Standing) -> Row:
    return {
        "reference": trade.reference,
        "leg": trade.leg or None,
        "underlying": trade.underlying,
        "symbol": trade.symbol,
        "quantity": trade.quantity,
        "price": to_text(standing.price_of(trade)),
        "at": trade.at,
        "venue": trade.venue,
        "market": trade.market or None,
        "status": standing.status,
    }


def _own_sides(trade: Trade, viewer: Actor) -> list[str]:
    if viewer.role == Role.SUPERVISOR:
        return [side for side in SIDES if getattr(trade, f"{side}_key")]
    return [side for side in SIDES if getattr(trade, f"{side}_firm") == viewer.firm]


def _side(trade: Trade, side: str, standing: Standing, viewer: Actor) -> Row:
    key, party = getattr(trade, f"{side}_key"), trade.party(side)
    return {
        "side": side,
        "id": own_id(key) if viewer.firm else key,
        "firm": party.firm,
        "origin": party.origin,
        "open_close": party.open_close,
        "clearing": party.clearing,
        "account": party.account,
        "why": trade.why(side),
        "parts": standing.parts_of(trade, side),
    }
