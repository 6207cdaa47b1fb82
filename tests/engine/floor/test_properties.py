"""What holds after any run of commands. Each check reads the book's own orders, not the floor's view."""

from collections import Counter
from copy import copy
from itertools import chain

import msgspec

from auctions.strategy import Strategy
from book.orders import SIGN
from book.prices import to_cents
from fbms.engine import checkpoint
from fbms.engine.codec import to_command
from tests.engine.floor.helpers import of_type
from tests.engine.floor.random_floor import RandomFloor
from tests.engine.shorthand import Floor, fields

SEEDS = range(30)
COMMANDS = 250


def run(seed):
    """Yields the floor, the next command's fields, and a function that sends it."""
    floor, source = Floor(), RandomFloor(seed)
    for _ in range(COMMANDS):
        line = source.next_line()

        def send(line=line):
            events = floor.send(line)
            source.see(events)
            return events

        yield floor, fields(line), send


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


def test_a_tickets_quantity_is_never_exceeded_and_never_lost():
    seen = Counter()
    for seed in SEEDS:
        states, orders, filled = {}, {}, Counter()
        for _, command, send in run(seed):
            events = send()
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


def test_every_cross_ends_once_and_within_a_second():
    for seed in SEEDS:
        waiting, ended = {}, set()
        for floor, command, send in run(seed):
            events = send()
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
            assert all(floor.engine.market.now < at + 1_000_000 for at in waiting.values()), seed
            if command["type"] == "cross":
                assert bool(of_type(events, "rejected")) != (command["id"] in {*waiting, *ended})


def test_a_simple_cross_never_passes_priority_interest_or_an_away_market():
    seen = Counter()
    for seed in SEEDS:
        for floor, command, send in run(seed):
            market = floor.engine.market
            before = {symbol: [*standing(series)] for symbol, series in market.series.items()}
            events = send()
            executed = [state for state in of_type(events, "cross_state") if state["status"] == "executed"]
            for state in executed:
                series, price = market.series.get(state["symbol"]), to_cents(state["price"])
                if series is None or state.get("snapshot"):
                    continue
                assert series.state == "open"
                if state["id"] == command.get("id"):
                    seen[check_cleared(before[series.symbol], price, state, events)] += 1
                if not any(each.get("clear_book") for each in executed):
                    assert not priority_interest(standing(series), price), seed
                    assert not away_is_better(series, price), seed
                    seen["late"] += state["id"] != command.get("id")
    assert min(seen[each] for each in ("free", "cleared", "used up", "late")) > 3, seen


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


def test_leg_prices_add_up_and_meet_spread_priority():
    seen = Counter()
    for seed in SEEDS:
        for floor, _, send in run(seed):
            events = send()
            for state in of_type(events, "cross_state"):
                for trade in of_type(trades_of(events, state["id"]), "complex_trade"):
                    legs = [(leg["symbol"], leg["ratio"], to_cents(leg["price"])) for leg in trade["legs"]]
                    assert sum(ratio * price for _, ratio, price in legs) == to_cents(trade["price"])
                    if state["status"] == "executed" and not state.get("snapshot"):
                        seen[check_legs(floor.engine.market, legs, state, trade)] += 1
    assert min(seen[each] for each in ("alone", "free", "at a customer's price")) > 3, seen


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


def preview(floor, cross):
    terms = {name: value for name, value in cross.items() if name != "id"} | {"type": "preview"}
    return msgspec.to_builtins(floor.engine.ask(to_command(terms))[0])


def test_a_preview_says_what_the_cross_then_does():
    seen = Counter()
    for seed in SEEDS:
        for floor, command, send in run(seed):
            if command["type"] != "cross":
                send()
                continue
            answer, if_cleared = preview(floor, command), preview(floor, command | {"clear_book": True})
            assert answer["executes_if_cleared"] == if_cleared["executes"]
            events = send()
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


def test_no_change_is_missed_by_a_waiting_cross():
    checked = 0
    for seed in SEEDS:
        sent, states = {}, {}
        for floor, command, send in run(seed):
            if command["type"] == "cross":
                sent[command["id"]] = command
            states |= {state["id"]: state for state in of_type(send(), "cross_state")}
            states = {name: state for name, state in states.items() if state["status"] == "waiting"}
            for name, state in states.items():
                assert preview(floor, sent[name]).get("message") == state["message"], seed
                checked += 1
    assert checked > 1000


def test_a_spread_is_crossed_only_when_no_complex_order_is_ahead_of_it():
    cleared = 0
    for seed in SEEDS:
        for floor, _, send in run(seed):
            events, market = send(), floor.engine.market
            for state in of_type(events, "cross_state"):
                trades = of_type(trades_of(events, state["id"]), "complex_trade")
                crossed = [each for each in trades if "o" not in (each["buy"][0], each["sell"][0])]
                if state["status"] != "executed" or state.get("snapshot") or not crossed:
                    continue
                cleared += len(trades) > len(crossed)
                net_market = market.net_market(Strategy.from_key(state["symbol"]))
                for order in chain(
                    *(floor.engine.desks.books.booked_complex(state["symbol"], side) for side in SIGN)
                ):
                    if (price := net_market.within(order.side, order.limit)) is not None:
                        better = SIGN[order.side] * (price - to_cents(crossed[0]["price"]))
                        assert better < (order.party.origin != "customer"), seed
    assert cleared > 3


def test_a_checkpoint_changes_no_later_event():
    for seed in SEEDS[:10]:
        twin = Floor()
        for number, (_, command, send) in enumerate(run(seed)):
            if number % 7 == 0:
                twin.engine = checkpoint.restore(checkpoint.save(twin.engine))
            assert msgspec.json.decode(msgspec.json.encode(twin.engine.apply(to_command(command)))) == send()
