"""Orders, allocation, routing and the risk monitor. Prices are cents."""

from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter

SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
PUBLIC = ("customer", "professional")


class Refused(Exception):
    pass


@dataclass(eq=False)
class Order:
    id: str
    symbol: str
    side: str
    left: int
    limit: int | None
    origin: str
    member: str = ""
    tif: str = "day"
    aon: bool = False
    route: str = "dnr"
    stop: int | None = None
    directed: str = ""
    is_quote: bool = False
    where: str = ""  # book, stop, elected, pixl or response
    price: int | None = None  # where it rests
    held: bool = False
    time: int = 0
    filled: int = 0
    routed: int = 0
    withdrawn: bool = False

    def __post_init__(self):
        self.quantity = self.left

    def accepts(self, price):
        return self.limit is None or SIGN[self.side] * (self.limit - price) >= 0

    @property
    def maker(self):
        return self.origin == "market_maker" and (self.member or self.id)


def best_of(side, prices):
    return max(prices, key=lambda price: SIGN[side] * price, default=None)


def step(price):
    return 1 if price < 300 else 5


def check_price(price):
    if price <= 0:
        raise Refused("bad_price")
    if price % step(price):
        raise Refused("bad_increment")


def step_one(sizes, left):
    """Customers and AON orders. `sizes` is by order, oldest first."""
    got = {}
    for order, size in sizes.items():
        if (order.origin == "customer" or order.aon) and not (order.aon and size > left):
            got[order] = min(size, left)
            left -= got[order]
    return got


