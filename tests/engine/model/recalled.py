"""PIXL, stops, and split-price, cabinet and snapshot crosses."""

from copy import copy
from types import SimpleNamespace

from tests.engine.model.book import (
    OTHER,
    SIGN,
    Book,
    Order,
    Refused,
    allocate,
    by_maker,
    check_price,
    step,
    step_one,
    steps_three_and_four,
)

SECOND = 1_000_000


class RecalledRules(Book):
    def __init__(self):
        super().__init__()
        self.pixls, self.waiting = {}, []

    def enter_a_stop(self):
        for symbol, side in {(order.symbol, order.side) for order in self.orders}:
            self.elect(symbol, side, self.best(symbol, side))
        for order in sorted(self.orders, key=lambda each: each.time):
            if order.where == "elected" and order.left:
                try:
                    self.protect(order, order.limit)
                except Refused:
                    self.cancel(order)
                else:
                    self.enter(order, received=True)
                return True
        return False

    def start_pixl(self, agency, initiating, match_to):
        symbol, price, sign = agency.symbol, agency.limit, SIGN[agency.side]
        if not self.is_open:
            raise Refused("not_open")
        if symbol in self.pixls:
            raise Refused("in_auction")
        within = (self.national(symbol, "buy") or 0) <= price <= (self.national(symbol, "sell") or price)
        customers = agency.origin == initiating.origin == "customer"
        if customers:
            booked = [
                each
                for side in SIGN
                for each in self.booked(symbol, side)
                if each.aon or each.origin == "customer"
            ]
        else:
            own = [each for each in self.booked(symbol, agency.side) if not each.aon]
            booked = [each for each in own if not (each.is_quote and agency.origin == "customer")]
        in_the_way = any(SIGN[each.side] * (self.ranks_at(each) - price) >= 0 for each in booked)
        if not within or in_the_way or sign * ((match_to or price) - price) > 0:
            raise Refused("bad_start_price")
        for order in (agency, initiating):
            self.admit(order, "pixl")
        if customers:
            self.trade(agency, initiating, agency.left, price)
        else:
            self.pixls[symbol] = SimpleNamespace(
                agency=agency, initiating=initiating, match_to=match_to, ends=self.now + SECOND // 2
            )
            self.say("auction_started", kind="pixl")

    def admit(self, order, where):
        order.where, order.time = where, self.tick()
        self.orders.append(order)
        self.ids.add(order.id)
        if order.maker and order.maker not in self.rotation:
            self.rotation.append(order.maker)

    def respond(self, order):
        if order.symbol not in self.pixls:
            raise Refused("no_auction")
        agency = self.pixls[order.symbol].agency
        if order.side == agency.side:
            raise Refused("wrong_side")
        if not agency.accepts(order.limit):
            raise Refused("outside_limit")
        self.admit(order, "response")

    def responses(self, symbol):
        return [
            order
            for order in self.orders
            if (order.where, order.symbol) == ("response", symbol) and order.left
        ]

    def end_pixl(self, symbol):
        pixl = self.pixls[symbol]
        agency, initiating, start = pixl.agency, pixl.initiating, pixl.agency.limit
        sign, at = SIGN[agency.side], {start: {}}
        opposite = [
            each
            for each in self.booked(symbol, initiating.side)
            if not each.aon and agency.accepts(each.price)
        ]
        for order in sorted(opposite + self.responses(symbol), key=lambda each: each.time):
            if order.where == "book":
                at.setdefault(order.price, {})[order] = order.left
            else:
                at.setdefault(self._counts_at(order, agency), {})[order] = min(order.left, agency.quantity)
        for price in sorted(at, key=lambda each: sign * each):
            sizes, left = at[price], agency.left
            matching = pixl.match_to is not None and sign * (price - pixl.match_to) >= 0
            if not left:
                break
            if price == start or (matching and left - 2 * sum(sizes.values()) <= 0):
                got = self._share_the_start_price(sizes, left, initiating)
            else:
                got = allocate(sizes, left, self.rotation)
                got |= {initiating: sum(got.values())} if matching else {}
            for order, quantity in got.items():
                if quantity:
                    self.trade(agency, order, quantity, price)
        self._close_pixl(symbol)

    def _counts_at(self, response, agency):
        price, sign = response.limit, SIGN[agency.side]
        here, away = self.best(agency.symbol, agency.side), self.away_best(agency.symbol, agency.side)
        if here and sign * (price - here) <= 0:
            price = here + sign
        if away and sign * (price - away) < 0:
            price = away
        return price if agency.accepts(price) else agency.limit

    def _share_the_start_price(self, sizes, left, initiating):
        got = step_one(sizes, left)
        left -= sum(got.values())
        parties = len(by_maker(sizes)) + sum(
            not order.maker and order.origin != "customer" for order in sizes
        )
        first = left and max(left * (50 if parties == 1 else 40) // 100, 1)
        others = steps_three_and_four(sizes, left - first, self.rotation)
        return got | others | {initiating: left - sum(others.values())}

    def cut_pixls_short(self):
        for symbol, pixl in [*self.pixls.items()]:
            self.trade(pixl.agency, pixl.initiating, pixl.agency.left, pixl.agency.limit, elects=False)
            self._close_pixl(symbol)

    def end_a_pixl_early(self):
        for symbol, pixl in self.pixls.items():
            best = self.best(symbol, pixl.agency.side)
            if best and not pixl.agency.accepts(best):
                self.end_pixl(symbol)
                return True
        return False

    def _close_pixl(self, symbol):
        for order in (self.pixls.pop(symbol).initiating, *self.responses(symbol)):
            self.cancel(order)

    def view(self, symbol):
        """What a cross is tested against: each side's away best, and each booked order's price and rank."""
        booked = [
            (each.side, self.ranks_at(each), each.aon or each.origin == "customer")
            for side in SIGN
            for each in self.booked(symbol, side)
        ]
        return {side: self.away_best(symbol, side) for side in SIGN}, booked

    def parts_of(self, cross):
        """Each part's quantity and price. Raises what refuses a cross."""
        ticket, price, sign = cross.ticket, cross.price, SIGN[cross.ticket.side]
        if ticket.cabinet and price != 1:
            raise Refused("not_cabinet")
        if not ticket.cabinet:
            check_price(price)
        if cross.quantity > min(ticket.left, sum(contra.left for contra in cross.contras)):
            raise Refused("bad_quantity")
        parts = [(cross.quantity, price)]
        if cross.split is not None:
            better = price - step(price - 1) if sign > 0 else price + step(price)
            if not (0 < cross.split < cross.quantity and better > 0):
                raise Refused("bad_split")
            parts = [(cross.split, better), (cross.quantity - cross.split, price)]
        if ticket.cabinet and (len(parts) > 1 or self.national(ticket.symbol, "buy")):
            raise Refused("not_cabinet")
        if not ticket.accepts(price):
            raise Refused("outside_limit")
        if cross.snapshot and (ticket.snapshot is None or self.now - ticket.snapshot_at > 30 * SECOND):
            raise Refused("snapshot_expired")
        return parts

    def try_cross(self, cross):
        """Gives the reason against it, unless it executed."""
        ticket, parts = cross.ticket, self.parts_of(cross)
        away, booked = ticket.snapshot if cross.snapshot else self.view(ticket.symbol)
        if not self.is_open:
            return "not_open"
        if any(away[side] and SIGN[side] * (away[side] - price) > 0 for _, price in parts for side in SIGN):
            return "away_better"
        priority = (
            len(parts) == 2 and cross.quantity >= 100 and cross.split >= 50 and parts[1][0] <= cross.split
        )
        for _, price in parts:
            for side, at, first in booked:
                passed = priority and (side, price) == (OTHER[ticket.side], cross.price)
                if SIGN[side] * (at - price) > 0 or (at == price and first and not passed):
                    return "book_priority"
        self.execute(cross, parts, elects=not ticket.cabinet)
        if cross.snapshot:
            ticket.snapshot = None
        return None

    def execute(self, cross, parts, elects):
        contras = [*map(copy, cross.contras)]
        self.rotation += [each.maker for each in contras if each.maker and each.maker not in self.rotation]
        for quantity, price in parts:
            got = allocate(
                {contra: contra.left for contra in contras if contra.left}, quantity, self.rotation
            )
            for contra, share in got.items():
                if share:
                    self.trade(cross.ticket, contra, share, price, elects)

    def retry_crosses(self):
        for cross in [*self.waiting]:
            try:
                if not cross.ticket.left:
                    raise Refused("too_late")
                cross.reason = self.try_cross(cross)
            except Refused as refusal:
                cross.reason = str(refusal)
                self.send_back(cross)
            else:
                if cross.reason is None:
                    self.waiting.remove(cross)
                    return True
        return False

    def send_back(self, cross):
        self.waiting = [each for each in self.waiting if each is not cross]
        self.say("returned", id=cross.id, reason=cross.reason)


class Ticket(Order):
    cabinet, snapshot, snapshot_at = False, None, 0
