"""Roots' multipliers, deliverables and settlement, from the listing to the clearing file."""

import json
import subprocess
import sys
from datetime import date, timedelta

import pytest

from book.specs import STANDARD, Spec
from book.symbols import Contract, unpadded
from fbms.engine import checkpoint
from fbms.engine.codec import encode
from fbms.engine.commands import Configure, EndDay, List, StartDay
from fbms.engine.events import ClassState
from fbms.engine.machine import Engine
from fbms.engine.restore import Restore
from fbms.listings.calendar import BusinessDays
from fbms.listings.customs import usual_spec
from fbms.members.models import Firm
from fbms.oversight.reports.volume import day_report
from fbms.posttrade.clearing import clearing_rows
from tests.engine.shorthand import Floor, symbol
from tests.support.client import of_type
from tests.support.pit import EXPIRIES, TODAY

MINI = Spec(multiplier=10, shares=10)


def other_root(pit, spec, *strikes, last="7", expiry=EXPIRIES[0]):
    root = pit.underlying[:5] + last
    symbols = [Contract(root, expiry, "C", strike * 1000).symbol for strike in strikes]
    pit.system(Configure(roots={root: spec}))
    pit.admin.send("list", underlying=pit.underlying, symbols=symbols, like_class=True)
    return root, *symbols


def padded(symbol):
    return symbol[:-15].ljust(6) + symbol[-15:]


@pytest.mark.parametrize(
    ("underlying", "am", "pm"),
    [("SPX", "SPX", "SPXW"), ("NDX", "NDX", "NDXP"), ("RUT", "RUT", "RUTW"), ("XSP", "XSPAM", "XSP")],
)
def test_an_indexs_roots_settle_in_cash_and_apart(underlying, am, pm):
    assert usual_spec(am, underlying) == Spec(shares=0, settlement="am")
    assert usual_spec(pm, underlying) == Spec(shares=0)


def test_other_roots_are_known_by_their_spelling():
    assert {usual_spec(root, "VIX").settlement for root in ("VIX", "VIXW")} == {"am"}
    assert [usual_spec(root, "SPY") for root in ("SPY", "SPY7", "SPY1")] == [
        STANDARD,
        MINI,
        Spec(shares=None),
    ]
    assert not Spec(shares=None).same_size_as(Spec(shares=None))


def test_both_kinds_of_restart_keep_the_roots_and_holidays():
    floor = Floor()
    floor.send("list symbols=@1C30 roots=XYZ1:150:150:am")
    floor.send("start_day date=2027-01-13 holidays=2027-01-14")
    [state] = [each for each in floor.engine.apply(Configure()) if isinstance(each, ClassState)]
    saved = checkpoint.restore(checkpoint.save(floor.engine))
    floor.engine.apply(Restore(underlying="XYZ", number=9, class_state=state, symbols=[symbol("@1C30")]))
    for engine in (floor.engine, saved):
        floor.engine = engine
        assert of_type(floor.send("end_day"), "delisted")[0]["symbols"] == [symbol("@1C30")]


def test_replay_takes_padded_symbols_unless_a_floor_journalled_them():
    call, put = symbol("@C30"), symbol("@P30")
    order = {"type": "order", "origin": "firm", "side": "buy", "quantity": 1, "price": "1.00"}
    legs = [{"symbol": padded(call), "ratio": 1}, {"symbol": "XYZ   ", "ratio": -1}]
    commands = [
        {"type": "configure", "underlying": "XYZ"},
        {"type": "list", "symbols": [padded(call), put]},
        order | {"id": "1", "symbol": padded(put)},
        order | {"id": "2", "legs": legs},
        order | {"id": "3", "symbol": padded(put), "sender": "someone"},
    ]
    lines = b"\n".join(map(encode, commands))
    said = subprocess.run(
        [sys.executable, "-m", "fbms", "replay", "-"], input=lines, capture_output=True, check=True
    )
    events = [*map(json.loads, said.stdout.splitlines())]
    assert [each["symbol"] for each in of_type(events, "order_state")] == [put, f"+1*{call},-1*XYZ"]
    assert [each["id"] for each in of_type(events, "rejected")] == ["3"]
    assert unpadded(f"+1*{padded(call)},-1*{padded(put)}") == f"+1*{call},-1*{put}"


def test_the_api_takes_padded_symbols(pit):
    root = pit.underlying[:4]
    low, high = (Contract(root, EXPIRIES[0], "C", mills).symbol for mills in (30_000, 35_000))
    listed = pit.admin.send(
        "list", underlying=pit.underlying, symbols=[padded(low), padded(high)], like_class=True
    )
    assert of_type(listed, "listed")[0]["symbols"] == [low, high]
    pit.maker.send("quote", symbol=padded(low), ask="1.10", ask_size=5)
    assert of_type(pit.broker.order("buy", 2, padded(low), "1.10", id="1"), "trade")[0]["symbol"] == low
    assert of_type(pit.broker.order("buy", 2, low, "1.10", id="1"), "trade"), "it is the same request"
    [spread] = of_type(pit.broker.order("buy", 1, [(low, 1), (padded(high), -1)], "0.10"), "order_state")
    assert spread["symbol"] == f"+1*{low},-1*{high}"
    for name in ("series", "orders", "trades", "tape"):
        assert [row["symbol"] for row in pit.broker.rows(name, symbol=padded(low))] == [low]
    assert of_type(pit.admin.send("delist", symbols=[padded(high)]), "delisted")[0]["symbols"] == [high]