def steps_three_and_four(sizes, left, rotation, served=None):
    """Makers pro rata with odd lots round robin, then the others with odd lots in time order."""
    makers, got = by_maker(sizes), {}
    makers.pop(served, None)
    total = sum(makers.values())
    shares = {name: min(size, left * size // total) for name, size in makers.items()}
    for name in [name for name in rotation if name in makers][: min(left, total) - sum(shares.values())]:
        shares[name] += 1
        rotation.remove(name)
        rotation.append(name)
    for name, share in shares.items():
        got |= oldest_first(sizes, name, share)
    left -= sum(shares.values())
    others = {
        order: size
        for order, size in sizes.items()
        if not (order.maker or order.aon or order.origin == "customer")
    }
    total = sum(others.values())
    shares = {order: min(size, left * size // total) for order, size in others.items()}
    for order in [*others][: min(left, total) - sum(shares.values())]:
        shares[order] += 1
    return got | shares


def by_maker(sizes):
    makers = {}
    for order, size in sizes.items():
        if order.maker:
            makers[order.maker] = makers.get(order.maker, 0) + size
    return makers


def oldest_first(sizes, maker, quantity):
    got = {}
    for order, size in sizes.items():
        if order.maker == maker:
            got[order] = min(size, quantity - sum(got.values()))
    return got


def allocate(sizes, left, rotation, favoured=None, claim=None):
    got, makers = step_one(sizes, left), by_maker(sizes)
    left -= sum(got.values())
    share = claim(left, makers) if left and favoured in makers else None
    if share is None:
        return got | steps_three_and_four(sizes, left, rotation)
    share = min(share, makers[favoured])
    return (
        got
        | oldest_first(sizes, favoured, share)
        | steps_three_and_four(sizes, left - share, rotation, favoured)
    )


class Book:
    def __init__(self):
        self.orders, self.away, self.events, self.ids = [], [], [], set()
        self.rotation, self.now, self.clock, self.is_open = ["A", "B", "C", "D", "SP"], 0, 0, True
        self.fills, self.limits, self.pulled, self.to_check = {}, {}, set(), []

    def tick(self):
        self.clock += 1
        return self.clock

    def booked(self, symbol, side):
        own = [order for order in self.orders if order.side == side and order.symbol == symbol]
        return sorted(
            [order for order in own if order.where == "book" and order.left], key=attrgetter("time")
        )

    def best(self, symbol, side):
        return best_of(side, [order.price for order in self.booked(symbol, side) if not order.aon])

    def away_quotes(self, symbol, side):
        return [
            each for each in self.away if (each["symbol"], each["side"]) == (symbol, side) and each["size"]
        ]

    def away_best(self, symbol, side):
        return best_of(side, [each["price"] for each in self.away_quotes(symbol, side)])

    def national(self, symbol, side):
        return best_of(side, filter(None, (self.best(symbol, side), self.away_best(symbol, side))))

    def ranks_at(self, order):
        """An AON priced through the opposite national best ranks at it."""
        opposite = self.national(order.symbol, OTHER[order.side])
        return opposite if order.aon and opposite and order.accepts(opposite) else order.price

    def say(self, kind, /, **fields):
        self.events.append({"type": kind, **fields})

    def trade(self, one, other, quantity, price, elects=True):
        for order in (one, other):
            order.left -= quantity
            order.filled += quantity
            if order.is_quote:
                part = Fraction(SIGN[order.side] * quantity, order.quantity)
                self.fills.setdefault(order.id, []).append((self.now, order.symbol[9], part))
                self.to_check.append(order.id)
        self.say(
            "trade",
            symbol=one.symbol,
            quantity=quantity,
            price=price,
            **{one.side: one.id, other.side: other.id},
        )
        for side in SIGN if elects else ():
            self.elect(one.symbol, side, price)

    def elect(self, symbol, side, price):
        for order in self.orders:
            waits = order.where == "stop" and (order.symbol, order.side) == (symbol, side)
            if waits and self.is_open and price and SIGN[side] * (price - order.stop) >= 0:
                order.where = "elected"

    def cancel(self, order):
        if order.left and not order.is_quote:
            self.say("cancelled", id=order.id, quantity=order.left)
        order.left = 0

    def match(self, order, entitled=True, directed=False):
        """Against the book, within its limit and the away best. True if it traded."""
        symbol, side, rotation = order.symbol, OTHER[order.side], [*self.rotation]
        away, best, ranks = self.away_best(symbol, side), self.best(symbol, side), {}
        for each in self.booked(symbol, side):
            ranks.setdefault(self.ranks_at(each), {})[each] = each.left
        left, planned = order.left, []
        for price in sorted(ranks, reverse=side == "buy"):
            if left and order.accepts(price) and (away is None or SIGN[side] * (price - away) >= 0):
                favoured = (order.directed if directed else "SP") if entitled and price == best else None
                got = allocate(ranks[price], left, rotation, favoured, self._claim(order, favoured, directed))
                planned += [(each, quantity, price) for each, quantity in got.items() if quantity]
                left -= sum(got.values())
        if not planned or (left and (order.aon or order.tif == "fok")):
            return False
        self.rotation = rotation
        for each, quantity, price in planned:
            self.trade(order, each, quantity, price)
        return True

    def _claim(self, order, favoured, directed):
        def claim(left, makers):
            if order.quantity <= 5 and not directed:
                return left
            if len(makers) == 1:
                return None
            percent = {1: 60, 2: 40}.get(len(makers) - 1, 30)
            if directed:
                percent = 60 if favoured == "SP" and len(makers) == 2 else 40
            return max(left * percent // 100, left * makers[favoured] // sum(makers.values()))

        return claim

    def enter(self, order, received=False):
        symbol, side = order.symbol, OTHER[order.side]
        order.where, order.time, order.held = "", self.tick(), False
        best = self.best(symbol, side)
        quoting = [
            each.id
            for each in self.booked(symbol, side)
            if each.is_quote and each.price == self.national(symbol, side)
        ]
        directed = received and order.directed in quoting and not (order.maker or order.stop)
        self.match(order, directed=directed)
        while received and order.left and self.may_route(order) and self.reaches_away(order):
            self.send_away(order)
            self.match(order, entitled=self.best(symbol, side) == best)
        if order.limit is None or order.tif in ("ioc", "fok"):
            self.cancel(order)
        order.held = not order.aon and self.reaches_away(order)
        order.where, order.price = "book", self.away_best(symbol, side) if order.held else order.limit

    def may_route(self, order):
        routable = order.route == "find" or (order.route == "srch" and order.origin in PUBLIC)
        return routable and not order.aon and order.tif in ("day", "gtc")

    def reaches_away(self, order):
        away = self.away_best(order.symbol, OTHER[order.side])
        return away is not None and order.accepts(away)

    def send_away(self, order):
        price = self.away_best(order.symbol, OTHER[order.side])
        quote = next(
            each for each in self.away_quotes(order.symbol, OTHER[order.side]) if each["price"] == price
        )
        quantity = min(quote["size"], order.left)
        quote["size"] -= quantity
        order.left -= quantity
        order.routed += quantity
        self.say("routed", id=order.id, market=quote["market"], quantity=quantity, price=price)

    def protect(self, order, limit):
        best = self.national(order.symbol, OTHER[order.side])
        if limit and best and self.is_open:
            too_high = limit > best * (2 if best <= 100 else Fraction(3, 2))
            if too_high if order.side == "buy" else best > 100 and 2 * limit < best:
                raise Refused("price_protection")

    def pull_quotes(self, member=None):
        for order in self.orders:
            if order.is_quote and member in (None, order.id):
                order.left = 0

    def run_the_risk_monitor(self):
        tripped, self.to_check = (
            [name for name in dict.fromkeys(self.to_check) if self._has_tripped(name)],
            [],
        )
        for name in tripped:
            self.pull_quotes(name)
            self.fills[name] = []
            self.pulled.add(name)
            self.say("quotes_pulled", member=name)
        return bool(tripped)

    def _has_tripped(self, name):
        percent, window_ms = self.limits.get(name, (1, 0))
        young = [
            (right, part) for at, right, part in self.fills.get(name, ()) if self.now - at < window_ms * 1000
        ]
        return 100 * sum(abs(sum(part for each, part in young if each == right)) for right in "CP") >= percent

    def follow_the_away_best(self, symbol):
        moved = False
        for side in SIGN:
            away = self.away_best(symbol, OTHER[side])
            held = [order for order in self.booked(symbol, side) if order.held and order.price != away]
            for order in sorted(
                held, key=lambda each: (-SIGN[each.side] * each.limit, each.origin != "customer")
            ):
                if order.left:
                    self.enter(order)
                    self.run_the_risk_monitor()
                    moved = True
        return moved

    def search(self, symbol):
        moved = False
        for side in SIGN:
            for order in sorted(self.booked(symbol, side), key=lambda each: -SIGN[each.side] * each.price):
                while (
                    order.left
                    and order.route == "srch"
                    and self.may_route(order)
                    and self.reaches_away(order)
                ):
                    self.send_away(order)
                    moved = True
        return moved

    def retry_aons(self, symbol):
        aons = [order for side in SIGN for order in self.booked(symbol, side) if order.aon]
        return any(self.match(order) for order in sorted(aons, key=lambda order: order.time))
