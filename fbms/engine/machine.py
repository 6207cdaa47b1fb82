"""The engine: applies one class's commands in order, and returns what each caused."""

from collections.abc import Callable, Iterable
from typing import Any

from book.orders import Order, Side
from book.prices import to_text
from book.refusal import Refusal
from fbms.engine import commands, records
from fbms.engine.commands import Command, Question
from fbms.engine.depth import Depth, public_levels, series_depth
from fbms.engine.events import Book, Event, OrderState, Rejected
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.market import Market
from fbms.engine.session import SessionDesk
from fbms.engine.simple import SimpleDesk

# Raise it whenever the same commands would give other events. Journal rows carry it.
RULES_VERSION = 1


class SimpleBooks:
    """The floor's view of a market that has no complex book."""

    def __init__(self, simple: SimpleDesk) -> None:
        self.simple = simple

    def check_cancellable(self, order: Order) -> None:
        pass

    def withdraw(self, order: Order, why: str) -> None:
        self.simple.cancel(order, why)

    def booked_complex(self, key: str, side: Side) -> Iterable[Order]:
        return ()

    def fill_complex(self, order: Order, quantity: int) -> None:
        raise NotImplementedError


class Engine:
    def __init__(self) -> None:
        market = self.market = Market()
        self.simple = SimpleDesk(market)
        self.session = SessionDesk(market, self.simple)
        self.floor = FloorDesk(market, SimpleBooks(self.simple))
        self._depth_watch = market.watch()
        self._handlers: dict[type[Command], Callable[[Any], None]] = {
            commands.Configure: self.session.configure,
            commands.List: self.session.list,
            commands.StartDay: self.session.start_day,
            commands.Open: self.session.open,
            commands.EndDay: self._end_day,
            commands.Halt: self.session.halt,
            commands.Stock: self.session.stock,
            commands.Away: self.simple.away,
            commands.DropAway: self.simple.drop_away,
            commands.DropQuotes: self.simple.drop_quotes,
            commands.PullQuotes: self.simple.pull_quotes,
            commands.NewOrder: self._new_order,
            commands.Replace: self._replace,
            commands.Cancel: self._cancel,
            commands.Quote: self.simple.quote,
            commands.Show: self._show,
            commands.Tick: lambda _: None,
            records.Refuse: records.record_refusal,
            records.Split: lambda command: market.emit(records.record_split(command)),
            records.Correct: lambda command: market.emit(records.record_correction(command)),
            **self.floor.handlers,
        }
        # What a change can set off, in order. Each says whether it changed anything.
        self._reactions: list[Callable[[], bool]] = [self.simple.retry_aons, self.floor.retry_crosses]

    @property
    def number(self) -> int:
        """How many commands have been applied."""
        return self.market.number

    @property
    def next_timer(self) -> int | None:
        """When a `tick` is next needed, in microseconds."""
        return self.floor.next_timer

    def apply(self, command: Command) -> list[Event]:
        market = self.market
        market.number += 1
        market.now = max(market.now, command.at or 0)
        self.floor.fire_timers(market.now)
        self._handle(command)
        while any(react() for react in self._reactions):
            pass
        self.floor.report()
        self._report_orders()
        events, market.events = market.events, []
        return events

    def ask(self, question: Question) -> list[Event]:
        """Answer without using a number or moving the clock."""
        self._handle(question)
        events, self.market.events = self.market.events, []
        return events

    def take_depths(self) -> list[Depth]:
        """The market in each series and strategy that has changed since this was last called."""
        depths = [series_depth(series) for series in self._depth_watch.values()]
        self._depth_watch.clear()
        return depths

    def recall(self, taken_ids: Iterable[str]) -> None:
        """Replace the memory of used ids, which alone grows with history.

        A caller that has them on record gives just those that its next commands mention.
        """
        self.market.taken_ids = set(taken_ids)

    def _handle(self, command: Command) -> None:
        try:
            handler = self._handlers.get(type(command))
            if handler is None:
                raise Refusal("unsupported", "This command is not supported.")
            handler(command)
        except Refusal as refusal:
            about = getattr(command, "id", None)
            self.market.emit(Rejected(reason=refusal.reason, message=refusal.message, id=about))

    def _end_day(self, command: commands.EndDay) -> None:
        self.floor.end_day()
        self.session.end_day(command)

    def _new_order(self, command: commands.NewOrder) -> None:
        self.floor.check_new_id(command.id)
        self.floor.check_order(command)
        self.simple.new_order(command)

    def _replace(self, command: commands.Replace) -> None:
        if self.floor.holds(command.id):
            self.floor.replace(command)
            return
        order = self._order_to_change(command)
        self.floor.check_replace(order, command)
        self.simple.replace(order, command)

    def _cancel(self, command: commands.Cancel) -> None:
        if self.floor.holds(command.id):
            self.floor.cancel(command)
        else:
            self.simple.cancel(self._order_to_change(command), "cancelled on request")

    def _order_to_change(self, command: commands.Change) -> Order:
        order = self.market.orders.get(command.id)
        if order is None:
            raise self.market.missing(command.id)
        if command.tickets_only:
            raise Refusal("not_allowed", "A clerk can change tickets, but not orders on the book.")
        if command.member and command.member != order.party.member:
            raise Refusal("not_allowed", "A market maker can change only its own orders.")
        return order

    def _show(self, command: commands.Show) -> None:
        series = self.market.find_series(command.symbol)
        bids, asks = public_levels(series, "buy"), public_levels(series, "sell")
        self.market.emit(Book(symbol=series.symbol, bids=bids, asks=asks))

    def _report_orders(self) -> None:
        market = self.market
        for order in market.changed_orders.values():
            market.emit(order_state(order))
            if not (order.left or order.routed):
                del market.orders[order.id]
        market.changed_orders.clear()


def order_state(order: Order) -> OrderState:
    return OrderState(
        id=order.id,
        kind=order.kind,
        symbol=order.symbol,
        side=order.side,
        quantity=order.quantity,
        filled=order.filled,
        left=order.left,
        price=to_text(order.limit),
        status=order.status,
        tif=order.tif,
        route=order.route,
        party=order.party,
        received_at=order.received_at,
        time=order.time,
        aon=order.aon,
        routed=order.routed,
        ticket=order.ticket,
        firm=order.party.firm,
    )
