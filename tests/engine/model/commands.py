"""Takes commands as JSON objects, and gives the events that the worked cases compare."""

from decimal import Decimal
from types import SimpleNamespace

from tests.engine.model.book import OTHER, PUBLIC, SIGN, Order, Refused, check_price
from tests.engine.model.recalled import SECOND, RecalledRules, Ticket

PRICES = ("price", "stop", "match_to", "bid", "ask")


class Model(RecalledRules):
    """A class with penny increments and the specialist SP."""

    def __init__(self, symbols):
        super().__init__()
        self.symbols, self.tickets = symbols, {}

    def send(self, command):
        given = {
            name: int(Decimal(value) * 100) if name in PRICES else value for name, value in command.items()
        }
        self.events = []
        self._advance(given.pop("at", self.now))
        try:
            getattr(self, f"_{given.pop('type')}")(**given)
        except Refused as refusal:
            self.say("rejected", reason=str(refusal))
        self._settle()
        return [
            each | {"price": f"{each['price'] / 100:.2f}"} if "price" in each else each
            for each in self.events
        ]

    def _advance(self, until):
        while True:
            timers = [(pixl.ends, 0, symbol) for symbol, pixl in self.pixls.items()]
            timers += [(cross.ends, 1, cross) for cross in self.waiting]
            due, is_cross, what = min(timers, key=lambda timer: timer[:2], default=(until + 1, 0, None))
            if due > until:
                self.now = until
                return
            self.now = due
            if is_cross:
                for cross in [each for each in self.waiting if each.ends == due]:
                    self.send_back(cross)
            else:
                self.end_pixl(what)
            self._settle()

    def _settle(self):
        resting = (self.follow_the_away_best, self.search, self.retry_aons) if self.is_open else ()
        while (
            self.run_the_risk_monitor()
            or self.end_a_pixl_early()
            or any(react(symbol) for react in resting for symbol in self.symbols)
            or self.enter_a_stop()
            or self.retry_crosses()
        ):
            pass
        self.orders = [order for order in self.orders if order.left or order.routed]

    def _order(self, id, symbol, side, quantity, origin, price=None, route=None, **terms):
        order = Order(id, symbol, side, quantity, price, origin, **terms)
        order.route = route or ("srch" if origin in PUBLIC else "find")
        if order.stop:
            return self._stop_order(order)
        if price:
            check_price(price)
            self.protect(order, price)
        self.admit(order, "")
        return self.enter(order, received=True)

    def _stop_order(self, order):
        if order.aon or order.tif not in ("day", "gtc"):
            raise Refused("bad_stop")
        for price in filter(None, (order.stop, order.limit)):
            check_price(price)
        best = self.best(order.symbol, order.side)
        if self.is_open and best and SIGN[order.side] * (best - order.stop) >= 0:
            raise Refused("bad_stop")
        self.admit(order, "stop")

    def _changeable(self, name):
        order = next((each for each in self.orders if each.id == name and (each.left or each.routed)), None)
        if order is None or order.withdrawn:
            raise Refused("too_late" if name in self.ids else "unknown_order")
        if order.where == "pixl":
            raise Refused("in_auction")
        return order

    def _cancel(self, id):
        order = self._changeable(id)
        order.withdrawn = True
        self.cancel(order)

    def _replace(self, id, quantity=None, price=None):
        order = self._changeable(id)
        if order.where == "response" or order.routed:
            raise Refused("route_pending" if order.routed else "in_auction")
        quantity, price = quantity or order.quantity, price or order.limit
        if quantity <= order.filled:
            raise Refused("quantity_filled")
        if price:
            check_price(price)
        if order.where != "stop":
            self.protect(order, price)
        keeps_its_place = order.where == "stop" or (price == order.limit and quantity <= order.quantity)
        order.quantity, order.left, order.limit = quantity, quantity - order.filled, price
        if not keeps_its_place:
            self.enter(order, received=True)

    def _quote(self, member, symbol, **sides):
        if member in self.pulled:
            raise Refused("quotes_pulled")
        for name in ("bid", "ask"):
            check_price(sides.get(name, 1))
        for order in self.orders:
            order.left *= not (order.is_quote and (order.id, order.symbol) == (member, symbol))
        for side, name in (("buy", "bid"), ("sell", "ask")):
            if name in sides:
                order = Order(
                    member,
                    symbol,
                    side,
                    sides[f"{name}_size"],
                    sides[name],
                    "market_maker",
                    member,
                    is_quote=True,
                )
                self.orders.append(order)
                self.enter(order)

    def _away(self, market, symbol, **sides):
        self.away = [each for each in self.away if (each["market"], each["symbol"]) != (market, symbol)]
        for side, name in (("buy", "bid"), ("sell", "ask")):
            if name in sides:
                terms = {"side": side, "price": sides[name], "size": sides[f"{name}_size"]}
                self.away.append({"market": market, "symbol": symbol, **terms})

    def _risk(self, member, percent, window_ms):
        self.limits[member] = (percent, window_ms)
        self.to_check.append(member)

    def _reenter(self, member):
        self.pulled.discard(member)

    def _tick(self):
        pass

    def _drop_quotes(self):
        self.pull_quotes()
        self.away = []

    def _halt(self):
        self.is_open = False
        self.pull_quotes()
        self.cut_pixls_short()

    def _open(self):
        self.is_open = True

    def _show(self, symbol):
        levels = {side: {} for side in SIGN}
        for side, shown in levels.items():
            for order in self.booked(symbol, side):
                price = order.price
                while order.held and (price == order.price or price % (1 if price < 300 else 5)):
                    price -= SIGN[side]
                if price and not order.aon:
                    shown[price] = shown.get(price, 0) + order.left
        bids, asks = (
            [
                [f"{price / 100:.2f}", size]
                for price, size in sorted(levels[side].items(), reverse=side == "buy")
            ]
            for side in SIGN
        )
        self.say("book", bids=bids, asks=asks)

    def _pixl(self, id, origin, symbol, side, quantity, price, contra_id, contra_origin, match_to=None):
        initiating = Order(contra_id, symbol, OTHER[side], quantity, price, contra_origin)
        self.start_pixl(Order(id, symbol, side, quantity, price, origin), initiating, match_to)

    def _pixl_response(self, id, symbol, side, quantity, price, origin="market_maker", member=""):
        self.respond(Order(id, symbol, side, quantity, price, origin, member))

    def _ticket(self, id, symbol, side, quantity, origin, price, cabinet=False, open_close="open"):
        if cabinet and (price, open_close) != (1, "close"):
            raise Refused("not_cabinet")
        check_price(price)
        ticket = self.tickets[id] = Ticket(id, symbol, side, quantity, price, origin)
        ticket.cabinet = cabinet

    def _live(self, name):
        if name not in self.tickets or not self.tickets[name].left:
            raise Refused("too_late" if name in self.tickets else "unknown_order")
        return self.tickets[name]

    def _represent(self, ticket):
        self._live(ticket)

    def _snapshot(self, ticket):
        ticket = self._live(ticket)
        ticket.snapshot, ticket.snapshot_at = self.view(ticket.symbol), self.now

    def _cross(self, ticket, contras, split=None, snapshot=False, **terms):
        ticket = self._live(ticket)
        contras = [
            Order(each["id"], ticket.symbol, OTHER[ticket.side], each["quantity"], None, each["origin"])
            for each in contras
        ]
        cross = SimpleNamespace(
            ticket=ticket, contras=contras, split=split, snapshot=snapshot, ends=self.now + SECOND, **terms
        )
        cross.reason = self.try_cross(cross)
        if cross.reason and snapshot:
            self.send_back(cross)
        elif cross.reason:
            self.waiting.append(cross)
