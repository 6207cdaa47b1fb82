"""A short way for the two commonest commands: an order that only rests, and its cancel.

It is taken where no rule could react, and then does all that the long way would, reports included. Every
check has been made by then. `tests/engine/test_shortcut.py` holds the two ways together.
"""

from collections.abc import Container

from book.orders import OPPOSITE, Order
from book.series import Series
from fbms.engine.events import Cancelled
from fbms.engine.floor.crosses import Crosses
from fbms.engine.market import Market, Watch
from fbms.engine.states import order_state


class Shortcut:
    """Each method gives False, and changes nothing, if the long way is needed."""

    def __init__(self, market: Market, unpublished: Watch, legs: Container[str], crosses: Crosses) -> None:
        self.market = market
        self._unpublished = unpublished
        self._legs = legs
        self._crosses = crosses

    def rest(self, order: Order) -> bool:
        market, series, opposite = self.market, self._quiet_series(order), OPPOSITE[order.side]
        if series is None or order.aon or not order.can_rest or order.party.origin == "market_maker":
            return False
        if series.sides[opposite].in_reach_of(order) or (
            series.away[opposite].quotes and series.away_reached(order)
        ):
            return False
        market.orders[order.id] = order
        market.taken_ids.add(order.id)
        order.received_at = market.now
        order.time = market.last_time = market.last_time + 1
        series.sides[order.side].add(order, order.limit)
        self._unpublished[order.symbol] = series
        market.events.append(order_state(order, market.number, market.now))
        return True

    def cancel(self, order: Order, why: str) -> bool:
        market, series = self.market, self._quiet_series(order)
        if series is None or order.routed:
            return False
        series.sides[order.side].remove(order)
        quantity, order.left = order.left, 0
        del market.orders[order.id]
        self._unpublished[order.symbol] = series
        number, now = market.number, market.now
        market.events = [
            Cancelled(command=number, at=now, firm=order.party.firm, id=order.id, quantity=quantity, why=why),
            order_state(order, number, now),
        ]
        return True

    def _quiet_series(self, order: Order) -> Series | None:
        """The order's series, if no other order, strategy, ticket or cross could answer a change in it."""
        series = self.market.series.get(order.symbol)
        if series is None or series.state != "open" or series.bids.aons or series.offers.aons:
            return None
        timer_fired = self.market.events
        if timer_fired or order.ticket or self._crosses.waiting or order.symbol in self._legs:
            return None
        return series
