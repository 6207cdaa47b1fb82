"""A seeded day of everything, checked by CAT's rules and against the floor's own tables."""

import random
from collections import Counter
from contextlib import suppress

import msgspec

from book.orders import Party
from book.symbols import Contract, is_option
from fbms.engine.commands import Configure, EndDay
from fbms.marketops.classes import list_series
from fbms.members.actors import SYSTEM
from fbms.posttrade import contras, corrections
from fbms.posttrade.cat.notation import timestamp
from fbms.posttrade.fills import all_fills
from fbms.trading.gateway import Refused
from fbms.trading.ids import own_id
from fbms.trading.models import Order, Ticket, Trade
from tests.cat import specification
from tests.cat.checker import Ledger, faults_in
from tests.cat.filing import checked, register, written
from tests.engine.floor.random_floor import RandomFloor
from tests.engine.shorthand import fields
from tests.oversight.supervising import cross, split
from tests.support.client import entry
from tests.support.pit import EXPIRIES

COMMANDS, AMENDMENTS = 400, 40
ACCOUNTS = ("ONE", "TWO", "THREE")


def trade_at_random(pit, seed):
    """The engine's own random floor, with each command sent by someone who may."""
    floor, chance = RandomFloor(seed), random.Random(seed)
    senders = dict.fromkeys(("away", "stock", "route_result"), pit.router)
    senders |= {"halt": pit.supervisor, "open": pit.supervisor, "tick": pit.admin, "quote": pit.maker}
    for _ in range(COMMANDS):
        text = msgspec.json.encode(fields(floor.next_line())).decode().replace("XYZ", pit.underlying)
        command = msgspec.json.decode(text.replace('"C"', f'"{pit.maker.name}"'))
        kind = command.pop("type")
        if kind in ("cross", "verbal"):
            command["id"] = f"random {command['id']}"
        if kind in ("order", "ticket"):
            command |= {"open_close": chance.choice(("open", "close")), "clearing": "0123"}
            command["account"] = chance.choice(ACCOUNTS)
        for contra in command.get("contras", ()):
            contra |= {"open_close": "open"} if "id" in contra else {}
        if kind == "route_result":
            command["route"] = f"{pit.broker.firm}:{command['route']}"
        response = senders.get(kind, pit.broker).post({"type": kind, "underlying": pit.underlying} | command)
        if response.status_code != 400 and kind not in senders:
            floor.see(response.raise_for_status().json()["events"])


def do_what_chance_may_not(pit):
    trade = cross(pit, 2, pit.put(25), "1.00", account="ONE")
    for account in ("ONE", "TWO"):
        split(pit.broker, trade, "buy", (2, account, "0123"))
    pit.broker.ticket("buy", 1, [(pit.put(25), 1), (pit.put(20), -1)], "0.40", account="ONE")
    pit.system(Configure(cola_ms=3_600_000, pixl_ms=3_600_000))
    whose = {"account": "ONE", "origin": "broker_dealer"}
    spread = [(pit.put(45), 1), (pit.put(40), -1)]
    for name, instrument in (("simple", pit.put(45)), ("spread", spread)):
        pit.broker.order("buy", 5, instrument, "0.40", id=name, do_not_auction=True, **whose)
        pit.broker.send("replace", id=name, quantity=6)
        pit.broker.send("cancel", id=name)
    pit.broker.order("buy", 5, spread, "0.40", id="auctioned", **whose)
    pit.maker.send(
        "sweep", id="s", legs=entry("", "", 0, spread)["legs"], side="sell", quantity=2, price="0.40"
    )
    pair = {"id": "agency", "contra_id": "i", "contra_origin": "firm", "contra_account": "TWO"}
    pair |= {"contra_open_close": "open", "contra_clearing": "0123"}
    pit.broker.send("pixl", **entry("pixl", "buy", 10, pit.put(50), "1.00", **whose, **pair))
    for name in ("auctioned", "agency"):
        pit.broker.send("cancel", id=name)
    symbols = [Contract(pit.underlying, EXPIRIES[1], "P", strike * 1000).symbol for strike in range(101, 201)]
    list_series(pit.option_class, symbols)
    pit.broker.ticket("buy", 1, [(each, 1) for each in symbols], "100.00", **whose)


