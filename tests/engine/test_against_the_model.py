"""The engine must decide as the literal model does, on flows that mix the recalled rules with the rest."""

import random
from collections import Counter

from book.orders import OPPOSITE, SIDES, SIGN
from book.prices import round_down, to_text
from tests.engine.flows import MAKERS, ORIGINS
from tests.engine.model.commands import Model
from tests.engine.shorthand import Floor, fields, symbol
from tests.engine.test_cases import outcome
from tests.support.seeds import seeds

# One straddles the change of increment, and one is nearly worthless.
FAIR = {"@C30": 120, "@P30": 298, "@C100": 3}


class Flow:
    """One series at a time, since nothing says in which order two are dealt with."""

    def __init__(self, seed):
        self.rng, self.count, self.now_ms = random.Random(seed), 0, 0
        self.series, self.names = [*FAIR][seed % 3], ["o0"]
        self.symbol, self.model = f"symbol={self.series}", Model([symbol(self.series)])

    def __iter__(self):
        while True:
            self.count += 1
            weights = {
                self.order: 30,
                self.quote: 18,
                self.away: 6,
                self.change: 12,
                self.pixl: 8,
                self.tick: 7,
            }
            weights |= {self.respond: 25 * bool(self.model.pixls), self.floor: 7, self.risk: 3, self.pause: 1}
            weights |= {self.directed: 5}
            yield from self.rng.choices([*weights], [*weights.values()])[0]()
            yield f"show symbol={self.series}"

    def maybe(self, chance, text):
        return text if self.rng.random() < chance else ""

    def size(self):
        return self.rng.choice((1, 2, 4, 5, 7, 10, 10, 25))

    def cents(self, least, most):
        cents = max(FAIR[self.series] + self.rng.randint(least, most), 1)
        return round_down(cents, "penny") if self.rng.random() < 0.97 else cents

    def name(self, letter):
        self.names = [*self.names[-12:], f"{letter}{self.count}"]
        return self.names[-1]

    def party(self):
        origin = self.rng.choice(ORIGINS)
        return origin, f"origin={origin} " + self.maybe(
            origin == "market_maker", f"member={self.rng.choice(MAKERS)}"
        )

    def order(self):
        (origin, party), side = self.party(), self.rng.choice(SIDES)
        limit = self.maybe(0.9, f"price={to_text(self.cents(-5, 5))}")
        terms = " ".join(
            (
                self.maybe(0.25 * bool(limit and origin in ("customer", "professional")), "aon"),
                self.maybe(0.25, f"stop={to_text(self.cents(-4, 4))}"),
                self.maybe(0.4, f"directed={self.rng.choice(MAKERS)}"),
                self.maybe(0.7, f"route={self.rng.choice(('find', 'srch', 'dnr', 'dnr'))}"),
                self.maybe(0.25, f"tif={self.rng.choice(('gtc', 'ioc', 'fok'))}"),
            )
        )
        trade = f"side={side} quantity={self.size()} {self.symbol} {limit}"
        yield f"order id={self.name('o')} {party} {trade} {terms}"

    def directed(self):
        """Makers join the best price here, and an order is directed to one of them."""
        side, makers = self.rng.choice(SIDES), self.rng.sample(MAKERS, self.rng.randint(1, 4))
        price = to_text(self.model.best(symbol(self.series), side) or self.cents(0, 0))
        name = "bid" if side == "buy" else "ask"
        for maker in makers:
            yield f"quote member={maker} {self.symbol} {name}={price} {name}_size={self.size() * 3}"
        trade = f"side={OPPOSITE[side]} quantity={self.size()} price={price} {self.symbol}"
        yield f"order id={self.name('d')} {self.party()[1]} {trade} directed={makers[0]}"

    def two_sided(self):
        bid, ask = self.cents(-3, -1), self.cents(2, 4) + 5 * (FAIR[self.series] > 290)
        sides = (
            self.maybe(0.9 if bid > 1 else 0.1, f"bid={to_text(bid)} bid_size={self.size()}"),
            self.maybe(0.9, f"ask={to_text(ask)} ask_size={self.size()}"),
        )
        return f"symbol={self.series} {' '.join(sides)}"

    def quote(self):
        yield f"quote member={self.rng.choice(MAKERS)} {self.two_sided()}"

    def away(self):
        yield f"away market={self.rng.choice(('CBOE', 'ISE'))} {self.two_sided()}"

    def change(self):
        terms = self.rng.choice(("", "", f"quantity={self.size()}", f"price={to_text(self.cents(-5, 5))}"))
        yield f"{'replace' if terms else 'cancel'} id={self.rng.choice(self.names)} {terms}"

    def pixl(self):
        side, name, price = (
            self.rng.choice(SIDES),
            self.name("p"),
            max(FAIR[self.series] + self.rng.randint(-2, 2), 1),
        )
        match_to = self.maybe(
            0.5, f"match_to={to_text(max(price - SIGN[side] * self.rng.randint(-1, 4), 1))}"
        )
        origin, contra = self.rng.choices(ORIGINS, k=2)
        quantity = self.size() * self.rng.choice((1, 4))
        yield (
            f"pixl id={name} origin={origin} side={side} quantity={quantity} price={to_text(price)} "
            f"{self.symbol} contra_id={name}i contra_origin={contra} {match_to}"
        )

    def respond(self):
        [pixl] = self.model.pixls.values()
        side = OPPOSITE[pixl.agency.side] if self.rng.random() < 0.95 else pixl.agency.side
        price = max(pixl.agency.limit + SIGN[side] * self.rng.choice((-1, 0, 0, 0, 1, 1, 2, 5)), 1)
        trade = f"{self.symbol} side={side} quantity={self.size()} price={to_text(price)}"
        yield f"pixl_response id={self.name('r')} {self.party()[1]} {trade}"

    def tick(self):
        self.now_ms += self.rng.choice((100, 250, 500, 1000))
        yield f"tick at={self.now_ms}"

    def risk(self):
        member = self.rng.choice(MAKERS[:2])
        percent, window_ms = self.rng.choice((100, 200, 400)), self.rng.choice((200, 1000, 20_000))
        yield f"risk member={member} percent={percent} window_ms={window_ms}"
        yield f"reenter member={member}"

    def floor(self):
        ticket, side, cabinet = (
            f"t{self.count}",
            self.rng.choice(SIDES),
            self.rng.random() < (0.5 if self.series == "@C100" else 0.05),
        )
        price = to_text(1 if cabinet and self.rng.random() < 0.9 else self.cents(-2, 2))
        terms = self.maybe(
            cabinet, f"cabinet open_close={self.rng.choice(('close', 'close', 'close', 'open'))}"
        )
        yield f"ticket id={ticket} origin=firm side={side} quantity=260 price={price} {self.symbol} {terms}"
        yield f"represent ticket={ticket}"
        if self.rng.random() < 0.5:  # a customer opposite, in a market that is otherwise empty
            yield from self.clear_the_book(1)
            trade = f"side={OPPOSITE[side]} quantity=3 price={price} {self.symbol}"
            yield f"order id={self.name('c')} origin=customer {trade}"
        yield f"snapshot ticket={ticket}"
        for count in range(3):
            quantity = self.rng.choice((7, 99, 100, 101, 120))
            split = self.maybe(
                0.15 if cabinet else 0.7, f"split={self.rng.choice((0, 3, 49, 50, 51, 60, 100))}"
            )
            crowd = [
                ("B", "market_maker"),
                ("N", "market_maker"),
                ("c", "customer"),
                ("f", "firm"),
                ("g", "firm"),
            ]
            contras = ",".join(
                f"{name}:{origin}:{self.rng.choice((11, 60, 100))}"
                for name, origin in self.rng.sample(crowd, 3)
            )
            deal = f"quantity={quantity} price={price} contras={contras} {split}"
            yield f"cross id={ticket}x{count} ticket={ticket} {deal} {self.maybe(0.3, 'snapshot')}"
            yield from self.order()
            self.count += 1

    def clear_the_book(self, chance):
        yield "drop_quotes"
        for order in [*self.model.orders]:
            if order.aon or self.rng.random() < chance:
                yield f"cancel id={order.id}"

    def pause(self):
        """With nothing left that could trade in the opening."""
        yield from self.clear_the_book(0.5)
        yield "halt"
        stop = to_text(self.cents(-4, 0))
        yield f"order id={self.name('s')} origin=firm side=buy quantity=3 {self.symbol} stop={stop}"
        yield from self.pixl()
        yield "open"


def compare(seed, commands):
    """Gives how often each kind of thing was seen."""
    floor, flow, seen = Floor(), Flow(seed), Counter()
    for place, line in zip(range(commands), flow, strict=False):
        events = floor.send(line)
        assert outcome(events, False) == outcome(flow.model.send(fields(line)), False), (seed, place, line)
        for event in events:
            seen.update([event["type"], event.get("reason"), "cabinet" * event.get("cabinet", False)])
            seen.update(event.get(why, "").partition(":")[0] for why in ("buy_why", "sell_why"))
    return seen


def test_the_engine_decides_as_the_model_does():
    seen = sum((compare(seed, 1800) for seed in seeds(6, fewest=4)), Counter())
    trades = (
        "directed",
        "initiating order",
        "split price, the rest",
        "cabinet",
        "PIXL, at its end",
        "PIXL, ended early by the book",
    )
    others = ("elected", "quotes_pulled", "routed", "returned", "bad_stop", "bad_split", "snapshot_expired")
    assert [kind for kind in (*trades, *others) if not seen[kind]] == []
