"""A short way for the two commonest commands: an order that only rests, and its cancel.

It is taken where no rule could react, and then does all that the long way would, reports included.
`tests/engine/test_shortcut.py` holds the two ways together.
"""

from collections.abc import Callable, Container
from typing import Any

from book.checks import check_increment
from book.orders import OPPOSITE, RESTING_TIFS
from book.prices import to_cents
from book.series import Series
from fbms.engine.commands import Cancel, Command, NewOrder
from fbms.engine.events import Cancelled, Event
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.market import Watch
from fbms.engine.simple import simple_order
from fbms.engine.states import order_state

Ways = dict[type[Command], Callable[[Any], list[Event] | None]]


class Shortcut:
    """Each way gives the command's events, or None, with nothing changed, if the long way is needed."""

    def __init__(self, floor: FloorDesk, unpublished: Watch, legs: Container[str]) -> None:
        self.market = floor.market
        self.floor = floor
        self._unpublished = unpublished
        self._legs = legs

    def ways(self) -> Ways:
        return {NewOrder: self.rest, Cancel: self.cancel}

    def rest(self, command: NewOrder) -> list[Event] | None:
        """A limit that reaches no price here or away cannot trade, route, be held or need protection."""
        if (
            command.aon
            or command.ticket
            or command.stop
            or command.origin == "market_maker"
            or command.tif not in RESTING_TIFS
        ):
            return None
        series, limit = self._quiet_series(command.symbol or ""), to_cents(command.price)
        if series is None or limit is None:
            return None
        book, opposite = series.sides[command.side], OPPOSITE[command.side]
        here, away = series.sides[opposite].best, series.away[opposite].best
        if (here and book.sign * (limit - here) >= 0) or (away and book.sign * (limit - away) >= 0):
            return None
        market = self.market
        self.floor.check_new_id(command.id)
        check_increment(limit, market.settings.increments)
        order = market.orders[command.id] = simple_order(command, series.symbol, limit)
        market.taken_ids.add(command.id)
        order.received_at = market.now
        order.time = market.last_time = market.last_time + 1
        book.add(order, limit)
        self._unpublished[series.symbol] = series
        return [order_state(order, market.number, market.now)]

    def cancel(self, command: Cancel) -> list[Event] | None:
        market = self.market
        order = market.orders.get(command.id)
        if order is None or order.routed or order.ticket or order.resting_at is None:
            return None
        series = self._quiet_series(order.symbol)
        if series is None or command.tickets_only or command.member or command.client_order_id:
            return None
        series.sides[order.side].remove(order)
        left, order.left = order.left, 0
        del market.orders[order.id]
        self._unpublished[order.symbol] = series
        number, now = market.number, market.now
        return [
            Cancelled(
                command=number, at=now, firm=order.party.firm, id=order.id, quantity=left, why=command.why
            ),
            order_state(order, number, now),
        ]

    def _quiet_series(self, symbol: str) -> Series | None:
        """An open series where nothing answers a change, unless a timer just fired."""
        series = self.market.series.get(symbol)
        if series is None or series.state != "open" or series.bids.aons or series.offers.aons:
            return None
        market = self.market
        busy = market.events or self.floor.crosses.waiting or symbol in self._legs or symbol in market.pixls
        return None if busy or series.stops is not None else series
