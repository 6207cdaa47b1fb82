"""The simulated traders against a real engine, with a clock that the test turns."""

from datetime import date
from random import Random

import pytest
from msgspec import to_builtins

from book.prices import to_text
from fbms.engine import commands
from fbms.engine.events import Rejected, RouteState, Trade
from fbms.engine.floor.commands import NewTicket, Represent
from fbms.engine.machine import Engine
from fbms.practice import cast
from fbms.practice.generated import generate_plans
from fbms.practice.plans import Mark
from fbms.practice.simulator.crowd import Crowd, answer_price
from fbms.practice.simulator.customers import Customers
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market, Spread
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.routes import Routes, result_of
from fbms.practice.simulator.stage import Stage

TODAY = date(2026, 12, 21)


class Rehearsal:
    def __init__(self, seed, pace=1, tight=False):
        plan = generate_plans(TODAY)[0]
        plan.marks = dict([*plan.marks.items()][:30])
        if tight:
            plan.increments = "all_penny"
            plan.marks = {symbol: Mark(mark.ask - 1, mark.ask, 10, 10) for symbol, mark in plan.marks.items()}
        self.engine, self.now, self.timers, self.events, self.unheard = Engine(), 0, [], [], []
        stage = Stage(lambda part, sent: self.apply(*sent, part=part), self, Random(seed), pace)
        self.market = Market(plan)
        self.quoting = Quoting(self.market, stage)
        self.crowd = Crowd(self.market, self.quoting, stage)
        self.customers = Customers(self.market, self.quoting, stage)
        self.routes = Routes("ACME", self.quoting, stage)
        self.symbol = self.market.symbols[0]
        self.apply(
            commands.Configure(underlying="ACME", increments=plan.increments, specialist="alder"),
            commands.List(symbols=[*plan.marks]),
            commands.StartDay(date=TODAY),
            commands.Open(),
        )
        self.run(1)

    def time(self):
        return self.now

    def call_later(self, delay, callback):
        self.timers.append((self.now + delay, callback))

    def apply(self, *sent, part=cast.SIGN_INS[0]):
        for command in sent:
            command.at, command.firm = int(self.now * 1e6), part.firm.code if part.firm else ""
            self.unheard += self.engine.apply(command)

    def run(self, seconds):
        for _ in range(4 * seconds):
            self.now += 0.25
            self.apply(commands.Tick())
            events, self.unheard = self.unheard, []
            self.events += events
            seen = [each for each in to_builtins(events) if each["type"] != "order_state" or is_public(each)]
            message = Message("update", events=seen, books=self.engine.take_depths())
            for listen in (self.market.see, self.quoting.see, self.customers.see, self.crowd.hear):
                listen(message)
            self.routes.hear(message)
            for timer in [timer for timer in self.timers if timer[0] <= self.now]:
                self.timers.remove(timer)
                timer[1]()
            self.routes.tick()
            self.quoting.tick(0.25)
            self.customers.tick(0.25)

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def bid(self, cents, kind=commands.NewOrder, key="mine", **terms):
        terms = {"origin": "customer", "side": "buy", "quantity": 7, **terms}
        self.apply(kind(id=key, symbol=self.symbol, price=to_text(cents), **terms))

    def bought(self):
        return sum(trade.quantity for trade in self.of(Trade) if trade.buy == "mine")


def is_public(order):
    return order["firm"] == cast.CUSTOMERS_FIRM.code


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_quotes_follow_a_jumping_stock_and_never_meet_each_other(seed, tight):
    floor, jumps = Rehearsal(seed, pace=2, tight=tight), Random(seed)
    first = floor.market.shown(floor.symbol)
    for _ in range(10):
        floor.market.stock *= jumps.uniform(0.98, 1.02)
        floor.run(12)
    trades = floor.of(Trade)
    assert any(trade.buyer.origin == "customer" for trade in trades)
    assert not [each for each in trades if each.buyer.origin == each.seller.origin == "market_maker"]
    assert floor.market.shown(floor.symbol) != first
    assert {each.reason for each in floor.of(Rejected)} <= {"too_late", "price_protection"}


@pytest.mark.parametrize(
    "blow", [[commands.DropQuotes()], [commands.Halt(), commands.Open()], [commands.DropAway(market="NORTH")]]
)
def test_quotes_come_back(blow):
    floor = Rehearsal(0, pace=0)
    floor.apply(*blow)
    floor.run(2)
    for book in floor.market.books.values():
        assert {quote.name for quote in book.quotes} == {"alder", "birch", "cedar"}
        assert {quote.name for quote in book.away} == {"NORTH", "SOUTH"}


@pytest.mark.parametrize(
    ("above_bid", "terms", "bought"),
    [(3, {}, 7), (3, {"aon": True}, 7), (3, {"origin": "firm"}, 7), (0, {}, 7), (-30, {}, 0)],
)
def test_a_reasonable_resting_order_waits_a_little_and_then_trades(above_bid, terms, bought):
    floor = Rehearsal(0, pace=0)
    floor.market.move_stock = lambda *_: None
    floor.bid(floor.market.shown(floor.symbol).bid + above_bid, **terms)
    floor.run(5)
    assert floor.bought() == 0
    floor.run(40)
    assert floor.bought() == bought


def test_a_series_stands_still_while_a_ticket_is_in_the_crowd():
    floor = Rehearsal(0, pace=2)
    before = floor.market.shown(floor.symbol)
    floor.bid(before.bid + 3, NewTicket, "ticket")
    floor.apply(Represent(ticket="ticket"))
    floor.run(1)
    held = floor.market.shown(floor.symbol)
    floor.market.stock *= 1.01
    floor.quoting.refresh_soon(floor.symbol)
    floor.run(30)
    assert floor.market.shown(floor.symbol) == held
    floor.apply(commands.Cancel(id="ticket"))
    floor.quoting.refresh_soon(floor.symbol)
    floor.run(10)
    assert floor.market.shown(floor.symbol).bid > held.ask


@pytest.mark.parametrize(
    ("side", "limit", "answer"),
    [
        ("buy", 110, 110),
        ("buy", 106, 106),
        ("buy", 105, 112),
        ("buy", 150, 120),
        ("buy", None, 112),
        ("sell", 110, 110),
        ("sell", 119, 108),
        ("sell", 50, 100),
    ],
)
def test_makers_take_a_fair_limit_and_otherwise_name_their_price(side, limit, answer):
    assert answer_price(Spread(100, 120), side, limit, "penny") == answer


def test_a_route_always_gets_the_same_result_and_some_fall_short():
    terms = {"order": "o", "market": "NORTH", "symbol": "S", "side": "buy", "price": "1.00", "filled": 0}
    routes = [RouteState(id=f"o.{n}", quantity=10, status="pending", sent_at=n, **terms) for n in range(100)]
    results = [result_of("ACME", route) for route in routes]
    assert results == [result_of("ACME", route) for route in routes]
    assert len({result.request_id for result in results}) == 100
    assert 50 < sum(result.quantity == 10 for result in results) < 95
    assert all(0 <= result.quantity <= 10 for result in results)
