"""What members send: orders, quotes and sweeps, and their replaces and cancels."""

from book.checks import check_increment, check_new_total, check_not_crossed
from book.orders import Order, Party
from book.prices import to_cents
from book.refusal import Refusal
from book.stops import WAITS_FOR_STOP
from fbms.engine.books import ElectronicBooks
from fbms.engine.commands import (
    Cancel,
    CancelFirm,
    Change,
    NewOrder,
    PixlResponse,
    Quote,
    Replace,
    StartPixl,
    Sweep,
)
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.handlers import handler
from fbms.engine.terms import note


class EntryDesk:
    def __init__(self, books: ElectronicBooks, floor: FloorDesk) -> None:
        self.market = books.simple.market
        self.risk = books.simple.risk
        self.books = books
        self.floor = floor

    @handler
    def order(self, command: NewOrder) -> None:
        self.floor.check_new_id(command.id)
        books = self.books
        desk = books.stops if command.stop else books.simple if command.legs is None else books.complex
        if command.ticket and not command.stop:
            self.floor.check_workable(command.ticket, command.firm)
        order = desk.read(command)
        if command.ticket is not None:
            self.floor.put_to_work(command.ticket, command, order)
        self.market.admit(order)
        desk.receive(order)

    @handler
    def sweep(self, command: Sweep) -> None:
        self.floor.check_new_id(command.id)
        sweep = self.books.complex.read_sweep(command)
        self.market.admit(sweep)
        self.books.complex.receive(sweep)

    @handler
    def pixl(self, command: StartPixl) -> None:
        self.floor.check_new_id(command.id)
        self.floor.check_new_id(command.contra_id)
        if command.id == command.contra_id:
            raise Refusal("duplicate_id", "Give the two orders different ids.")
        self.books.pixl.start(command)

    @handler
    def pixl_response(self, command: PixlResponse) -> None:
        self.floor.check_new_id(command.id)
        self.books.pixl.respond(command)

    @handler
    def quote(self, command: Quote) -> None:
        """House rule: it replaces its maker's last in the series, as day orders that do not route."""
        market, member = self.market, command.member
        series = market.find_series(command.symbol)
        self.risk.check_may_quote(member)
        sides = command.sides()
        if len(sides) == 2:
            check_not_crossed(sides[0][1], sides[1][1])
        for _, price, _ in sides:
            check_increment(price, market.settings.increments)
        market.join_rotation(member)
        self.risk.remove_quote(series, member)
        party = Party("market_maker", member, command.firm, command.sender)
        orders = [
            Order(member, series.symbol, side, size, size, price, party, "quote")
            for side, price, size in sides
        ]
        if orders:
            series.quotes[member] = orders
        for order in orders:
            self.books.simple.enter(series, order)

    @handler
    def replace(self, command: Replace) -> None:
        """House rule: only the same or a smaller quantity at the same price keeps its place."""
        if self.floor.holds(command.id):
            self.floor.replace(command)
            return
        order = self._to_change(command)
        if order.kind == "response":
            raise Refusal("in_auction", "A response cannot be replaced. Cancel it and send another.")
        desk = self.books.desk_for(order)
        quantity, limit = _new_terms(order, command)
        if order.waits_for == WAITS_FOR_STOP:
            self.books.stops.change(order, quantity, limit)
            _rename(order, command)
            return
        desk.check_limit(order, limit)
        if order.aon:
            desk.check_room(order, quantity, limit)
        self.floor.check_replace(order, quantity, limit)
        keeps_place = limit == order.limit and quantity <= order.quantity
        desk.resize(order, quantity - order.quantity)
        order.quantity = quantity
        _rename(order, command)
        self.market.note(order)
        if not keeps_place:
            desk.remove(order)
            order.limit = limit
            desk.receive(order)

    @handler
    def cancel(self, command: Cancel) -> None:
        if self.floor.holds(command.id):
            self.floor.cancel(command)
        else:
            order = self._to_change(command)
            self.books.withdraw(order, command.why)
            _rename(order, command)

    @handler
    def cancel_firm(self, command: CancelFirm) -> None:
        if command.as_contra:
            self.floor.crosses.return_those_naming(command.target)
        self.floor.cancel_firm(command.target)
        for order in self.market.orders.values():
            if order.party.firm == command.target:
                self.books.withdraw(order, command.reason or "the firm's orders were cancelled")
        for series in self.market.series.values():
            self.risk.remove_quotes(series, command.target)

    def _to_change(self, command: Change) -> Order:
        order = self.market.orders.get(command.id)
        if order is None:
            raise self.market.missing(command.id)
        if command.tickets_only:
            raise Refusal("not_allowed", "A clerk can change tickets, but not orders on the book.")
        if command.member and command.member != order.party.member:
            raise Refusal("not_allowed", "A market maker can change only its own orders.")
        if order.withdrawn:
            raise Refusal("too_late", "The order is already cancelled, and waits only for its routes.")
        if not (order.left or order.routed):
            raise Refusal("too_late", "The order is already finished.")
        self.books.check_cancellable(order)
        return order


def _rename(order: Order, command: Change) -> None:
    if command.client_order_id:
        note(order, "client_order_id", command.client_order_id)


def _new_terms(order: Order, command: Replace) -> tuple[int, int | None]:
    """The new total quantity, fills included, and the new limit as stored."""
    if order.routed:
        raise Refusal("route_pending", f"{order.routed} are out on a route. Wait for the answer, or cancel.")
    if command.origin not in (None, order.party.origin):
        raise Refusal("not_allowed", "An order's origin cannot be changed. Cancel it and send another.")
    quantity = order.quantity if command.quantity is None else command.quantity
    check_new_total(quantity, order.filled)
    if quantity <= (used := order.quantity - order.left):
        raise Refusal(
            "quantity_filled", f"{used} have filled or been busted. Give a larger total, or cancel."
        )
    if command.price is None:
        return quantity, order.limit
    return quantity, order.as_entered(to_cents(command.price))