def test_a_trade_clears_and_is_reported_by_the_terms_that_it_was_made_on(pit):
    root, mini = other_root(pit, MINI, 30)
    pit.router.send("stock", bid="30.00", ask="30.10")
    for instrument, price in ((mini, "1.10"), ([(mini, -1), (pit.underlying, 1)], "29.00")):
        pit.broker.order("sell", 3, instrument, price, origin="firm")
        pit.broker2.order("buy", 3, instrument, price, origin="firm")

    def cleared():
        rows = [row for row in clearing_rows(TODAY) if row.firm == pit.broker2.firm]
        return [
            (row.quantity, row.unit, row.multiplier, row.deliverable, row.price, row.premium) for row in rows
        ]

    before, report = cleared(), day_report(TODAY).by_class[pit.underlying]
    single, option, stock = before
    assert single == (3, "contracts", 10, f"10 {pit.underlying}", "1.10", "33.00")
    assert (option[:3], stock[:4]) == ((3, "contracts", 10), (30, "shares", 1, ""))
    assert round(float(stock[-1]) - float(option[-1]), 2) == 3 * 29.00 * 10
    assert report["premium"] == 33_00 + round(float(option[-1]) * 100)

    pit.system(Configure(roots={root: Spec(multiplier=150, shares=150, also="$2.50 cash")}))
    assert (cleared(), day_report(TODAY).by_class[pit.underlying]) == (before, report)
    assert [row["multiplier"] for row in pit.broker.rows("trades")] == [1, 10, 10]
    [now] = pit.broker.rows("series", symbol=mini)
    assert (now["multiplier"], now["deliverable"]) == (150, f"150 {pit.underlying} + $2.50 cash")


def test_a_firms_premium_limit_counts_the_multiplier(pit):
    _, mini = other_root(pit, MINI, 30)
    _, large = other_root(pit, Spec(multiplier=150, shares=150), 30, last="1")
    Firm.objects.filter(code=pit.broker.firm).update(max_premium_cents=1_000_00)

    def refused(events):
        return [each["reason"] for each in of_type(events, "rejected")] == ["premium_limit"]

    assert not refused(pit.broker.order("buy", 100, mini, "1.00", id="order"))
    assert refused(pit.broker.order("buy", 101, mini, "1.00"))
    assert refused(pit.broker.order("buy", 7, large, "1.00"))
    assert not refused(pit.broker.send("replace", id="order", quantity=99))
    assert refused(pit.broker.send("replace", id="order", price="1.02"))
    assert not refused(pit.broker.ticket("buy", 100, mini, "1.00", id="paper"))
    assert refused(pit.broker.send("replace", id="paper", price="1.01"))
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 100}]
    pit.broker.send("represent", ticket="paper")
    assert of_type(
        pit.broker.send("cross", id="x", ticket="paper", quantity=100, price="1.00", contras=contras),
        "cross_state",
    )


def test_an_am_series_last_trades_on_the_business_day_before_by_the_calendar(pit):
    friday = date(2031, 6, 20)  # Juneteenth is the Thursday
    _, morning = other_root(pit, Spec(settlement="am"), 30, last="1", expiry=friday)
    pit.admin.send("list", underlying=pit.underlying, symbols=[pit.call(30, friday)])

    def listed():
        rows = pit.broker.rows("series", expiry=str(friday))
        return {
            row["symbol"]: (row["settlement"], row["multiplier"], row["last_trading_day"]) for row in rows
        }

    assert listed() == {morning: ("am", 100, "2031-06-18"), pit.call(30, friday): ("pm", 100, "2031-06-20")}
    pit.admin.send("start_day", date="2031-06-18")
    assert morning in listed()
    pit.admin.send("end_day")
    assert [*listed()] == [pit.call(30, friday)]
    days = BusinessDays()
    assert days.last_to_trade(date(2014, 4, 19), "am") == date(2014, 4, 16)  # a Saturday, after Good Friday
    assert days.holidays_after(date(2026, 12, 23)) == [date(2026, 12, 25)]
    assert days.holidays_after(date.max) == []


def test_the_engine_and_the_calendar_agree_on_every_last_day_of_a_year(floor):
    days, engine = BusinessDays(), Engine()
    expiries = [date(2025, 1, 6) + timedelta(days=ahead) for ahead in range(364)]
    expiring = {Contract("SPX", expiry, "C", 1000).symbol: expiry for expiry in expiries}
    engine.apply(List(symbols=[*expiring], roots={"SPX": Spec(settlement="am")}))
    day, last_days = date(2025, 1, 2), {}
    while engine.market.series:
        engine.apply(StartDay(date=day, holidays=days.holidays_after(day)))
        for event in engine.apply(EndDay()):
            last_days |= dict.fromkeys(getattr(event, "symbols", ()), day)
        day = days.after(day)
    assert last_days == {name: days.last_to_trade(expiry, "am") for name, expiry in expiring.items()}
