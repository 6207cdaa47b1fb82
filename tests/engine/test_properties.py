"""What must hold whatever is sent, checked on seeded mixes of every kind of command."""

from collections import Counter, defaultdict

import msgspec
import pytest

from book.orders import OPPOSITE, SIDES, SIGN
from book.prices import to_cents
from book.routing import routes_at_any_time
from fbms.engine.codec import EVENTS
from fbms.engine.events import Allocated, ComplexTrade, Trade
from fbms.trading.event_table import CROWD, EVENT_TABLE
from tests.engine.flows import MixedFlow, play
from tests.engine.recalled_flows import RecalledFlow
from tests.engine.shorthand import FEW_STRIKES, Floor, of_type
from tests.support.seeds import seeds

SEEDS = seeds(8, fewest=4)
COMMANDS = 700
ON_THE_BOOKS = ("book", "opening", "legging", "cbook", "cola", "coop")


def runs(floor_too=True):
    for seed in SEEDS:
        floor = Floor(strikes=FEW_STRIKES)
        yield floor, play((RecalledFlow if seed % 2 else MixedFlow)(seed, floor_too), floor, COMMANDS)


@pytest.fixture(scope="module")
def histories():
    return [[events for _, events in steps] for _, steps in runs()]


def fills_in(events, states):
    """Each order's fills in one command, as units and the price of one. Legging counts as one fill."""
    fills, legged = defaultdict(list), defaultdict(list)
    for event in of_type(events, "trade", "complex_trade", "away_trade"):
        for order in (event["id"],) if event["type"] == "away_trade" else (event["buy"], event["sell"]):
            if order == event.get("legged"):
                legged[order].append(event)
            elif order in states:
                fills[order].append((event["quantity"], to_cents(event["price"])))
    for order, trades in legged.items():
        fills[order].append(legged_fill(states[order], trades))
    return fills


def legged_fill(state, trades):
    bought, cost = Counter(), 0
    for trade in trades:
        quantity = trade["quantity"] * (1 if trade["buy"] == state["id"] else -1) * SIGN[state["side"]]
        bought[trade["symbol"]] += quantity
        cost += quantity * to_cents(trade["price"])
    units = bought[state["legs"][0]["symbol"]] // state["legs"][0]["ratio"]
    assert units > 0
    assert bought == {leg["symbol"]: units * leg["ratio"] for leg in state["legs"]}, "legs fill in ratio"
    return units, cost / units


def each_order(history):
    """For each command, each order that it changed: its state before and after, and its fills."""
    states = {}
    for events in history:
        changed = {state["id"]: state for state in of_type(events, "order_state")}
        assert len(changed) == len(of_type(events, "order_state"))
        fills = fills_in(events, states | changed)
        assert fills.keys() <= changed.keys()
        for order, state in changed.items():
            yield states.get(order, state), state, fills[order], events
        states |= changed


def test_the_flows_reach_every_kind_of_trade_and_event(histories):
    events = [event for history in histories for events in history for event in events]
    venues = Counter(event["venue"] for event in of_type(events, "trade", "complex_trade"))
    assert all(venues[venue] > 10 for venue in (*ON_THE_BOOKS, "cross", "pixl")), venues
    assert {"routed", "elected", "away_trade", "quotes_pulled", "returned"} <= {
        event["type"] for event in events
    }
    assert any(event.get("held_at") for event in events)
    assert any(event.get("interrupted") for event in events)
    assert any("midpoint" in event["sell_why"] for event in of_type(events, "complex_trade"))


def test_filled_routed_resting_and_cancelled_make_up_each_order(histories):
    for history in histories:
        filled, cancelled, routes = Counter(), Counter(), defaultdict(dict)
        for _, state, fills, events in each_order(history):
            order = state["id"]
            filled[order] += sum(quantity for quantity, _ in fills)
            cancelled[order] += sum(e["quantity"] for e in of_type(events, "cancelled") if e["id"] == order)
            routes[order] |= {e["id"]: e for e in of_type(events, "route_state") if e["order"] == order}
            out = sum(route["quantity"] for route in routes[order].values() if route["status"] == "pending")
            assert (state["filled"], state.get("routed", 0)) == (filled[order], out)
            assert filled[order] + out + state["left"] + cancelled[order] == state["quantity"]


def test_no_limit_is_passed(histories):
    for history in histories:
        for before, state, fills, _ in each_order(history):
            if before["price"] and state["price"]:  # a timer can fill it just before a replace
                limit = max(SIGN[state["side"]] * to_cents(each["price"]) for each in (before, state))
                if state["kind"] == "initiating":
                    limit = SIGN[state["side"]] * to_cents(state.get("match_to", state["price"]))
                assert all(SIGN[state["side"]] * price <= limit for _, price in fills), state


def test_all_or_none_and_fill_or_kill_fill_whole_and_never_route_or_leg(histories):
    filled = 0
    for history in histories:
        for _, state, fills, events in each_order(history):
            if state.get("aon") or state["tif"] == "fok":
                assert state["filled"] in (0, state["quantity"])
                assert not state.get("routes_sent")
                assert all(event.get("legged") != state["id"] for event in events)
                filled += bool(fills)
    assert filled > 50


def test_every_fill_says_why_and_follows_its_allocation(histories):
    for events in (events for history in histories for events in history):
        given = Counter()
        for event in events:
            if event["type"] == "allocated":
                for standing in event["standing"]:
                    given[event["symbol"], event["side"], standing["id"]] += standing["got"]
            elif event.get("venue") in ON_THE_BOOKS:
                assert all(any(map(str.isdigit, event[f"{side}_why"])) for side in SIDES), event
                shares = [(event["symbol"], side, event[side]) for side in SIDES]
                explained = [share for share in shares if given[share] >= event["quantity"]]
                assert explained, event
                given.subtract(dict.fromkeys(explained, event["quantity"]))


