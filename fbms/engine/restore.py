"""Rebuilding a class from its recorded open states, when its journal was made by other rules."""

from typing import Annotated

from msgspec import Meta

from auctions.strategy import Strategy, is_strategy
from book.orders import Order
from book.prices import to_cents
from book.queues import by_time
from book.risk import RiskMonitor, RiskSettings
from book.routing import Route
from book.series import Series
from fbms.engine.commands import Command
from fbms.engine.desks import Desks
from fbms.engine.events import ClassState, MakerState, OrderState, RouteState
from fbms.engine.floor.events import CrossState, TicketState
from fbms.engine.session import CONFIGURABLE
from fbms.engine.states import order_from_state


class Restore(Command, tag="restore", kw_only=True):
    """Wipes the engine, and starts it halted from these states. `number` is this command's own."""

    number: Annotated[int, Meta(ge=1)]
    class_state: ClassState | None = None
    symbols: list[str] = []
    rotation: list[str] = []
    orders: list[OrderState] = []
    routes: list[RouteState] = []
    tickets: list[TicketState] = []
    crosses: list[CrossState] = []
    makers: list[MakerState] = []
    reason: str = ""


def rebuild(command: Restore, taken_ids: set[str], rules: int) -> Desks:
    """Quotes are not recorded, so none comes back. Auctions end as they do in a halt."""
    desks = Desks()
    market = desks.market
    market.number, market.now, market.taken_ids = command.number, command.at or 0, taken_ids
    market.rules = rules
    market.rotation = tuple(dict.fromkeys(command.rotation))
    _halted_class(desks, command)
    for maker in command.makers:
        settings = RiskSettings(maker.percent, maker.window_ms, maker.firm, maker.pulled)
        market.monitors[maker.member] = RiskMonitor(settings)
    for state in sorted(command.orders, key=by_time):
        if state.left or state.routed:
            order = market.orders[state.id] = order_from_state(state)
            market.taken_ids.add(order.id)
            market.last_time = max(market.last_time, order.time)
            if state.held_at:
                market.note(order)
    for route in command.routes:
        if route.status == "pending" and route.order in market.orders:
            price = to_cents(route.price)
            desks.router.routes[route.id] = Route(
                route.id, route.order, route.market, route.quantity, price, route.sent_at
            )
    desks.floor.rebuild(command.tickets, command.crosses)
    for order in market.orders.values():
        _put_back(desks, order)
    desks.books.resume_waiting(lambda _: market.now)
    return desks


def _halted_class(desks: Desks, command: Restore) -> None:
    market = desks.market
    settings = market.settings
    settings.underlying, settings.state, settings.reason = command.underlying or "", "halted", command.reason
    if command.class_state:
        for name in (*CONFIGURABLE, "date", "roots", "holidays"):
            if (value := getattr(command.class_state, name)) is not None:
                setattr(settings, name, value)
    for symbol in command.symbols:
        series = market.series[symbol] = Series(symbol)
        series.state, series.reason = "halted", command.reason
        market.touch(series)
    desks.session.report()


def _put_back(desks: Desks, order: Order) -> None:
    market = desks.market
    options = Strategy.from_key(order.symbol).options if is_strategy(order.symbol) else None
    symbols = [leg.symbol for leg in options] if options else [order.symbol]
    if not order.left:
        return
    if not all(symbol in market.series for symbol in symbols):
        quantity, order.left, order.waits_for, order.withdrawn = order.left, 0, "", order.routed > 0
        market.report_cancel(order, quantity, "the series is no longer listed")
    elif order.waits_for:
        return
    elif options:
        desks.complex.trader.wait(desks.complex.strategies.book_for(order.symbol), order)
    else:
        desks.simple.wait(market.series[order.symbol], order)
