"""A seeded day of everything. What a firm's own systems make of its reports must be what the floor has."""

import datetime
import random
from collections import Counter, defaultdict
from contextlib import suppress
from decimal import Decimal
from itertools import count

from book.orders import Party
from fbms.engine.commands import Configure, EndDay, Open, StartDay
from fbms.members.actors import SYSTEM
from fbms.members.models import Client
from fbms.posttrade import contras, corrections
from fbms.posttrade.fills import fills_of
from fbms.trading.gateway import Refused
from fbms.trading.models import Route, Trade
from tests.fix.client import order, spread
from tests.support.client import entry
from tests.support.pit import TODAY

STEPS_A_DAY = 80
STATUSES = {
    **dict.fromkeys("05A", ("open", "recorded", "represented")),
    **dict.fromkeys("48", ("cancelled",)),
    "1": ("part_filled",),
    "2": ("filled", "done"),
}


class Day:
    """Calls at 30 trade near 2.00, at 35 near 1.00, and the stock near 30.00."""

    def __init__(self, pit, senders, seed):
        self.pit, self.senders, self.random = pit, senders, random.Random(seed)
        self.fair = {pit.call(30): 200, pit.call(35): 100, pit.underlying: 3000}
        self.low, self.high, self.stock = self.fair
        self._ids, self._names = count(1), {sender: [] for sender in senders}

    def run(self):
        weights = {self.send: 8, self.change: 4, self.trade: 4, self.quote: 3, self.work: 6, self.correct: 4}
        weights |= {self.route: 2, self.auction: 1}
        self.pit.system(Configure(cola_ms=20, coop_ms=20, pixl_ms=20))
        for days in (1, 2):
            self.pit.system(EndDay(), StartDay(date=TODAY + datetime.timedelta(days)), Open())
            self.pit.router.send("stock", bid="29.90", ask="30.10")
            for act in self.random.choices([*weights], [*weights.values()], k=STEPS_A_DAY):
                act()

    def send(self):
        sender, (instrument, side, quantity, price) = self.random.choice(self.senders), self._terms()
        more = ["", "", "21=3", "21=3", "59=1", "59=3", "59=4", "18=G", "204=1", "76=DNR", "9368=D"]
        more = f"11={self._id()} {self.random.choice([*more, f'40=4 99={price}'])}"
        self._names[sender].append((more[3:].split()[0], instrument))
        if isinstance(instrument, str):
            sender.send("D", order(instrument, side, quantity, price, more))
        else:
            sender.send(
                "AB", spread([(leg, self._shares(leg) * n) for leg, n in instrument], quantity, price, more)
            )

    def change(self):
        sender = self.random.choice(self.senders)
        if latest := self._names[sender][-8:]:
            name, instrument = self.random.choice(latest)
            terms = {11: self._id(), 41: name, 38: self.random.randint(1, 15), 44: self._price(instrument)}
            sender.send(self.random.choice(["F", *["G" if isinstance(instrument, str) else "AC"] * 2]), terms)

    def trade(self):
        instrument, side, quantity, price = self._terms()
        broker = self.random.choice([self.pit.broker, self.pit.broker2, self.pit.broker2])
        self.random.choice([broker.order, broker.order, broker.ticket])(side, quantity, instrument, price)

    def quote(self):
        symbol = self.random.choice([self.low, self.high])
        prices = (self._price(symbol, shift) for shift in (-4, 4))
        self.pit.maker.quote(symbol, *prices, size=self.random.randint(1, 6))

    def work(self):
        if not (tickets := self.pit.broker.rows("tickets", live=True)):
            return
        broker, ticket = self.pit.broker, self.random.choice(tickets)
        own, quantity = ticket["id"], self.random.randint(1, max(ticket["left"], 1))
        act = self.random.choice([*["cross", "order", "verbal"] * 3, "decline", "replace", "cancel"])
        broker.send("decline" if act == "decline" else "represent", ticket=own)
        if act == "order":
            instrument = [(leg["symbol"], leg["ratio"]) for leg in ticket.get("legs", [])] or ticket["symbol"]
            terms = {"ticket": own, "origin": ticket["party"]["origin"]}
            broker.order(ticket["side"], quantity, instrument, ticket["price"], **terms)
        elif act == "replace":
            broker.send(act, id=own, quantity=quantity + 3)
        elif act == "cancel":
            broker.send(act, id=own)
        elif act != "decline":
            others = [{"ticket": each["id"]} for each in tickets if each["symbol"] == ticket["symbol"]]
            contra = self.random.choice(
                [*others, *[{"id": self.pit.maker.name, "origin": "market_maker"}] * 3]
            )
            how = self.random.choice([{"clear_book": True}, {"clear_book": True}, {"split": quantity // 2}])
            terms = {
                "quantity": quantity,
                "price": ticket["price"],
                "contras": [contra | {"quantity": quantity}],
            }
            terms |= how if act == "cross" else {"because": "malfunction"}
            broker.send(act, id=self._id(), ticket=own, **terms)

    def correct(self):
        if not (latest := [*Trade.objects.filter(underlying=self.pit.underlying).order_by("-pk")[:10]]):
            return
        whole = corrections.WholeTrade(self.random.choice(latest))
        prices = [each + self.random.randint(1, 3) for each in whole.leg_prices()]
        party = Party("firm", "desk", self.random.choice([self.pit.broker.firm, self.pit.maker.firm]))
        act, *terms = self.random.choice(
            [
                (corrections.bust, whole),
                (corrections.reprice, whole, whole.net_of(prices), prices),
                (corrections.resize, whole, self.random.randint(1, 4)),
                (contras.reassign, self.random.choice(fills_of(whole.rows)[0]), party),
            ]
        )
        with suppress(Refused):
            act(*terms, "an error", SYSTEM)

    def route(self):
        for route in Route.objects.filter(underlying=self.pit.underlying, live=True):
            self.pit.router.send(
                "route_result", route=route.key, quantity=self.random.randint(0, route.event.quantity)
            )
        self.pit.router.send(
            "away", market="CBOE", symbol=self.high, ask=self._price(self.high, 1), ask_size=3
        )

    def auction(self):
        terms = entry(
            "pixl", "buy", 4, self.low, self._price(self.low), contra_id=self._id(), contra_origin="firm"
        )
        self.pit.broker.send("pixl", **terms, contra_open_close="open", contra_clearing="0123")

    def _terms(self):
        vertical, covered = [(self.high, -2), (self.low, 1)], [(self.stock, 1), (self.low, -1)]
        instrument = self.random.choice([self.low, self.low, self.high, vertical, vertical, covered])
        side = self.random.choice(["buy", "sell"])
        if not isinstance(instrument, str):
            instrument, side = [(leg, n if side == "buy" else -n) for leg, n in instrument], "buy"
        return instrument, side, self.random.randint(1, 12), self._price(instrument)

    def _price(self, instrument, shift=0):
        legs = [(instrument, 1)] if isinstance(instrument, str) else instrument
        cents = sum(self.fair[leg] * n + abs(n) * self.random.randint(-3, 3) for leg, n in legs) + shift
        return f"{Decimal(cents + 3 * (len(legs) - 1)) / 100:.2f}"

    def _shares(self, symbol):
        return 100 if symbol == self.stock else 1

    def _id(self):
        return f"r{next(self._ids)}"


def symbol_in(report):
    if 541 not in report:
        return report[55]
    return f"{report[55]}{report[541][2:]}{'PC'[int(report[201])]}{int(Decimal(report[202]) * 1000):08}"


def fills_standing(reports):
    """By order and series, as a back office keeps them. It checks each report's figures on the way."""
    standing, renamed = defaultdict(dict), {}
    assert len({each[17] for each in reports}) == len(reports)
    for each in reports:
        if each[37] == "NONE" or each.get(442) == "3":
            continue
        fills = standing[each[37], symbol_in(each)]
        if 32 in each:
            first = renamed[each[17]] = renamed[each[19]] if 19 in each else each[17]
            fills[first] = (each[54], 0 if each[20] == "1" else int(each[32]), Decimal(each[31]))
        filled, cost = sum(n for _, n, _ in fills.values()), sum(n * price for _, n, price in fills.values())
        if each[37] != "desk":  # a name in the crowd is no order
            assert int(each[14]) == filled, each
            assert abs(Decimal(each[6]) - Decimal(cost) / (filled or 1)) <= Decimal("0.0000005"), each
    return standing


def check_leaves(reports):
    """An open order is short of its quantity only by a correction, or by what a route has left behind."""
    corrected = {each[37] for each in reports if each[20] in "12"}
    for each in reports:
        unfilled = 0 if each[39] in "248" else int(each[38]) - int(each[14])
        assert int(each[151]) == unfilled or each[37] in corrected or each[39] == "6", each
        assert int(each[151]) <= unfilled, each


def check_last_word(reports, row):
    """Of the whole order, or of each leg if fills came last."""
    whole = max(place for place, each in enumerate(reports) if 654 not in each)
    last = {each[654]: each for each in reports[whole + 1 :]} or {"": reports[whole]}
    left = row["left"] + row.get("routed", 0) + row.get("working", 0)
    for each in last.values():
        size = int(each[38]) // row["quantity"]
        assert (int(each[14]), int(each[151])) == (row["filled"] * size, left * size), (each, row)
        assert each[39] == "6" or row["status"] in STATUSES[each[39]], (each, row)


def copies_to_the_end(pit, drop):
    """A halt ends every auction, and one more trade marks the end."""
    pit.supervisor.send("halt")
    pit.supervisor.send("open", symbol=pit.put(20))
    pit.broker2.order("sell", 1, pit.put(20), "1.00")
    pit.broker.order("buy", 1, pit.put(20), "1.00", id="last")
    copies = [drop.read()]
    while copies[-1][37] != "last":
        copies.append(drop.read())
    return copies


def test_reports_add_up_to_the_floors_own_records(pit, fix):
    client = Client.objects.create(firm=pit.broker.user.firm, name="H")
    senders = [fix.connect(pit.broker), fix.connect(pit.broker, "client", client=client)]
    drop = fix.connect(pit.broker, "drop_copy")
    Day(pit, senders, seed=0).run()
    heard = {sender: sender.rest() for sender in senders}
    copies = copies_to_the_end(pit, drop)
    rows = [*pit.broker.rows("orders", limit=1000), *pit.broker.rows("tickets", limit=1000)]

    for sender in senders:
        reports = [each for each in heard[sender] + sender.rest() if each[35] == "8"]
        fills_standing(reports)
        check_leaves(reports)
        own = {row["id"]: row for row in rows if row["party"]["sender"] == f"fix:{sender.sender}"}
        assert {*own} == {each[37] for each in reports} - {"NONE"}
        assert {each[17] for each in reports if 32 in each} <= {each[17] for each in copies}
        for key, row in own.items():
            check_last_word([each for each in reports if each[37] == key], row)
            average = Decimal(row["average_price"] or 0) * (-1 if row.get("reversed") else 1)
            assert Decimal(sender.ask("H", {37: key})[6]) == average, row

    check_leaves(copies)
    standing = fills_standing(copies)
    assert Counter(
        (symbol, *fill) for (_, symbol), fills in standing.items() for fill in fills.values() if fill[1]
    ) == Counter(
        (row["symbol"], "1" if side["side"] == "buy" else "2", row["quantity"], Decimal(row["price"]))
        for row in pit.broker.rows("trades", limit=1000)
        for side in row["sides"]
        if row["status"] != "busted" and side["firm"] == pit.broker.firm
    )