def amend_at_random(pit, seed):
    chance = random.Random(seed)
    trades = [*Trade.objects.filter(underlying=pit.underlying, leg__lte=1).order_by("pk")]
    chosen = chance.choices([each for each in trades if each.cross], k=8) + chance.choices(trades, k=4)
    for trade in chance.choices(chosen, k=AMENDMENTS):
        whole, fill = corrections.WholeTrade(trade), chance.choice([*all_fills([[trade]])])
        units = fill.quantity * trade.event.quantity // trade.quantity
        action = chance.choices(("split", "reprice", "resize", "reassign", "bust"), (8, 2, 2, 2, 1))[0]
        with suppress(Refused):
            if action == "split" and fill.party.firm == pit.broker.firm and fill.status != "busted":
                first = chance.randint(0, units)
                parts = [
                    (size, chance.choice(ACCOUNTS), chance.choice(("0123", "0456")))
                    for size in (first, units - first)
                    if size
                ]
                split(pit.broker, {"reference": trade.reference}, fill.side, *parts)
            elif action == "reprice":
                prices = [price + 1 for price in whole.leg_prices()]
                corrections.reprice(whole, whole.net_of(prices), prices, "Misheard", SYSTEM)
            elif action == "resize":
                corrections.resize(whole, max(units - 1, 1), "Misheard", SYSTEM)
            elif action == "reassign":
                contras.reassign(
                    fill, Party("market_maker", pit.maker.name, pit.maker.firm), "Misheard", SYSTEM
                )
            elif action == "bust":
                corrections.bust(whole, "Misheard", SYSTEM)


def standing_fills(pit, member):
    trades = [*Trade.objects.filter(underlying=pit.underlying)]
    fills = (fill for fill in all_fills([trades]) if fill.party.firm == member.firm)
    return [fill for fill in fills if fill.status != "busted" and is_option(fill.trade.symbol)]


def was_agreed_in_the_crowd(fill):
    """A crowd member's side is. A ticket's is unless it met the book, whose own side never is."""
    tickets = Ticket.objects.filter(underlying=fill.trade.underlying)
    other = "sell" if fill.side == "buy" else "buy"
    if not (fill.trade.cross and fill.party.sender):
        return bool(fill.trade.cross)
    met_the_crowd = (
        not fill.trade.party(other).sender or tickets.filter(key=getattr(fill.trade, f"{other}_key")).exists()
    )
    return met_the_crowd and tickets.filter(key=fill.key).exists()


def totals(records, *names):
    summed = Counter()
    for each in records:
        if not each["cancelFlag"]:
            key = (each["optionID"], int(each["price"] * 100), *(each[name] for name in names))
            summed[key] += each["quantity"]
    return summed


def test_every_record_passes_and_agrees_with_the_floors_tables(pit):
    register(pit.broker, *ACCOUNTS, "F", "K", "D", pit.broker.firm)
    register(pit.maker, pit.maker.name)
    pit.system(Configure(cola_ms=5, coop_ms=5))
    trade_at_random(pit, seed=7)
    pit.supervisor.send("open")
    do_what_chance_may_not(pit)
    amend_at_random(pit, seed=7)
    pit.system(EndDay())
    assert {each["type"] for each in checked(pit.broker)} == specification.EVENTS.keys()
    assert written(pit.broker) == written(pit.broker)

    added_up = 0
    for member in (pit.maker, pit.broker):
        ledger, records = Ledger(), checked(member)
        assert not [fault for each in records for fault in ledger.take(each)]
        crowd, booked = Counter(), Counter()
        for fill in standing_fills(pit, member):
            crowd[fill.trade.symbol, fill.price, fill.side.upper(), fill.trade.reference] += (
                fill.quantity * was_agreed_in_the_crowd(fill)
            )
            for part in fill.parts:
                booked[fill.trade.symbol, fill.price, fill.side[0].upper(), f"id-{part.account}"] += (
                    part.quantity
                )
        assert totals(ledger.trades.values(), "sideDetailsInd", "tapeTradeID") == +crowd
        assert totals(ledger.allocations.values(), "side", "firmDesignatedID") == booked

        orders = {name: order for (_, name), order in ledger.orders.items()}
        for row in (*Order.objects.filter(firm=member.firm), *Ticket.objects.filter(firm=member.firm)):
            order = orders[own_id(getattr(row, "ticket", "") or row.key)]
            if not getattr(row, "ticket", ""):
                assert order.quantity == row.event.quantity
                # A correction may since have taken fills off it, and a route away may since have filled.
                if order.leaves == 0 and timestamp(row.at) == order.latest_at:
                    assert order.cancelled + row.event.filled == order.quantity
                    added_up += 1
    assert added_up
    assert ledger.allocations
    assert_that_the_checker_notices(records)


def assert_that_the_checker_notices(records):
    def spoiled(kind, **changes):
        place = next(place for place, each in enumerate(records) if each["type"] == kind)
        changed = {name: value for name, value in (records[place] | changes).items() if value is not None}
        return " ".join(faults_in([*records[:place], changed, *records[place + 1 :]]))

    assert "firmDesignatedID is required" in spoiled("MONO", firmDesignatedID=None)
    assert "side cannot be" in spoiled("MONO", side="SL")
    assert "links to no order" in spoiled("MOOR", orderID="another")
    assert "more is cancelled" in spoiled("MOOC", cancelQty=999_999)
    assert "traded more than" in spoiled("MOOT", quantity=999_999, cancelFlag=False, cancelTimestamp=None)
    assert "amends nothing" in spoiled("MOAA", allocationID="another")
    assert "do not make up the number" in spoiled(
        "MLOS", legDetails=[{"symbol": "X", "side": "B", "legRatioQuantity": 1}]
    )
