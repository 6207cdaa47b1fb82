"""Orders in one series: trading, routing, resting, and what a change sets off among those that rest."""

from operator import attrgetter

from book.allocation import Entitlement
from book.checks import check_aon, check_increment, check_price_protection, check_room_for_aon
from book.matching import aons_worth_trying, plan, worst_price_here, would_trade
from book.orders import OPPOSITE, SIDES, Order, retry_order
from book.prices import to_cents
from book.routing import (
    MayRoute,
    default_routing,
    never_routes,
    routes_at_any_time,
    routes_on_receipt,
    searching,
)
from book.series import Series
from fbms.engine import tape
from fbms.engine.commands import NewOrder, RouteResult, party_of
from fbms.engine.handlers import handler
from fbms.engine.market import Market
from fbms.engine.risk import RiskDesk
from fbms.engine.routing import Router
from fbms.engine.states import ORDER_TERMS
from fbms.engine.versions import AON_KINDS_LIMITED

_quantity = attrgetter("quantity")


def simple_order(command: NewOrder, symbol: str, limit: int | None) -> Order:
    size = command.quantity
    order = Order(command.id, symbol, command.side, size, size, limit, party_of(command))
    ORDER_TERMS.from_command(command, order)
    order.route = command.route or default_routing(command.origin)
    if order.do_not_auction:  # only complex orders are auctioned
        order.do_not_auction = False
    return order


