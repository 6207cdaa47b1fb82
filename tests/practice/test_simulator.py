"""The simulated traders against a real engine, with a clock that the test turns."""

from datetime import date
from random import Random

import pytest
from msgspec import to_builtins

from book.prices import to_cents, to_text
from fbms.engine import commands
from fbms.engine.events import AuctionEnded, ComplexTrade, Elected, OrderState, Rejected, RouteState, Trade
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import Contra, Cross, NewTicket, Represent
from fbms.engine.floor.events import Responded, TicketState
from fbms.engine.machine import Engine
from fbms.practice import cast
from fbms.practice.generated import generate_plans
from fbms.practice.plans import Mark
from fbms.practice.simulator.crowd import answer_price
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Spread
from fbms.practice.simulator.routes import result_of
from fbms.practice.simulator.stage import Stage
from fbms.practice.simulator.traders import Traders

TODAY = date(2026, 12, 21)


class Rehearsal(Traders):
    def __init__(self, seed, pace=1, tight=False, series=30):
        plan = generate_plans(TODAY)[0]
        plan.marks = dict([*plan.marks.items()][:series])
        if tight:
            plan.increments = "all_penny"
            plan.marks = {symbol: Mark(mark.ask - 1, mark.ask, 10, 10) for symbol, mark in plan.marks.items()}
        self.engine, self.now, self.timers, self.events, self.unheard = Engine(), 0, [], [], []
        stage = Stage(lambda part, sent: self.apply(*sent, part=part), self, Random(seed), pace)
        super().__init__(plan, stage)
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
            command.sender = part.username
            self.unheard += self.engine.apply(command)

    def run(self, seconds):
        for _ in range(4 * seconds):
            self.now += 0.25
            self.apply(commands.Tick())
            events, self.unheard = self.unheard, []
            self.events += events
            seen = [each for each in to_builtins(events) if each["type"] != "order_state" or is_public(each)]
            message = Message("update", events=seen, books=self.engine.take_depths())
            for listen in (self.see, self.crowd.hear, self.routes.hear, self.clients.hear):
                listen(message)
            for timer in [timer for timer in self.timers if timer[0] <= self.now]:
                self.timers.remove(timer)
                timer[1]()
            self.tick(0.25)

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
    overtaken = {"too_late", "price_protection", "bad_start_price"}
    assert {each.reason for each in floor.of(Rejected)} <= overtaken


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


def test_makers_answer_a_fair_pixl_and_sometimes_improve_it():
    floor = Rehearsal(0, pace=0)
    floor.market.move_stock = lambda *_: None
    bid, ask = floor.market.shown(floor.symbol)[:2]
    for turn, start in enumerate([bid + 1, *[ask - 1] * 8]):
        floor.bid(start, commands.StartPixl, f"p{turn}", contra_id=f"c{turn}", contra_origin="firm")
        floor.run(1)
    makers = [trade for trade in floor.of(Trade) if trade.seller.origin == "market_maker"]
    assert {trade.buy for trade in makers} == {f"p{turn}" for turn in range(1, 9)}
    assert bid < min(to_cents(trade.price) for trade in makers) < ask - 1
    assert any(to_cents(trade.price) == ask - 1 for trade in makers)
    assert not floor.of(Rejected)


@pytest.mark.parametrize("venue", ["cola", "coop"])
def test_makers_fill_a_fair_spread_in_its_auction(venue):
    floor = Rehearsal(0, pace=0)
    floor.market.move_stock = lambda *_: None
    legs = [Leg(symbol, 1) for symbol in floor.market.symbols[:2]]
    price = to_text(floor.market.spread(legs).at("buy", 0.7))
    order = commands.NewOrder(id="mine", side="buy", quantity=10, legs=legs, price=price, origin="customer")
    floor.apply(*([order] if venue == "cola" else [commands.Halt(), order, commands.Open()]))
    floor.run(2)
    assert [(each.kind, each.volume) for each in floor.of(AuctionEnded)] == [(venue, 10)]
    assert {(trade.buy, trade.venue) for trade in floor.of(ComplexTrade)} == {("mine", venue)}


def answers_to(floor, key):
    floor.apply(Represent(ticket=key))
    floor.run(3)
    return {each.member: each for each in floor.of(Responded) if each.ticket == key}


def cross_with(floor, answers, key, **terms):
    contras = [
        Contra(id=name, origin="market_maker", quantity=each.quantity) for name, each in answers.items()
    ]
    floor.apply(Cross(id=f"x{key}", ticket=key, contras=contras, **terms))
    floor.run(1)


