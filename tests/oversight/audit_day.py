"""A short day with one of everything, for the audit tests to look into."""

from types import SimpleNamespace

from fbms.common import clock
from fbms.engine.commands import Configure, DropAway
from fbms.engine.records import Correct, Part, Split
from fbms.trading import directory, gateway
from fbms.trading.models import Cross
from tests.support.client import of_type
from tests.support.stack import eventually


def trade_a_day(pit):
    pit.system(Configure(cola_ms=50, coop_ms=50))
    day = SimpleNamespace(key=lambda own, member=pit.broker: f"{member.firm}:{own}")
    day.shared = _share_an_offer(pit)
    day.crossed = _work_a_ticket(pit)
    day.away = _route_an_order(pit)
    day.spread = _auction_a_spread(pit)
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="taken", request_id="first")
    pit.broker.order("buy", 2, pit.call(30), "1.00", id="taken", request_id="first")
    pit.broker.order("buy", 3, pit.call(25), "3.01", id="odd", origin="firm")
    return day


def _share_an_offer(pit):
    """A customer, then two makers, share a buy of 25; an all-or-none order is passed over."""
    symbol = pit.call(30)
    pit.maker.quote(symbol, "1.00", "1.10", size=30)
    pit.maker2.quote(symbol, "1.00", "1.10", size=10)
    pit.broker2.order("sell", 50, symbol, "1.10", id="whole", aon=True)
    pit.broker2.order("sell", 5, symbol, "1.10", id="small")
    events = pit.broker.order("buy", 25, symbol, "1.10", id="taker", origin="firm", account="=HYPERLINK(1)")
    return [trade["reference"] for trade in of_type(events, "trade")]


def _work_a_ticket(pit):
    symbol = pit.put(30)
    pit.maker.quote(symbol, "2.00", "2.20")
    paper = {"paper": "P-17", "written_at": clock.now() - 1000}
    pit.clerk.ticket("buy", 100, symbol, "2.20", id="T", broker=pit.broker.name, **paper)
    pit.broker.send("represent", ticket="T")
    pit.broker.order("buy", 10, symbol, "2.05", id="child", ticket="T")
    pit.broker.send("replace", id="child", price="2.06")
    pit.broker.send("cancel", id="child")
    pit.broker.send("cancel", id="child")
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 100}]
    pit.broker.send("cross", id="low", ticket="T", quantity=100, price="1.90", contras=contras)
    eventually(Cross.objects.filter(key=f"{pit.broker.firm}:low", status="returned").exists)
    [trade] = of_type(
        pit.broker.send("cross", id="X", ticket="T", quantity=100, price="2.10", contras=contras), "trade"
    )
    about = {"underlying": pit.underlying, "trade": trade["reference"]}
    parts = [Part(60, "ACC-1", "0123"), Part(40, "ACC-2", "0456")]
    gateway.send(Split(side="buy", parts=parts, **about), actor=directory.actor_of(pit.broker.user))
    correction = Correct(action="reprice", price="2.11", reason="keyed wrongly", **about)
    gateway.send(correction, actor=directory.actor_of(pit.supervisor.user))
    return trade["reference"]


def _route_an_order(pit):
    symbol = pit.put(40)
    pit.router.send("away", market="CBOE", symbol=symbol, bid="2.50", bid_size=10, ask="2.60", ask_size=10)
    pit.broker.order("buy", 8, symbol, "2.60", id="routed", route="find")
    events = pit.router.send("route_result", route=f"{pit.broker.firm}:routed.1", quantity=8)
    pit.system(DropAway(market="CBOE"))  # or its silence would add a row to the journal in mid-test
    return f"{pit.underlying}-{events[0]['command']}-1"


def _auction_a_spread(pit):
    legs = [(pit.call(40), 1), (pit.call(45), -1)]
    pit.maker.quote(pit.call(40), "0.80", "0.90")
    pit.maker.quote(pit.call(45), "0.30", "0.40")
    pit.broker2.order("sell", 4, legs, "0.50", id="rests", origin="firm")
    pit.broker.order("buy", 4, legs, "0.50", id="spread")
    return eventually(lambda: pit.broker.rows("trades", order="spread"))[0]["reference"]
