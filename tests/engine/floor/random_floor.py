"""Seeded commands, in the worked cases' notation, that keep a small and crowded floor busy."""

import random

from book.prices import to_cents, to_text

FAIR_CENTS = {"@C30": 200, "@C35": 100, "@P30": 50, "@XYZ": 3000}
OPTIONS = ("@C30", "@C30", "@C35", "@P30")
STRATEGIES = (
    "+1@C30,-1@C35",
    "+1@C30,-1@C35",
    "+1@C35,-1@C30",
    "+2@C30,-3@C35,+1@P30",
    "+1@C30,-4@C35",
    "+1@XYZ,-1@C30",
)
ORIGINS = ("customer", "customer", "professional", "firm", "market_maker")


def fair_cents(instrument):
    kind, text = instrument.split("=")
    if kind == "symbol":
        return FAIR_CENTS[text]
    return sum(int(leg[:2]) * FAIR_CENTS[leg[2:]] for leg in text.split(","))


class RandomFloor:
    """Call `see` with each command's events, so that later commands name tickets and orders that exist."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.count = 0
        self.now_ms = 0
        self.instruments = {}
        self.tickets = {}
        self.orders = set()
        self.routes = {}

    def see(self, events):
        for event in events:
            if event["type"] == "ticket_state":
                self.tickets[event["id"]] = event
                if event["status"] in ("done", "cancelled"):
                    del self.tickets[event["id"]]
            elif event["type"] == "order_state":
                (self.orders.add if event["left"] else self.orders.discard)(event["id"])
            elif event["type"] == "routed":
                self.routes[event["route"]] = event["quantity"]

    def next_line(self):
        self.count += 1
        weights = {self._quote: 5, self._order: 6, self._ticket: 4, self._away: 1, self._state: 1}
        if self.tickets:
            weights |= {self._cross: 10, self._verbal: 1, self._work: 2, self._tend: 6}
        if self.orders:
            weights[self._change_order] = 3
        if self.routes:
            weights[self._route_result] = 2
        return self.rng.choices([*weights], [*weights.values()])[0]()

    def _maybe(self, chance, text):
        return text if self.rng.random() < chance else ""

    def _price(self, instrument, lean=0):
        return to_text(fair_cents(instrument) + lean + self.rng.randint(-3, 3))

    def _size(self):
        return self.rng.choice((1, 3, 5, 10, 10, 20, 50))

    def _instrument(self):
        if self.rng.random() < 0.4:
            return f"legs={self.rng.choice(STRATEGIES)}"
        return f"symbol={self.rng.choice(OPTIONS)}"

    def _entry(self, instrument, quantity, eagerness):
        side, origin = self.rng.choice(("buy", "sell")), self.rng.choice(ORIGINS)
        aon = self._maybe(0.25 * (origin in ("customer", "professional")), "aon")
        price = self._price(instrument, eagerness if side == "buy" else -eagerness)
        return f"origin={origin} side={side} quantity={quantity} price={price} {instrument} {aon}"

    def _two_sided(self):
        symbol = self.rng.choice(OPTIONS)
        bid, ask = (to_text(FAIR_CENTS[symbol] + sign * self.rng.randint(1, 5)) for sign in (-1, 1))
        sides = (f"bid={bid} bid_size={self._size()}", f"ask={ask} ask_size={self._size()}")
        return f"symbol={symbol} " + " ".join(self._maybe(0.9, side) for side in sides)

    def _quote(self):
        return f"quote member={self.rng.choice(('A', 'B', 'SP'))} {self._two_sided()}"

    def _away(self):
        return f"away market=CBOE {self._two_sided()}"

    def _state(self):
        self.now_ms += self.rng.choice((300, 1000, 20_000))
        line = self.rng.choices(
            ("tick", "stock bid=29.98 ask=30.02", "stock", "halt symbol=@C35", "open"), (6, 6, 1, 1, 4)
        )[0]
        return f"{line} at={self.now_ms}"

    def _order(self):
        terms = self._entry(self._instrument(), self._size(), -2)
        return f"order id=o{self.count} {terms} {self._maybe(0.8, 'do_not_auction')}"

    def _ticket(self):
        instrument = self.instruments[f"t{self.count}"] = self._instrument()
        return f"ticket id=t{self.count} {self._entry(instrument, self.rng.choice((10, 30, 100, 2000)), 5)}"

    def _pick(self):
        ticket = self.rng.choice([*self.tickets.values()][-5:])
        return ticket, self.instruments[ticket["id"]]

    def _agreement(self):
        ticket, instrument = self._pick()
        quantity = max(1, self.rng.choice((ticket["left"], min(ticket["left"], self._size()))))
        contras = [
            f"{other['id']}:{max(1, other['left'])}"
            for other in self.tickets.values()
            if other["symbol"] == ticket["symbol"]
            and self.rng.random() < (0.5 if other["side"] != ticket["side"] else 0.02)
        ]
        for name in self.rng.sample("CDFK", self.rng.randint(1, 3)):
            origin = {"F": "firm", "K": "customer"}.get(name, "market_maker")
            size = self.rng.choice((quantity, quantity, self._size()))
            contras.append(f"{name}:{origin}:{size}{self._maybe(0.3, ':facilitating')}")
        self.rng.shuffle(contras)
        price = f"price={self._price(instrument)}"
        if "legs" in ticket and self.rng.random() < 0.3:
            prices = [self._price(f"symbol={leg[2:]}") for leg in instrument[len("legs=") :].split(",")]
            net = sum(leg["ratio"] * to_cents(each) for leg, each in zip(ticket["legs"], prices, strict=True))
            price = f"price={to_text(net)} leg_prices={','.join(prices)}"
        return (
            f"id=x{self.count} ticket={ticket['id']} quantity={quantity} {price} contras={','.join(contras)}"
        )

    def _cross(self):
        flags = (self._maybe(0.5, "clear_book"), self._maybe(0.1, "snapshot"), self._maybe(0.05, "qcc"))
        return f"cross {self._agreement()} {' '.join(flags)}"

    def _verbal(self):
        return f"verbal {self._agreement()} because=malfunction"

    def _work(self):
        ticket, instrument = self._pick()
        quantity = max(1, ticket["left"]) if ticket.get("aon") else self._size()
        return (
            f"order id=o{self.count} ticket={ticket['id']} origin={ticket['party']['origin']} "
            f"side={ticket['side']} quantity={quantity} price={self._price(instrument)} {instrument} "
            f"aon={str('aon' in ticket).lower()} tif={self.rng.choice(('day', 'gtc', 'ioc'))}"
        )

    def _tend(self):
        for ticket in self.tickets.values():
            if ticket["status"] == "recorded" and self.rng.random() < 0.9:
                return f"represent ticket={ticket['id']}"
        ticket, instrument = self._pick()
        return self.rng.choice(
            (
                f"snapshot ticket={ticket['id']}",
                f"snapshot ticket={ticket['id']}",
                f"cancel id={ticket['id']}",
                f"replace id={ticket['id']} quantity={max(0, ticket['quantity'] + self.rng.randint(-9, 9))}",
                f"replace id={ticket['id']} price={self._price(instrument)}",
            )
        )

    def _change_order(self):
        order = self.rng.choice(sorted(self.orders))
        return self.rng.choice((f"cancel id={order}", f"replace id={order} quantity={self._size()}"))

    def _route_result(self):
        route, quantity = self.routes.popitem()
        return f"route_result route={route} quantity={self.rng.randint(0, quantity)}"
