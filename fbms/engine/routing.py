"""The other exchanges: their quotes, the routes that we send them, and their answers."""

from book.away import AwayQuote
from book.orders import OPPOSITE, Order
from book.prices import to_cents, to_text
from book.refusal import Refusal
from book.routing import Route, check_result
from book.series import Series
from fbms.engine import tape
from fbms.engine.commands import Away, DropAway, RouteResult
from fbms.engine.events import AwayTrade, Routed, RouteState
from fbms.engine.handlers import handler
from fbms.engine.market import Market


class Router:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.routes: dict[str, Route] = {}
        self.last_quoted_at: dict[str, int] = {}  # by market, until its quotes are dropped

    @handler
    def away(self, command: Away) -> None:
        series, sides = self.market.find_series(command.symbol), command.sides()
        self.last_quoted_at[command.market] = self.market.now
        for away in series.away.values():
            away.drop(command.market)
        for side, price, size in sides:
            series.away[side].add(AwayQuote(command.market, price, size, self.market.next_time()))
        self.market.touch(series)

    @handler
    def drop_away(self, command: DropAway) -> None:
        self.drop_quotes(command.market)

    def drop_quotes(self, only: str | None = None) -> None:
        self.last_quoted_at = {
            name: at for name, at in self.last_quoted_at.items() if only not in (None, name)
        }
        for series in self.market.series.values():
            for away in series.away.values():
                for name in [name for name in away.quotes if only in (None, name)]:
                    away.drop(name)
                    self.market.touch(series)

    def send(self, series: Series, order: Order) -> None:
        """To the next market at the away best, for up to its size (PHLX Rule 1080(m))."""
        market, away = self.market, series.away[OPPOSITE[order.side]]
        quote = away.first_in_line()
        quantity = min(quote.size, order.left)
        away.take(quote, quantity)
        series.sides[order.side].resize(order, -quantity)
        order.routed += quantity
        order.routes_sent += 1
        route_id = f"{order.id}.{order.routes_sent}"
        route = Route(route_id, order.id, quote.market, quantity, quote.price, market.now, market.next_time())
        self.routes[route_id] = route
        market.note(order)
        market.touch(series)
        market.emit(
            Routed(
                firm=order.party.firm,
                id=order.id,
                route=route_id,
                market=route.market,
                symbol=order.symbol,
                side=order.side,
                quantity=quantity,
                price=to_text(route.price),
            )
        )
        self._report(route, order, None)

    def close_route(self, command: RouteResult) -> tuple[Order, int]:
        """Record a route's fill. Gives its order, and the quantity that has come back unfilled."""
        route = self.routes.get(command.route)
        if route is None:
            raise Refusal("unknown_route", f"No route {command.route} is open. It may have been answered.")
        order = self.market.orders[route.order]
        price = route.price if command.price is None else to_cents(command.price)
        check_result(route, order.side, command.quantity, price)
        del self.routes[route.id]
        order.routed -= route.quantity
        order.filled += command.quantity
        self.market.note(order)
        if command.quantity:
            self._print(route, order, command.quantity, price)
        self._report(route, order, command.quantity)
        if unfilled := route.quantity - command.quantity:
            self._distrust(route, order)
        return order, unfilled

    def _distrust(self, route: Route, order: Order) -> None:
        """House rule: a market that fills short loses its quote on that side, unless it has quoted since."""
        if series := self.market.series.get(order.symbol):
            away = series.away[OPPOSITE[order.side]]
            if (quote := away.quotes.get(route.market)) and quote.time < route.time:
                away.drop(route.market)
                self.market.touch(series)

    def _print(self, route: Route, order: Order, quantity: int, price: int) -> None:
        tape.emit_trade(
            self.market,
            AwayTrade(
                firm=order.party.firm,
                id=order.id,
                route=route.id,
                market=route.market,
                symbol=order.symbol,
                side=order.side,
                quantity=quantity,
                price=to_text(price),
                party=order.party,
                why=f"routed to {route.market}: {quantity} of {route.quantity} at {to_text(route.price)}",
            ),
        )

    def _report(self, route: Route, order: Order, filled: int | None) -> None:
        state = RouteState(
            firm=order.party.firm,
            id=route.id,
            order=order.id,
            market=route.market,
            symbol=order.symbol,
            side=order.side,
            quantity=route.quantity,
            price=to_text(route.price),
            filled=filled or 0,
            status="pending",
            sent_at=route.sent_at,
        )
        if filled is not None:
            state.status = "filled" if filled == route.quantity else "part_filled" if filled else "returned"
        self.market.emit(state)
