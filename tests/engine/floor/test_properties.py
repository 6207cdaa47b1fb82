"""What holds after any run of commands. Each check reads the book's own orders, not the floor's view."""

from collections import Counter
from copy import copy
from dataclasses import dataclass
from itertools import chain

import msgspec
import pytest

from auctions.strategy import Strategy
from book.orders import SIGN
from book.prices import to_cents
from fbms.engine import checkpoint
from fbms.engine.codec import decode_command, encode
from tests.engine.floor.random_floor import RandomFloor
from tests.engine.shorthand import FEW_STRIKES, Floor, fields, of_type
from tests.support.seeds import seeds

SEEDS = seeds(30, fewest=15)
COMMANDS = 250


@dataclass
class Step:
    command: dict
    events: list
    now: int
    previews: tuple  # of a cross just before it was sent: as it is, and clearing the book
    waiting: list  # each cross left waiting: its state, and a fresh preview


@pytest.fixture(scope="module")
def histories():
    """By seed. Playing them is most of the cost, so it is done once."""
    return {seed: [*play(seed)] for seed in SEEDS}


def play(seed):
    floor, source, sent, states = Floor(strikes=FEW_STRIKES), RandomFloor(seed), {}, {}
    for _ in range(COMMANDS):
        command, previews = fields(source.next_line()), ()
        if command["type"] == "cross":
            sent[command["id"]] = command
            previews = preview(floor, command), preview(floor, command | {"clear_book": True})
        events = floor.apply(command)
        source.see(events)
        states |= {state["id"]: state for state in of_type(events, "cross_state")}
        states = {name: state for name, state in states.items() if state["status"] == "waiting"}
        waiting = [(state, preview(floor, sent[name])) for name, state in states.items()]
        yield Step(command, events, floor.engine.market.now, previews, waiting)


def preview(floor, cross):
    terms = {name: value for name, value in cross.items() if name != "id"} | {"type": "preview"}
    return msgspec.to_builtins(floor.engine.ask(decode_command(encode(terms)))[0])


def trades_of(events, cross_id):
    return [trade for trade in of_type(events, "trade", "complex_trade") if trade.get("cross") == cross_id]


def standing(series):
    """Each resting order, copied, with the price at which it stands."""
    for order in series:
        price, sign = order.resting_at, SIGN[order.side]
        opposite = series.national_best("sell" if order.side == "buy" else "buy")
        if order.aon and opposite is not None:
            price = sign * min(sign * order.limit, sign * opposite)
        yield copy(order), price


def ranks_first(order):
    return order.aon or order.party.origin == "customer"


def priority_interest(resting, price):
    return [order for order, at in resting if SIGN[order.side] * (at - price) >= (not ranks_first(order))]


def away_is_better(series, price):
    return any(
        SIGN[side] * (quote.price - price) > 0
        for side, away in series.away.items()
        for quote in away.quotes.values()
    )


def test_a_tickets_quantity_is_never_exceeded_and_never_lost(histories):
    seen = Counter()
    for seed, steps in histories.items():
        states, orders, filled = {}, {}, Counter()
        for step in steps:
            command, events = step.command, step.events
            states |= {state["id"]: state for state in of_type(events, "ticket_state")}
            orders |= {state["id"]: state for state in of_type(events, "order_state") if "ticket" in state}
            for trade in of_type(events, "trade", "complex_trade"):
                filled.update({trade["buy"]: trade["quantity"], trade["sell"]: trade["quantity"]})
            for name, state in states.items():
                own = [order for order in orders.values() if order["ticket"] == name]
                assert state["filled"] == filled[name] + sum(order["filled"] for order in own), seed
                assert state["working"] == sum(order["left"] + order.get("routed", 0) for order in own), seed
                rest = state["quantity"] - state["filled"] - state["working"]
                assert rest >= 0, seed
                assert state["left"] == (0 if state["status"] == "cancelled" else rest), seed
            for cancelled in of_type(events, "cancelled"):
                if state := states.get(cancelled["id"]):
                    assert cancelled["quantity"] + state["filled"] + state["working"] == state["quantity"]
                    seen["cancelled"] += 1
            if not of_type(events, "flagged") and command["type"] == "cross":
                for trade in trades_of(events, command["id"]):
                    for state in filter(None, (states.get(trade["buy"]), states.get(trade["sell"]))):
                        assert not (state.get("aon") and state["left"]), seed
                        seen["aon"] += "aon" in state
        seen["worked"] += sum(order["filled"] > 0 for order in orders.values())
    assert min(seen[each] for each in ("cancelled", "aon", "worked")) > 3, seen


