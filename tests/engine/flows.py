"""Seeded mixes of simple, routing, complex and floor commands for class XYZ, in the worked cases' notation.

`mixed_commands` gives a finished list. To drive something else, call `MixedFlow.next_line`, and hand each
command's events to `see`, so that later commands name orders and routes that exist.
"""

import random

from book.orders import SIDES
from book.prices import to_text
from tests.engine.floor.random_floor import FAIR_CENTS, OPTIONS, RandomFloor, fair_cents
from tests.engine.shorthand import ALL_STRIKES, Floor, fields, preamble, symbol

STRATEGIES = (
    "+1@C30,-1@C35",
    "+1@C30,-1@C35",
    "+1@C35,-1@C30",
    "+1@C30,+1@P30",
    "+1@C30,-2@C35",
    "+2@C30,-3@C35,+1@P30",
    "+1@XYZ,-1@C30",
)
ORIGINS = (
    "customer",
    "customer",
    "professional",
    "broker_dealer",
    "firm",
    "away_market_maker",
    "market_maker",
)
MAKERS = ("A", "B", "C", "SP")
MARKETS = ("CBOE", "ISE")


class MixedFlow:
    def __init__(self, seed, floor=True):
        self.rng = random.Random(seed)
        self.floor = RandomFloor(seed) if floor else None
        self.count = 0
        self.now_ms = 0
        self.day = 4
        self.instruments = {}
        self.orders = {}
        self.routes = {}
        self.auctions = {}
        self.planned = []

    def see(self, events):
        if self.floor:
            self.floor.see(events)
        for event in events:
            match event["type"]:
                case "order_state" if event["id"] in self.instruments:
                    self._track(self.orders, event["id"], event, event["left"] or event.get("routed"))
                case "route_state":
                    self._track(self.routes, event["id"], event, event["status"] == "pending")
                case "auction_started" | "auction_ended":
                    self._track(self.auctions, event["symbol"], event, event["type"] == "auction_started")

    def next_line(self):
        self.count += 1
        if self.planned:
            return self.planned.pop(0)
        weights = {self._quote: 20, self._simple: 20, self._complex: 16, self._away: 7, self._sweep: 2}
        weights |= {self._tick: 6, self._stop: 1.5, self._go: 4, self._risk: 0.5, self._new_day: 0.2}
        weights |= {self._on_the_floor: 14 * bool(self.floor), self._change: min(10, len(self.orders))}
        weights |= {self._route_result: 4 * bool(self.routes), self._answer: 8 * bool(self.auctions)}
        return self.rng.choices([*weights], [*weights.values()])[0]()

    def _track(self, table, key, event, live):
        table[key] = event
        if not live:
            del table[key]

    def _maybe(self, chance, text):
        return text if self.rng.random() < chance else ""

    def _size(self):
        return self.rng.choice((1, 2, 4, 5, 7, 10, 10, 25))

    def _price(self, instrument, spread=5):
        return to_text(fair_cents(instrument) + self.rng.randint(-spread, spread))

    def _two_sided(self, nearest):
        series = self.rng.choice(OPTIONS)
        middle = FAIR_CENTS[series] + self.rng.randint(-2, 2)
        bid, ask = (to_text(middle + sign * self.rng.randint(nearest, 6)) for sign in (-1, 1))
        sides = (f"bid={bid} bid_size={self._size()}", f"ask={ask} ask_size={self._size()}")
        return f"symbol={series} " + " ".join(self._maybe(0.9, side) for side in sides)

    def _quote(self):
        return f"quote member={self.rng.choice(MAKERS)} {self._two_sided(2)}"

    def _away(self):
        return f"away market={self.rng.choice(MARKETS)} {self._two_sided(1)}"

    def _order(self, instrument, spread, more):
        origin, order_id = self.rng.choice(ORIGINS), f"e{self.count}"
        self.instruments[order_id] = instrument
        terms = (
            self._maybe(0.92, f"price={self._price(instrument, spread)}"),
            self._maybe(0.3 * (origin in ("customer", "professional")), "aon"),
            self._maybe(origin == "market_maker", f"member={self.rng.choice(MAKERS)}"),
            f"tif={self.rng.choice(('day', 'day', 'day', 'day', 'gtc', 'gtc', 'ioc', 'fok'))}",
        )
        side = self.rng.choice(SIDES)
        return f"order id={order_id} origin={origin} side={side} quantity={self._size()} " + " ".join(
            (instrument, more, *terms)
        )

    def _simple(self):
        route = self._maybe(0.6, f"route={self.rng.choice(('find', 'srch', 'dnr'))}")
        return self._order(f"symbol={self.rng.choice(OPTIONS)}", 5, route)

    def _complex(self):
        return self._order(f"legs={self.rng.choice(STRATEGIES)}", 9, self._maybe(0.4, "do_not_auction"))

    def _sweep(self, legs=None):
        instrument = f"legs={legs or self.rng.choice(STRATEGIES)}"
        self.instruments[f"s{self.count}"] = instrument
        return (
            f"sweep id=s{self.count} member={self.rng.choice(MAKERS)} side={self.rng.choice(SIDES)} "
            f"quantity={self._size()} price={self._price(instrument)} {instrument}"
        )

    def _answer(self):
        return self._answer_to(self.rng.choice([*self.auctions.values()]))

    def _answer_to(self, auction):
        legs = auction["legs"]
        names = {symbol(name): name for name in FAIR_CENTS}
        text = ",".join(f"{leg['ratio']:+d}{names[leg['symbol']]}" for leg in legs)
        return self._sweep(text) if self.rng.random() < 0.5 else self._order(f"legs={text}", 6, "")

    def _change(self):
        order = self.rng.choice([*self.orders])
        price = f"price={self._price(self.instruments[order])}"
        changes = (f"quantity={self._size()}", price, f"quantity={self._size()} {price}")
        return (
            f"cancel id={order}"
            if self.rng.random() < 0.5
            else f"replace id={order} {self.rng.choice(changes)}"
        )

    def _route_result(self):
        route = self.rng.choice([*self.routes.values()])
        quantity = self.rng.choice((0, route["quantity"], self.rng.randint(0, route["quantity"] + 1)))
        return f"route_result route={route['id']} quantity={quantity}"

    def _tick(self):
        self.now_ms += self.rng.choice((100, 250, 500, 1000))
        return f"tick at={self.now_ms}"

    def _stop(self):
        one = f"halt symbol={self.rng.choice(OPTIONS)}"
        halts = ("halt", one, one, "non_firm symbol=@C35 on", "stock")
        return self.rng.choice((*halts, "pull_quotes member=B", "drop_away market=ISE", "drop_quotes"))

    def _go(self):
        return self.rng.choice(
            (
                *("open", "open", "open", "non_firm symbol=@C35 on=false", "non_firm symbol=@C35 on=false"),
                *("stock bid=29.98 ask=30.02", "reenter member=A"),
            )
        )

    def _risk(self):
        return f"risk member=A percent={self.rng.choice((80, 150, 300))} window_ms=2000"

    def _new_day(self):
        self.day = min(self.day + 1, 14)
        rotation = ",".join(self.rng.sample(MAKERS, 3))
        self.planned = [
            f"start_day date=2027-01-{self.day:02d} rotation={rotation}",
            self._quote(),
            self._simple(),
        ]
        return "end_day"

    def _on_the_floor(self):
        self.floor.now_ms = self.now_ms
        line = self.floor.next_line()
        self.now_ms = self.floor.now_ms
        return line


def play(flow, floor, count):
    """Send a flow's commands to an engine, and give each line with its events."""
    for _ in range(count):
        line = flow.next_line()
        events = floor.send(line)
        flow.see(events)
        yield line, events


def commands_of(flow, count, strikes=ALL_STRIKES):
    """Commands as JSON objects, starting with those that configure, list and open the class."""
    lines = [line for line, _ in play(flow, Floor(strikes=strikes), count)]
    return [fields(line) for line in (*preamble(strikes=strikes), *lines)]


def mixed_commands(seed, count, floor=True):
    return commands_of(MixedFlow(seed, floor), count)