def test_a_maker_offers_half_of_a_large_ticket_one_increment_better():
    floor = Rehearsal(0, pace=0, tight=True)
    bid, ask = map(to_text, floor.market.shown(floor.symbol)[:2])
    floor.bid(to_cents(ask), NewTicket, quantity=100)
    answers = answers_to(floor, "mine")
    said = {name: (each.quantity, each.price) for name, each in answers.items()}
    assert said == {"alder": (100, ask), "birch": (50, bid), "cedar": (30, ask)}
    cross_with(floor, answers, "mine", quantity=100, price=ask, split=50)
    assert sum(trade.quantity for trade in floor.of(Trade) if trade.price == bid) == 50
    assert floor.bought() == 100


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_makers_take_a_cabinet_ticket_only_in_a_series_with_no_bid(side):
    floor = Rehearsal(0, pace=0, series=150)
    terms = {"side": side, "cabinet": True, "open_close": "close"}
    floor.bid(1, NewTicket, "bid", **terms)
    assert not answers_to(floor, "bid")
    floor.symbol = next(symbol for symbol in floor.market.symbols if not floor.market.worth(symbol).bid)
    floor.bid(1, NewTicket, **terms)
    cross_with(floor, answers_to(floor, "mine"), "mine", quantity=7, price="0.01")
    assert sum(trade.quantity for trade in floor.of(Trade) if trade.cabinet) == 7
    assert not floor.of(Rejected)


def test_simulated_brokers_start_pixls_and_send_stop_and_directed_orders():
    floor = Rehearsal(1, pace=20, series=4)
    floor.run(40)
    assert any(each.kind == "pixl" and each.volume for each in floor.of(AuctionEnded))
    assert floor.of(Elected)
    assert any(order.directed and order.filled for order in floor.of(OrderState))
    assert not [each for each in floor.of(Rejected) if each.reason not in ("too_late", "in_auction")]


def test_clients_bring_rolls_and_tied_orders_that_the_crowd_will_trade_and_leave_if_ignored():
    floor = Rehearsal(0, pace=20, series=60)
    floor.customers.tick = floor.brokers.tick = lambda seconds: None
    floor.run(40)
    tied, roll = sorted(
        {each.id: each for each in floor.of(TicketState)}.values(), key=lambda each: not each.tie
    )
    assert [(leg.ratio, leg.open_close) for leg in roll.legs] == [(-1, "close"), (1, "open")]
    assert roll.text.startswith(f"roll {roll.quantity} acme ")
    assert f"vs {tied.tie.stock_price} {abs(tied.tie.delta)}d" in tied.text
    assert {roll.client, tied.client} <= {client.name for client in cast.CLIENTS}

    answers = answers_to(floor, tied.id)
    cross_with(floor, answers, tied.id, quantity=tied.quantity, price=answers["alder"].price)
    floor.now += 300
    floor.run(6)
    ended = {each.id: each.status for each in floor.of(TicketState)}
    assert (ended[tied.id], ended[roll.id]) == ("done", "cancelled")
    assert not floor.of(Rejected)


def test_one_client_offers_its_tickets_and_takes_them_back_in_its_own_name(monkeypatch):
    monkeypatch.setattr(cast, "CLIENTS", [each for each in cast.CLIENTS if each.name == cast.WIRED_CLIENT])
    floor = Rehearsal(0, pace=20, series=60)
    floor.customers.tick = floor.brokers.tick = lambda seconds: None
    floor.run(10)
    offer = floor.of(TicketState)[0]
    assert (offer.offered, offer.broker) == (True, "")
    floor.now += 300
    floor.run(6)
    last = [each for each in floor.of(TicketState) if each.id == offer.id][-1]
    assert last.status == "cancelled"
    assert last.client_order_id not in ("", offer.client_order_id)
    assert not floor.of(Rejected)


def test_a_route_always_gets_the_same_result_and_some_fall_short():
    terms = {"order": "o", "market": "NORTH", "symbol": "S", "side": "buy", "price": "1.00", "filled": 0}
    routes = [RouteState(id=f"o.{n}", quantity=10, status="pending", sent_at=n, **terms) for n in range(100)]
    results = [result_of("ACME", route) for route in routes]
    assert results == [result_of("ACME", route) for route in routes]
    assert len({result.request_id for result in results}) == 100
    assert 50 < sum(result.quantity == 10 for result in results) < 95
    assert all(0 <= result.quantity <= 10 for result in results)