def test_every_cross_ends_once_and_within_a_second(histories):
    for seed, steps in histories.items():
        waiting, ended = {}, set()
        for step in steps:
            command, events = step.command, step.events
            states = of_type(events, "cross_state")
            for state in states:
                assert state["id"] not in ended, seed
                waiting[state["id"]] = state["received_at"]
                if state["status"] != "waiting":
                    ended.add(state["id"])
                    del waiting[state["id"]]
                assert bool(trades_of(events, state["id"])) == (state["status"] in ("executed", "reported"))
            returned = [state["id"] for state in states if state["status"] == "returned"]
            assert sorted(returned) == sorted(event["id"] for event in of_type(events, "returned"))
            assert all(step.now < at + 1_000_000 for at in waiting.values()), seed
            if command["type"] == "cross":
                assert bool(of_type(events, "rejected")) != (command["id"] in {*waiting, *ended})


def test_a_cross_never_passes_priority_interest_an_away_market_or_a_complex_order(histories):
    simple, legs, spreads_cleared = Counter(), Counter(), 0
    for seed, steps in histories.items():
        print("seed", seed)
        floor = Floor(strikes=FEW_STRIKES)
        market = floor.engine.market
        for command in (step.command for step in steps):
            books = market.series.items() if command["type"] == "cross" else ()
            before = {symbol: [*standing(series)] for symbol, series in books}
            events = floor.apply(command)
            simple.update(check_simple_crosses(market, before, command, events))
            legs.update(check_leg_prices(market, events))
            spreads_cleared += sum(check_no_complex_order_is_ahead(floor.engine, events))
    assert min(simple[each] for each in ("free", "cleared", "used up", "late")) > 3, simple
    assert min(legs[each] for each in ("alone", "free", "at a customer's price")) > 3, legs
    assert spreads_cleared > 3


def check_simple_crosses(market, before, command, events):
    """Yields the kinds of case that it met."""
    executed = [state for state in of_type(events, "cross_state") if state["status"] == "executed"]
    for state in executed:
        series, price = market.series.get(state["symbol"]), to_cents(state["price"])
        if series is None or state.get("snapshot"):
            continue
        assert series.state == "open"
        if state["id"] == command.get("id"):
            yield check_cleared(before[series.symbol], price, state, events)
        if not any(each.get("clear_book") for each in executed):
            assert not priority_interest(standing(series), price)
            assert not away_is_better(series, price)
            if state["id"] != command.get("id"):
                yield "late"


def check_cleared(resting, price, state, events):
    """The crowd trades only after all priority interest has, and nothing else on the book trades."""
    ahead = Counter()
    for order in priority_interest(resting, price):
        ahead[order.side, order.id] += order.left
    booked, took, crossed = {order.id for order, _ in resting}, Counter(), 0
    for trade in trades_of(events, state["id"]):
        if sides := [side for side in SIGN if trade[side] in booked]:
            took[sides[0], trade[sides[0]]] += trade["quantity"]
        else:
            crossed += trade["quantity"]
            assert to_cents(trade["price"]) == price
    assert took == ahead if crossed else took <= ahead
    assert all(took[order.side, order.id] in (0, order.left) for order, _ in resting if order.aon)
    larger = max(sum(size for (at, _), size in took.items() if at == side) for side in SIGN)
    assert crossed + larger == state["quantity"]
    return "free" if not took else "cleared" if crossed else "used up"


def check_leg_prices(market, events):
    """They add up, and meet spread priority. Yields the kinds of case that it met."""
    for state in of_type(events, "cross_state"):
        for trade in of_type(trades_of(events, state["id"]), "complex_trade"):
            legs = [(leg["symbol"], leg["ratio"], to_cents(leg["price"])) for leg in trade["legs"]]
            assert sum(ratio * price for _, ratio, price in legs) == to_cents(trade["price"])
            if state["status"] == "executed" and not state.get("snapshot"):
                yield check_legs(market, legs, state, trade)


