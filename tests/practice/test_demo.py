"""Two runs of `fbms demo` on one folder: a quiet one, and then one with the simulated traders."""

import json
import re
import stat
import subprocess
import sys
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest

from tests.support.client import Client, of_type
from tests.support.stack import RunningFloor, eventually, fbms

CHAIN = """\
XYZ (Made Up Corp),31.02,-0.27
Mar 04 2019 @ 10:55 ET,Bid,31.00,Ask,31.04,Size,2x1,Vol,3382
Expiration Date,Calls,Last Sale,Net,Bid,Ask,Vol,Strike,Puts,Last Sale,Net,Bid,Ask,Vol
04/19/2019,XYZ190419C00025000,0,0,6.00,6.30,0,25.000,XYZ190419P00025000,0,0,0,0.05,0
04/19/2019,XYZ190419C00030000,0,0,1.70,1.90,0,30.000,XYZ190419P00030000,0,0,0.70,0.90,0
04/19/2019,XYZ190419C00035000,0,0,0.20,0.40,0,35.000,XYZ190419P00035000,0,0,4.30,4.10,0
04/19/2019,XYZ190419C00040000,0,0,0,0,0,40.000,XYZ190419P00040000,0,0,8.80,9.20,0
"""
C25, C30, C40 = (f"XYZ190419C000{strike}000" for strike in (25, 30, 40))
P30, P40 = (f"XYZ190419P000{strike}000" for strike in (30, 40))
STRADDLE = [(C30, 1), (P30, 1)]  # the simulated customers trade only verticals, so they are never in its way


def members(floor):
    logins = json.loads((floor.data / "logins.json").read_text())
    clients = {
        name: Client(floor.url, login["token"], "XYZ") for name, login in logins.items() if "token" in login
    }
    return SimpleNamespace(floor=floor, logins=logins, **clients)


def query(floor, sql):
    with psycopg.connect(json.loads((floor.data / "environment.json").read_text())["DATABASE_URL"]) as db:
        cursor = db.execute(sql)
        return cursor.fetchall() if cursor.description else None


def book(member, symbol):
    return of_type(member.send("show", symbol=symbol), "book")[0]


def order_of(member, key):
    return next(row for row in member.rows("orders") if row["id"] == key)


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    """What the first run showed, and the orders that it left."""
    folder = tmp_path_factory.mktemp("demo")
    (folder / "xyz.dat").write_text(CHAIN)
    with RunningFloor("demo", folder / "data", "--chain", folder / "xyz.dat", "--quiet") as floor:
        run = members(floor)
        run.output, run.series = floor.output, run.broker.rows("series")
        with run.broker.socket() as socket:
            run.state = of_type(socket.subscribe("XYZ")["events"], "class_state")[0]
        run.maker.quote(P30, "0.70", "0.90")
        run.fill = run.broker2.order("buy", 3, P30, "0.90", clearing="0456")
        run.maker.send("pull_quotes")
        for key in ("first", "second"):
            run.broker.order("buy", 5, P40, "4.00", id=key)
        run.orders = run.broker.rows("orders")
        run.simulator_ran = (floor.data / "logs" / "simulator.log").exists()
        clerk = "SELECT id FROM members_user WHERE username = 'clerk'"
        query(floor, f"UPDATE knox_authtoken SET expiry = now() WHERE user_id = ({clerk})")
    return run


@pytest.fixture(scope="module")
def live(quiet):
    data = quiet.floor.data
    with RunningFloor("demo", data, "--chain", data.parent / "xyz.dat", "--fix-port", 0) as floor:
        run = members(floor)
        run.orders = run.broker.rows("orders")
        yield run


@pytest.mark.own_servers
def test_sign_ins_are_printed_and_kept_private(quiet):
    assert " ".join(quiet.logins) == "broker broker2 clerk maker supervisor admin router colleague"
    assert len({secret for login in quiet.logins.values() for secret in login.values()}) == 3 * 8
    assert all(login["password"] in quiet.output for login in quiet.logins.values())
    assert not any(login["token"] in quiet.output for login in quiet.logins.values())
    for name in ("logins.json", "practice.json"):
        assert stat.S_IMODE((quiet.floor.data / name).stat().st_mode) == 0o600


@pytest.mark.own_servers
def test_a_quiet_demo_opens_the_files_series_empty_on_its_date(quiet):
    assert [(row["state"], row["bid"], row["ask"]) for row in quiet.series] == [("open", None, None)] * 8
    assert (quiet.state["date"], quiet.state["increments"]) == ("2019-03-04", "penny")
    assert quiet.state["specialist"] != "maker"
    assert [(trade["quantity"], trade["price"]) for trade in of_type(quiet.fill, "trade")] == [(3, "0.90")]
    assert not quiet.simulator_ran


