"""Stop and stop-limit orders, from their receipt until they are elected. A recalled rule."""

from heapq import heappop

from book.checks import check_increment, check_price_protection
from book.orders import BID_OR_OFFER, RESTING_TIFS, SIDES, SIGN, Order
from book.prices import to_cents, to_text
from book.refusal import Refusal
from book.stops import WAITS_FOR_STOP, Stops
from fbms.engine.commands import NewOrder
from fbms.engine.events import Elected
from fbms.engine.simple import SimpleDesk, simple_order


class StopDesk:
    def __init__(self, simple: SimpleDesk) -> None:
        self.market, self._simple = simple.market, simple

    def read(self, command: NewOrder) -> Order:
        if command.legs is not None or command.aon or command.ticket or command.tif not in RESTING_TIFS:
            raise Refusal(
                "bad_stop", "A stop order is in one series, day or GTC, not all-or-none, and works no ticket."
            )
        series, stop = self.market.find_series(command.symbol or ""), to_cents(command.stop or "")
        order = simple_order(command, series.symbol, to_cents(command.price))
        check_increment(stop, self.market.settings.increments)
        self.check_limit(order, order.limit)
        best = series.sides[order.side].best
        if series.state == "open" and best is not None and SIGN[order.side] * (best - stop) >= 0:
            raise Refusal(
                "bad_stop",
                f"The {BID_OR_OFFER[order.side]} of {to_text(best)} has reached the stop of "
                f"{to_text(stop)}. Move the stop, or send the order without one.",
            )
        order.stop, order.waits_for = to_text(stop), WAITS_FOR_STOP
        return order

    def check_limit(self, _: Order, limit: int | None) -> None:
        """House rule: it is spared price protection until it is elected."""
        if limit is not None:
            check_increment(limit, self.market.settings.increments)

    def receive(self, order: Order) -> None:
        order.time = self.market.next_time()
        self.wait(order)

    def wait(self, order: Order) -> None:
        series = self.market.series[order.symbol]
        series.stops = series.stops or Stops()
        series.stops.add(order)

    def change(self, order: Order, quantity: int, limit: int | None) -> None:
        """House rule: it keeps its place in the line."""
        self.check_limit(order, limit)
        order.quantity, order.left, order.limit = quantity, quantity, limit
        self.market.note(order)

    def cancel(self, order: Order, why: str) -> None:
        series, quantity = self.market.series[order.symbol], order.left
        assert series.stops is not None
        series.stops.remove(order)
        series.stops, order.left, order.waits_for = series.stops or None, 0, ""
        self.market.report_cancel(order, quantity, why)

    def react(self) -> bool:
        """Enters the oldest elected order, if there is one."""
        market = self.market
        for series in market.stops_due.values():
            for side in SIDES:
                market.elect(series, side, series.sides[side].best, f"the best {BID_OR_OFFER[side]}")
        market.stops_due.clear()
        while market.elected:
            _, order, why = heappop(market.elected)
            if order.left:
                market.emit(Elected(firm=order.party.firm, id=order.id, why=why))
                self._enter(order)
                return True
        return False

    def _enter(self, order: Order) -> None:
        """As a newly received order. A published rule: price protection may now cancel it."""
        series = self.market.series[order.symbol]
        try:
            if order.limit is not None and self.market.settings.price_protection and series.state == "open":
                check_price_protection(series, order.side, order.limit)
        except Refusal:
            self._simple.cancel(order, "elected, but its limit fails price protection")
        else:
            self._simple.receive(order)
