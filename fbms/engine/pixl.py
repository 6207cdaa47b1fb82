"""Starts, times and ends PIXL auctions (PHLX Rule 1080(n), recalled)."""

from bisect import insort
from collections.abc import Callable, Iterable

from auctions.pixl import (
    WAITS_FOR_PIXL,
    Filling,
    Pixl,
    are_customers,
    check_start_price,
    fill_agency,
    is_overtaken,
)
from book.allocation import Share
from book.checks import check_increment
from book.orders import OPPOSITE, Order, OrderKind, Party, Side
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine import tape
from fbms.engine.commands import InPixl, PixlResponse, StartPixl
from fbms.engine.events import AuctionEnded, AuctionStarted
from fbms.engine.market import Market


class PixlDesk:
    def __init__(self, market: Market) -> None:
        self.market, self._running = market, market.pixls
        self._timers: list[tuple[int, int, str]] = []  # each auction's end, time and series, soonest first

    @property
    def next_timer(self) -> int | None:
        return self._timers[0][0] if self._timers else None

    def start(self, command: StartPixl) -> None:
        market, series = self.market, self.market.find_series(command.symbol)
        if series.stopped:
            raise Refusal("not_open", f"{series.contract} {series.stopped}.")
        if series.symbol in self._running:
            raise Refusal("in_auction", f"A PIXL is running in {series.contract}. Send this when it ends.")
        agency, initiating = _the_pair(command)
        check_start_price(series, agency, initiating)
        self._admit(agency)
        self._admit(initiating)
        pixl = Pixl(agency, initiating, {}, market.now + market.settings.pixl_ms * 1000)
        if are_customers(agency, initiating):
            self._cross_the_pair(pixl, "two customers, with no auction")
            return
        self._run(pixl)
        started = AuctionStarted(kind="pixl", symbol=series.symbol, legs=[], ends_at=pixl.ends_at)
        started.side, started.quantity, started.price = agency.side, agency.left, to_text(agency.limit)
        market.emit(started)

    def respond(self, command: PixlResponse) -> None:
        series = self.market.find_series(command.symbol)
        if (pixl := self._running.get(series.symbol)) is None:
            raise Refusal("no_auction", f"No PIXL is running in {series.contract}. It may just have ended.")
        if command.side == pixl.agency.side:
            raise Refusal("wrong_side", f"The auction is to {command.side}. Answer on the other side.")
        price = to_cents(command.price)
        check_increment(price, "all_penny")
        if not pixl.agency.accepts(price):
            raise Refusal(
                "outside_limit", f"Answer at the start price of {to_text(pixl.start_price)} or better."
            )
        response = pixl.responses[command.id] = _order(
            command, command.id, command.side, _responder(command), "response"
        )
        self._admit(response)

    def resume(self, orders: Iterable[Order], ends_at: Callable[[str], int]) -> None:
        """After a restart, from the orders that wait for an auction, oldest first."""
        for order in orders:
            if order.kind == "order":
                self._run(Pixl(order, self.market.orders[order.contra_id], {}, ends_at(order.symbol)))
            elif order.kind == "response":
                self._running[order.symbol].responses[order.id] = order

    def cancel(self, order: Order, why: str) -> None:
        """House rule: if one of the pair is cancelled, as a stopped firm's is, nothing trades."""
        pixl = self._running[order.symbol]
        if order.kind == "response":
            self._release(pixl.responses.pop(order.id), why)
        else:
            self._release(pixl.agency, why)
            self._close(pixl, why, interrupted=True)

    def end_next(self) -> None:
        self._end(self._running[self._timers[0][2]], "at its end")

    def react(self) -> bool:
        """Ends the oldest auction that a halt or a better price on the agency's side has cut short."""
        changed = [self._running[symbol] for symbol in self._running.keys() & self.market.unsettled.keys()]
        for pixl in sorted(changed, key=lambda each: each.agency.time):
            series = self.market.series[pixl.agency.symbol]
            if series.stopped:
                self.interrupt(pixl, "the series was halted")
            elif is_overtaken(series, pixl):
                self._end(pixl, "ended early by the book")
            else:
                continue
            return True
        return False

    def interrupt(self, pixl: Pixl, why: str) -> None:
        """The two orders trade with each other at the start price."""
        self._cross_the_pair(pixl, f"PIXL cut short at the start price: {why}")
        self._close(pixl, why, interrupted=True)

    def _admit(self, order: Order) -> None:
        order.time = self.market.next_time()
        self.market.admit(order)

    def _run(self, pixl: Pixl) -> None:
        self._running[pixl.agency.symbol] = pixl
        insort(self._timers, (pixl.ends_at, pixl.agency.time, pixl.agency.symbol))

    def _end(self, pixl: Pixl, when: str) -> None:
        market, agency = self.market, pixl.agency
        fillings, market.rotation = fill_agency(market.series[agency.symbol], pixl, market.rotation)
        gained = 0
        for price, shares in fillings:
            better = abs(price - pixl.start_price)
            where = f"{to_text(better)} better than the start price" if better else "the start price"
            self._trade(pixl, Filling(price, shares), f"PIXL, {when}: {where}")
            gained += better * sum(share.quantity for share in shares)
        agency.gained = to_text(gained * market.size_of(agency.symbol)[0])
        self._close(pixl, "the PIXL ended", interrupted=False)

    def _cross_the_pair(self, pixl: Pixl, why: str) -> None:
        self._trade(pixl, Filling(pixl.start_price, [Share(pixl.initiating, pixl.agency.left, why)]), why)
        pixl.agency.waits_for = pixl.initiating.waits_for = ""

    def _trade(self, pixl: Pixl, filling: Filling, why: str) -> None:
        market, agency = self.market, pixl.agency
        series = market.series[agency.symbol]
        tape.record_shares(market, agency.symbol, OPPOSITE[agency.side], *filling)
        for other, quantity, its_why in filling.shares:
            if quantity:
                market.fill(series, agency, quantity)
                market.fill(series, other, quantity)
                tape.print_trade(
                    market, series, agency, other, quantity, filling.price, (why, its_why), "pixl"
                )

    def _close(self, pixl: Pixl, why: str, interrupted: bool) -> None:
        agency = pixl.agency
        del self._running[agency.symbol]
        self._timers.remove((pixl.ends_at, agency.time, agency.symbol))
        for order in (agency, pixl.initiating, *pixl.responses.values()):
            self._release(order, why)
        ended = AuctionEnded(kind="pixl", symbol=agency.symbol, volume=agency.filled, interrupted=interrupted)
        self.market.emit(ended)

    def _release(self, order: Order, why: str) -> None:
        quantity, order.left, order.waits_for = order.left, 0, ""
        self.market.report_cancel(order, quantity, why)


def _the_pair(command: StartPixl) -> tuple[Order, Order]:
    who = ("", command.firm, command.sender)
    client = Party(command.origin, *who, command.open_close, command.clearing, command.account)
    contra = Party(
        command.contra_origin,
        *who,
        command.contra_open_close,
        command.contra_clearing,
        command.contra_account,
    )
    agency = _order(command, command.id, command.side, client, "order")
    initiating = _order(command, command.contra_id, OPPOSITE[command.side], contra, "initiating")
    agency.contra_id, initiating.contra_id = initiating.id, agency.id
    agency.match_to = initiating.match_to = to_text(to_cents(command.match_to))
    return agency, initiating


def _order(terms: InPixl, order_id: str, side: Side, party: Party, kind: OrderKind) -> Order:
    size, limit = terms.quantity, to_cents(terms.price)
    return Order(order_id, terms.symbol, side, size, size, limit, party, kind, waits_for=WAITS_FOR_PIXL)


def _responder(command: PixlResponse) -> Party:
    clears = (command.open_close, command.clearing, command.account)
    return Party(command.origin, command.member, command.firm, command.sender, *clears)