@pytest.mark.own_servers
def test_a_restart_keeps_logins_orders_and_the_day(quiet, live):
    renewed = live.logins["clerk"]["token"]
    assert renewed != quiet.logins["clerk"]["token"]
    assert (
        live.logins.items() > (quiet.logins | {"clerk": quiet.logins["clerk"] | {"token": renewed}}).items()
    )
    assert live.clerk.rows("series")
    assert live.orders == quiet.orders
    assert query(live.floor, "SELECT count(*) FROM trading_journalentry WHERE kind = 'start_day'") == [(1,)]


@pytest.mark.own_servers
def test_the_first_quotes_are_the_files_prices(live):
    quoted = "SELECT command FROM trading_journalentry WHERE kind = 'quote' AND sender = 'alder'"
    [(first_run,)] = query(live.floor, f"{quoted} ORDER BY number LIMIT 1")
    prices = {symbol: (bid, ask) for symbol, bid, _, ask, _ in json.loads(first_run)["quotes"]}
    assert (prices[C25], prices["XYZ190419P00025000"]) == (("6.00", "6.30"), (None, "0.05"))
    assert len(prices) == 7
    assert C40 not in prices


@pytest.mark.own_servers
def test_an_order_too_large_for_the_floor_is_routed_answered_and_filled(live):
    eventually(lambda: away_quotes(live, C25))
    events = live.broker.order("buy", 600, C25, "6.50", id="large")
    assert of_type(events, "trade")
    eventually(lambda: order_of(live.broker, "large")["filled"] == 600, seconds=60)
    routes = live.broker.rows("routes")
    assert routes
    assert {route["status"] for route in routes} <= {"filled", "part_filled", "returned"}


def away_quotes(live, symbol):
    with live.broker.socket() as socket:
        return socket.subscribe("XYZ", symbols=[symbol])["books"][0].get("away")


@pytest.mark.own_servers
def test_the_crowd_answers_a_ticket_and_the_cross_goes_through(live):
    broker = live.broker
    with broker.socket() as socket:
        socket.subscribe("XYZ")
        broker.ticket("buy", 100, STRADDLE, "2.60", id="spread")
        broker.send("represent", ticket="spread")
        answer = of_type(socket.events_until("responded"), "responded")[0]
    assert (answer["ticket"], answer["price"]) == ("spread", "2.60")
    terms = {"quantity": answer["quantity"], "price": "2.60"}
    contra = {"id": answer["member"], "origin": "market_maker", "quantity": answer["quantity"]}
    events = broker.send("cross", id="x", ticket="spread", contras=[contra], clear_book=True, **terms)
    assert of_type(events, "cross_state")[-1]["status"] == "executed"


@pytest.mark.own_servers
def test_makers_answer_auctions_and_quote_again_after_a_halt(live):
    """The auctions last until a halt ends them. test_simulator.py has what the answers trade."""

    def all_makers_swept(*sides):
        rows = live.supervisor.rows("orders", symbol=started["symbol"])
        swept = {(row["firm"], row["side"]) for row in rows if row["kind"] == "sweep"}
        return swept == {*product(("ALDER", "BIRCH", "CEDAR"), sides)}

    live.admin.send("configure", cola_ms=3_600_000, coop_ms=3_600_000)
    [started] = of_type(live.broker.order("buy", 10, STRADDLE, "2.60", id="waiting"), "auction_started")
    eventually(lambda: all_makers_swept("sell"))
    live.supervisor.send("halt")
    live.supervisor.send("open")
    eventually(lambda: all_makers_swept("buy", "sell"))

    live.supervisor.send("halt")
    live.broker.send("cancel", id="waiting")
    live.admin.send("configure", cola_ms=1, coop_ms=1)
    live.supervisor.send("open")
    eventually(lambda: book(live.broker, P40)["asks"])


def test_a_bad_chain_file_is_named_before_anything_starts(tmp_path):
    (tmp_path / "notes.csv").write_text("name,age\nsomeone,3\n")
    for name in ("notes.csv", "missing.csv"):
        result = fbms("demo", "--data", tmp_path / "data", "--chain", tmp_path / name)
        assert result.returncode == 1
        assert name in result.stderr
        assert "Traceback" not in result.stderr
    assert not (tmp_path / "data").exists()


@pytest.mark.own_servers
def test_the_example_in_the_fix_guide_runs(live):
    [example] = re.findall(
        r"(?s)```python\n(.*?)```", (Path(__file__).parents[2] / "docs/fix.md").read_text()
    )
    port = re.search(r"FIX 4.2 at 127.0.0.1:(\d+)", live.floor.output)[1]
    for usual, ours in (
        ("http://127.0.0.1:8000", live.floor.url),
        ("9878", port),
        (".data/demo", live.floor.data),
    ):
        example = example.replace(usual, str(ours))
    printed = subprocess.run(
        [sys.executable, "-c", example], capture_output=True, text=True, check=True
    ).stdout
    assert re.findall(r"\|35=(\w)\|", printed) == ["A", "8", "8", "5"]
