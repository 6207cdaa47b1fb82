"""Each index that spares the engine a search gives what the plain search gives, on seeded flows."""

import pytest

from auctions import cola
from auctions.complex_levels import complex_levels
from auctions.complex_matching import able_to_trade, plan_complex
from auctions.legging import leg_offer
from book import allocation, levels, matching
from book.matching import aons_worth_trying, plan
from book.orders import OPPOSITE, SIDES, SIGN
from fbms.engine import simple
from fbms.engine.complex_trader import ComplexTrader
from fbms.engine.turns import Turns
from tests.engine.flows import MixedFlow, play
from tests.engine.shorthand import FEW_STRIKES, Floor


class Crowded(MixedFlow):
    """More orders for each quote, and more of them all-or-none."""

    def _maybe(self, chance, text):
        return super()._maybe(chance * 2 if text == "aon" else chance, text)

    def _quote(self):
        return self.rng.choice((super()._quote, self._simple, self._complex))()


def run():
    return [events for seed in range(3) for _, events in play(Crowded(seed), Floor(strikes=FEW_STRIKES), 600)]


@pytest.fixture(scope="module")
def usual():
    return run()


def first_aons_within_reach(series):
    """Of the AON orders whose limits reach enough to fill them, the oldest with each limit and size."""
    firsts = {}
    for side, book in series.sides.items():
        for aon in book.aons.values():
            if aon.left <= sum(order.left for order in series.sides[OPPOSITE[side]].reaching(aon.limit)):
                firsts.setdefault((side, aon.limit, aon.left), aon)
    return {*firsts.values()}


def aons_by_price(series, side):
    by_price, opposite = {}, series.national_best(OPPOSITE[side])
    for aon in series.sides[side].aons.values():
        through = opposite and SIGN[side] * (aon.limit - opposite) > 0
        by_price.setdefault(opposite if through else aon.limit, []).append(aon)
    return by_price


def test_a_simple_order_would_trade_exactly_when_its_plan_does(monkeypatch):
    answers = []

    def would_trade(series, order, worst_price):
        left = plan(series, order.side, order.left, worst_price, ()).left
        answers.append(matching.would_trade(series, order, worst_price))
        assert answers[-1] == (not left or (left < order.left and not order.whole))
        return answers[-1]

    def worth_trying(series):
        orders = aons_worth_trying(series)
        assert first_aons_within_reach(series) <= set(orders)
        for side in SIDES:
            assert {at: [*aons] for at, aons in series.aon_levels(side)} == aons_by_price(series, side)
        return orders

    monkeypatch.setattr(simple, "would_trade", would_trade)
    monkeypatch.setattr(simple, "aons_worth_trying", worth_trying)
    run()
    assert min(answers.count(True), answers.count(False)) > 20


def test_complex_orders_stand_where_a_fresh_ranking_puts_them(monkeypatch):
    meet, met = ComplexTrader._meet_complex, []

    def checked(trader, book, order, in_cola):
        side, net = OPPOSITE[order.side], trader.market.net_market(book.strategy)
        opposite = able_to_trade([*book.sides[side], *(book.answers(side) if in_cola else ())], net)
        fresh = [level for level in complex_levels(opposite, side, net) if order.accepts(level.price)]
        others = (price for price, orders in fresh if not all(cola.improvable(book, each) for each in orders))
        standing = book.sides[side].standing
        standing.place(order, net)
        assert [(price, [*orders]) for price, orders in standing.levels_reached(order)] == fresh
        planned = plan_complex(order, fresh, net, cola.pricing(book, order, next(others, None), net))
        pricing = cola.pricing(book, order, standing.reference(order), net)
        assert plan_complex(order, standing.levels_reached(order), net, pricing) == planned
        assert standing.would_trade(order) == bool(planned)
        met.append(bool(planned))
        meet(trader, book, order, in_cola)

    monkeypatch.setattr(ComplexTrader, "_meet_complex", checked)
    run()
    assert min(met.count(True), met.count(False)) > 20


def test_strategies_take_the_turns_that_trying_them_all_would_give(usual, monkeypatch):
    seen = {}

    def review(turns, book):
        seen.setdefault(turns, {})[book] = None
        turns.due[book] = (False, 0)

    def every_order(turns):
        marketable = {book: [] for book in seen.get(turns, ()) if not (book.auction or book.stopped)}
        for book, orders in marketable.items():
            for side in SIDES:
                offer = leg_offer(book.strategy, side, turns.market.series)
                orders += book.marketable(side, offer and offer.price)
        firsts = {book: orders[0] for book, orders in marketable.items() if orders}
        for book in sorted(firsts, key=lambda b: (firsts[b].party.origin != "customer", firsts[b].time)):
            yield from ((book, order) for order in marketable[book])

    monkeypatch.setattr(Turns, "review", review)
    monkeypatch.setattr(Turns, "__iter__", every_order)
    assert run() == usual


def given(history):
    """The events, with all that an allocation lists as getting nothing counted as unlisted."""
    for event in (event for events in history for event in events):
        standing = event.get("standing", ())
        unlisted = event.get("unlisted_size", 0) + sum(each["size"] for each in standing if not each["got"])
        yield event | {"unlisted_size": unlisted, "standing": [each for each in standing if each["got"]]}


@pytest.mark.parametrize("crowded", [0, 2])
def test_a_crowd_changes_the_listing_and_nothing_else(crowded, usual, monkeypatch):
    for module in (allocation, levels, matching):
        monkeypatch.setattr(module, "CROWDED", crowded)
    brief = run()
    assert brief != usual
    assert [*given(brief)] == [*given(usual)]