class Referee:
    """Looks at the market at the instant of each trade."""

    def __init__(self, market):
        self.market, self.emit, self.resting_side, self.seen = market, market.emit, None, Counter()
        market.emit = self.check

    def check(self, event):
        self.emit(event)
        if isinstance(event, Allocated):
            self.resting_side = event.side
        elif isinstance(event, Trade | ComplexTrade) and event.venue in ON_THE_BOOKS:
            self.seen[event.venue] += 1
            (self.simple if isinstance(event, Trade) else self.complex)(event)

    def simple(self, trade):
        series, price, side = self.market.series[trade.symbol], to_cents(trade.price), self.resting_side
        assert series.state == "open"
        for protected in {"book": (side,), "opening": SIDES, "legging": ()}[trade.venue]:
            away = series.away[protected].best
            assert away is None or SIGN[protected] * (away - price) <= 0, "no trade-through"
        if trade.venue != "opening":
            party, why = (trade.buyer, trade.buy_why) if side == "buy" else (trade.seller, trade.sell_why)
            first = party.origin == "customer" or why.startswith("all-or-none")
            for order in series.sides[side].reaching(price):
                assert order.aon or order.resting_at == price, "no better price is passed over"
                assert order.aon or first or order.party.origin != "customer", "no customer is passed over"

    def complex(self, trade):
        assert sum(leg.ratio * to_cents(leg.price) for leg in trade.legs) == to_cents(trade.price)
        for side in SIDES:
            customer = improved = False
            for leg in trade.legs:
                leg_side, price = side if leg.ratio > 0 else OPPOSITE[side], to_cents(leg.price)
                if leg.symbol == "XYZ":
                    assert self.market.stock_bid <= price <= self.market.stock_ask
                    continue
                series = self.market.series[leg.symbol]
                book = series.sides[leg_side]
                assert (series.state, series.non_firm) == ("open", False)
                assert price > 0
                assert book.best is None or SIGN[leg_side] * (price - book.best) >= 0, "within its market"
                customer |= book.best is not None and bool(book.levels[book.best].customers)
                improved |= price != book.best
            assert improved or not customer, "no customer on a leg is passed at the cPBBO"


def check_series_at_rest(series):
    bids, offers = series.sides["buy"], series.sides["sell"]
    for side, book in series.sides.items():
        assert all(level.size == sum(order.left for order in level) > 0 for level in book.best_first())
        assert all(order.resting_at == series.away[OPPOSITE[side]].best for order in book.held.values())
    if series.state == "open":
        assert bids.best is None or offers.best is None or bids.best < offers.best
        for order in series:
            assert order.can_rest
            assert not (routes_at_any_time(order) and series.away_reached(order))


def test_each_trade_respects_the_market_and_each_command_leaves_it_at_rest():
    seen = Counter()
    for floor, steps in runs():
        market, strategies = floor.engine.market, floor.engine.desks.complex.strategies
        referee = Referee(market)
        for _ in steps:
            busy = [series for series in market.series.values() if any(series.sides.values())]
            for series in busy:
                check_series_at_rest(series)
            placed = [order for book in (*busy, *strategies.books.values()) for order in book]
            assert Counter(order.id for order in placed if order.kind != "quote") == Counter(
                order.id for order in market.orders.values() if order.left and not order.waits_for
            )
            for book in strategies.books.values():
                assert book.auction or (book.has_orders and not book.joined)
                assert book.auction is None or book.auction.ends_at >= floor.engine.next_timer > market.now
        seen += referee.seen
    assert all(seen[venue] for venue in ON_THE_BOOKS)


def test_no_sweep_outlives_its_auction_or_shows_in_public():
    waited = 0
    for floor, steps in runs(floor_too=False):
        running, sweeps = set(), {}
        floor.engine.take_depths()
        for line, events in steps:
            for event in events:
                if event["type"] == "auction_started":
                    running.add(event["symbol"])
                elif event["type"] == "auction_ended":
                    running.remove(event["symbol"])
                    sweeps |= {key: None for key, symbol in sweeps.items() if symbol == event["symbol"]}
                elif event.get("kind") == "sweep":
                    sweeps.pop(event["id"], None)
                    sweeps |= {event["id"]: event["symbol"]} if event["left"] else {}
            assert set(sweeps.values()) <= running
            depths = floor.engine.take_depths()
            if line.startswith("sweep") and not of_type(events, "complex_trade"):
                assert not [event for event in events if EVENT_TABLE[EVENTS[event["type"]]].audience is CROWD]
                assert not depths
                waited += bool(sweeps)
    assert waited > 50


def test_the_depths_taken_so_far_always_describe_the_market():
    """An old picture plus its updates equals a new picture."""
    for floor, steps in runs():
        engine, picture = floor.engine, {}
        for number, _ in enumerate(steps):
            picture |= {depth.symbol: depth for depth in engine.take_depths()}
            if number % 25 == 0:
                engine.desks.publish_all()
                fresh = {depth.symbol: depth for depth in engine.take_depths()}
                gone = {key for key, depth in picture.items() if depth.legs and depth.state == "closed"}
                kept = {key: depth for key, depth in picture.items() if key in fresh or key not in gone}
                assert msgspec.to_builtins(kept) == msgspec.to_builtins(fresh)