def check_legs(market, legs, state, trade):
    """A complex order cleared at another net trades as on its own book, where AON orders do not count."""
    aons_count = abs(to_cents(trade["price"])) == abs(to_cents(state["price"]))
    options = [(market.series[symbol], ratio, price) for symbol, ratio, price in legs if symbol != "XYZ"]
    assert all(market.stock_bid <= price <= market.stock_ask for symbol, _, price in legs if symbol == "XYZ")
    assert all(series.state == "open" for series, _, _ in options)
    sizes = [abs(ratio) for _, ratio, _ in options]
    if max(sizes) > 3 * min(sizes) or state["kind"] == "qcc":
        for series, _, price in options:
            assert not priority_interest(standing(series), price)
            assert not away_is_better(series, price)
        return "alone"
    touched = False
    for sign in (1, -1):
        customer = inside = False
        for series, ratio, price in options:
            toward = 1 if sign * ratio > 0 else -1
            side = [(order, at) for order, at in standing(series) if SIGN[order.side] == toward]
            side = [(order, at) for order, at in side if aons_count or not order.aon]
            assert all(toward * (price - at) >= 0 for _, at in side)
            customer |= any(at == price and ranks_first(order) for order, at in side)
            inside |= all(at != price for _, at in side)
        assert inside or not customer
        touched |= customer
    return "at a customer's price" if touched else "free"


def check_no_complex_order_is_ahead(engine, events):
    """Yields, for each spread crossed, whether it first cleared the complex book."""
    for state in of_type(events, "cross_state"):
        trades = of_type(trades_of(events, state["id"]), "complex_trade")
        crossed = [each for each in trades if "o" not in (each["buy"][0], each["sell"][0])]
        if state["status"] != "executed" or state.get("snapshot") or not crossed:
            continue
        net_market = engine.market.net_market(Strategy.from_key(state["symbol"]))
        for order in chain(*(engine.desks.books.booked_complex(state["symbol"], side) for side in SIGN)):
            if (price := net_market.within(order.side, order.limit)) is not None:
                better = SIGN[order.side] * (price - to_cents(crossed[0]["price"]))
                assert better < (order.party.origin != "customer")
        yield len(trades) > len(crossed)


def test_a_preview_says_what_the_cross_then_does(histories):
    seen = Counter()
    for seed, steps in histories.items():
        for step in (step for step in steps if step.previews):
            command, events, (answer, if_cleared) = step.command, step.events, step.previews
            assert answer["executes_if_cleared"] == if_cleared["executes"]
            states = [state for state in of_type(events, "cross_state") if state["id"] == command["id"]]
            [result] = of_type(events, "rejected") or states
            assert answer["executes"] == (result.get("status") == "executed"), seed
            assert [answer.get(key) for key in ("reason", "message")] == [
                result.get(key) for key in ("reason", "message")
            ], seed
            if answer.get("reason") in ("not_open", "away_better", "book_priority"):
                assert answer["obstacles"]
            if answer["executes"]:
                check_shares(answer, command, trades_of(events, command["id"]))
            seen[answer.get("reason", "executes")] += 1
    assert len(seen) >= 10, seen


def check_shares(answer, command, trades):
    got = Counter()
    for trade in trades:
        got.update({trade["buy"]: trade["quantity"], trade["sell"]: trade["quantity"]})
    assert [(share["id"], got[share["id"]]) for share in answer["shares"]] == [
        (share["id"], share["quantity"]) for share in answer["shares"]
    ]
    crowd = {share["id"] for share in answer["shares"]}
    own = [trade for trade in trades if command["ticket"] in (trade["buy"], trade["sell"])]
    crossed = [trade for trade in own if crowd & {trade["buy"], trade["sell"]}]
    assert got[command["ticket"]] - sum(trade["quantity"] for trade in crossed) == answer.get("from_book", 0)
    for trade in of_type(crossed, "complex_trade"):
        shown = zip((leg["symbol"] for leg in answer["markets"]), answer["leg_prices"], strict=True)
        assert {leg["symbol"]: leg["price"] for leg in trade["legs"]} == dict(shown)


def test_no_change_is_missed_by_a_waiting_cross(histories):
    checked = 0
    for seed, steps in histories.items():
        for state, fresh in (each for step in steps for each in step.waiting):
            assert fresh.get("message") == state["message"], seed
            checked += 1
    assert checked > 1000


def test_a_checkpoint_changes_no_later_event(histories):
    for seed in SEEDS[:10]:
        twin = Floor(strikes=FEW_STRIKES)
        for number, step in enumerate(histories[seed]):
            if number % 7 == 0:
                twin.engine = checkpoint.restore(checkpoint.save(twin.engine))
            assert twin.apply(step.command) == step.events