class SimpleDesk:
    def __init__(self, market: Market, router: Router, risk: RiskDesk) -> None:
        self.market = market
        self.router = router
        self.risk = risk

    def read(self, command: NewOrder) -> Order:
        """The order that a command describes, if the rules accept it."""
        limit = to_cents(command.price)
        order = simple_order(command, self.market.find_series(command.symbol or "").symbol, limit)
        if order.aon:
            check_aon(command.origin, order.limit)
        self.check_limit(order, limit)
        if order.aon:
            self.check_room(order, order.left, limit)
        return order

    def check_limit(self, order: Order, limit: int | None) -> None:
        if limit is not None:
            series, settings = self.market.series[order.symbol], self.market.settings
            check_increment(limit, settings.increments)
            if settings.price_protection and series.state == "open":
                check_price_protection(series, order.side, limit)

    def check_room(self, aon: Order, size: int, limit: int | None) -> None:
        if self.market.rules >= AON_KINDS_LIMITED:
            check_room_for_aon(self.market.series[aon.symbol].sides[aon.side], (), aon, size, limit)

    def receive(self, order: Order) -> None:
        series = self.market.series[order.symbol]
        self.enter(
            series, order, routes_on_receipt, self._direction(series, order) if order.directed else None
        )

    def resize(self, order: Order, change: int) -> None:
        series = self.market.series[order.symbol]
        series.sides[order.side].resize(order, change)
        self.market.touch(series)

    def remove(self, order: Order) -> None:
        self.market.series[order.symbol].sides[order.side].remove(order)

    def cancel(self, order: Order, why: str) -> None:
        if quantity := order.left:
            series = self.market.series[order.symbol]
            series.sides[order.side].remove(order)
            order.left = 0
            self.market.touch(series)
        self.market.report_cancel(order, quantity, why)

    def enter(
        self,
        series: Series,
        order: Order,
        routing: MayRoute = never_routes,
        directed: Entitlement | None = None,
    ) -> None:
        """Give an order that is on no book a new time, trade it, and book or cancel what is left."""
        market = self.market
        order.time = market.next_time()
        market.touch(series)
        market.note(order)
        if series.state != "open":
            self.wait(series, order)
            return
        side = OPPOSITE[order.side]
        if series.sides[side].in_reach_of(order) or series.away[side].quotes:
            self._work(series, order, routing, directed)
            if not order.left:
                return
            order.held = order.can_rest and not order.aon and series.away_reached(order) is not None
        if order.can_rest:
            # House rule: an order that would lock or cross the away best is held at it, unless it is AON.
            series.sides[order.side].add(order, series.away[side].best if order.held else order.limit)
        else:
            self.cancel(order, "could not trade at once")

    def wait(self, series: Series, order: Order) -> None:
        """House rule: until a series opens, orders and quotes wait, and IOC and FOK orders are cancelled."""
        if order.immediate:
            self.cancel(order, "the series is not open")
        else:
            series.sides[order.side].add(order, order.limit)

    @handler
    def route_result(self, command: RouteResult) -> None:
        """House rule: what comes back rejoins its order, in place if that rests. A FIND does not route."""
        order, unfilled = self.router.close_route(command)
        if not unfilled:
            return
        if order.withdrawn or order.limit is None:
            self.market.report_cancel(order, unfilled, "came back unfilled from a route")
        elif order.left:
            self.resize(order, unfilled)
        else:
            order.left = unfilled
            self.enter(self.market.series[order.symbol], order, routes_at_any_time)

    def react(self) -> bool:
        """Held orders, then resting SRCH orders, then resting AON orders. True if any of them moved."""
        unsettled = self.market.unsettled
        while unsettled:
            _, series = unsettled.popitem(False)
            if series.stops is not None:
                self.market.stops_due[series.symbol] = series
            bids, offers = series.bids, series.offers
            quoted_away = series.away_bids.quotes or series.away_offers.quotes
            if (bids.held or offers.held or (quoted_away and series.locked_by_away)) and self._answer_away(
                series
            ):
                return True
            if (bids.aons or offers.aons) and series.state == "open" and self._retry_aons(series):
                return True
        return False

    def _answer_away(self, series: Series) -> bool:
        """Trades alone give held and SRCH orders nothing to do, so they are not looked at after each."""
        now = self.market.last_time, series.state, series.away_bids.best, series.away_offers.best
        if now == series.away_checked:
            return False
        if self._follow_away(series) or (
            series.state == "open" and series.locked_by_away and self._search(series)
        ):
            return True
        series.away_checked = now
        return False

    def _direction(self, series: Series, order: Order) -> Entitlement | None:
        """A directed maker whose quote is at the national best (PHLX Rule 1080(l), recalled)."""
        side = OPPOSITE[order.side]
        best, quote = series.national_best(side), series.quotes.get(order.directed, ())
        at_the_best = any(each.left and each.side == side and each.resting_at == best for each in quote)
        if not at_the_best or order.stop or order.party.origin == "market_maker":
            return None
        return Entitlement(
            order.directed, order.quantity, True, order.directed == self.market.settings.specialist
        )

    def _work(self, series: Series, order: Order, routing: MayRoute, directed: Entitlement | None) -> None:
        """Through the prices here and away, best first, and here first at a tie (PHLX Rule 1080(m))."""
        opposite = series.sides[OPPOSITE[order.side]]
        best_on_arrival = opposite.best
        self._trade(series, order, entitled=True, directed=directed)
        while order.left and series.away_reached(order) and routing(order):
            self.router.send(series, order)
            if order.left:
                self._trade(series, order, entitled=opposite.best == best_on_arrival)

    def _trade(
        self, series: Series, order: Order, entitled: bool, directed: Entitlement | None = None
    ) -> bool:
        """House rule: an AON or FOK order trades only if the usual allocation fills it whole."""
        market, opposite = self.market, series.sides[OPPOSITE[order.side]]
        if not opposite.in_reach_of(order):
            return False
        worst_price = worst_price_here(series, order)
        if (opposite.aons or order.whole) and not would_trade(series, order, worst_price):
            return False
        specialist, wanted = market.settings.specialist, order.left
        entitlement = directed or (
            Entitlement(specialist, order.quantity) if specialist and entitled else None
        )
        planned = plan(series, order.side, wanted, worst_price, market.rotation, entitlement)
        if planned.left == wanted or (planned.left and order.whole):
            return False
        market.rotation = planned.rotation
        for match in planned.matches:
            taken = sum(map(_quantity, match.shares))
            tape.take(
                market, series, order, match, f"incoming, at the resting price: {taken} of {order.left}"
            )
            if taken:
                market.fill(series, order, taken)
        return True

    def _follow_away(self, series: Series) -> bool:
        """House rule: when the away best moves, held orders are entered again, one at a time, unrouted."""
        moved = False
        for side in SIDES:
            book = series.sides[side]
            if book.held:
                away = series.away[OPPOSITE[side]].best
                for order in retry_order(order for order in book.held.values() if order.resting_at != away):
                    if order.held:
                        book.remove(order)
                        self.enter(series, order)
                        self.risk.enforce()
                        moved = True
        return moved

    def _search(self, series: Series) -> bool:
        """A resting SRCH order routes when an away quote locks or crosses it (PHLX Rule 1080(m)(iv)(C))."""
        routed = False
        for side in SIDES:
            for order in searching(series, side):
                while order.left and series.away_reached(order):
                    self.router.send(series, order)
                    routed = True
        return routed

    def _retry_aons(self, series: Series) -> bool:
        """House rule: after a change, resting AON orders are tried as incoming orders, oldest first."""
        return any(self._trade(series, order, entitled=True) for order in aons_worth_trying(series))
