"""QuickFIX as the client, validating all that it receives against the dictionary that a floor serves."""

import subprocess
from pathlib import Path

import httpx
import pytest

from fbms.members.actors import SYSTEM
from fbms.posttrade import corrections
from fbms.trading.models import Trade
from tests.fix.client import order, says, spread

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
ReconnectInterval=1
HeartBtInt=30
LogonTimeout=60
LogoutTimeout=60
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
FileStorePath={folder}
UseDataDictionary=Y
DataDictionary={folder}/dictionary.xml
[SESSION]
BeginString=FIX.4.2
SenderCompID={sender}
TargetCompID=FBMS
"""


class QuickFix:
    def __init__(self, process):
        self._process = process

    def tell(self, line):
        print(line, file=self._process.stdin, flush=True)

    def send(self, kind, fields):
        pairs = fields.items() if isinstance(fields, dict) else fields
        self.tell("|".join(f"{tag}={value}" for tag, value in [(35, kind), *pairs]))

    def next(self, wanted="received"):
        """It may say "logout" more than once as it reconnects."""
        while (line := self._process.stdout.readline()).startswith("logout") and wanted != "logout":
            pass
        what, _, text = line.strip().partition(" ")
        assert what == wanted, line
        return {int(each.partition("=")[0]): each.partition("=")[2] for each in text.split("|") if each}


@pytest.fixture
def quickfix(floor, fix, pit, tmp_path):
    source, program = Path(__file__).with_name("quickfix_client.cpp"), tmp_path / "client"
    subprocess.run(["g++", "-std=c++14", "-w", source, "-o", program, "-lquickfix", "-pthread"], check=True)
    published = httpx.get(f"{floor.url}/static/fix/FIX42-FBMS.xml", trust_env=False)
    (tmp_path / "dictionary.xml").write_bytes(published.raise_for_status().content)
    made = fix.connect(pit.broker, log_on=False)
    (tmp_path / "settings").write_text(SETTINGS.format(port=fix.port, folder=tmp_path, sender=made.sender))
    command = [program, tmp_path / "settings", made.password]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield QuickFix(process)
        finally:
            process.kill()


def test_quickfix_accepts_every_kind_of_report_and_recovers_from_a_restart(quickfix, fix, pit):
    quickfix.next("logon")
    pit.maker.quote(pit.call(30), "2.50", "2.60", size=2)
    pit.maker.quote(pit.call(35), "0.90", "1.00", size=2)
    legs, answers = [(pit.call(30), -1), (pit.call(35), 1)], []
    for kind, fields, expected in (
        ("D", order(pit.underlying, "buy", 5, "2.60", "11=a 541=20270115 201=1 202=30"), ["150=0", "150=1"]),
        ("G", {11: "b", 41: "a", 38: 6, 40: 2, 44: "2.00"}, ["150=5"]),
        ("H", {11: "b"}, ["20=3"]),
        ("AB", spread(legs, 3, "-1.50", "11=c 9368=D"), ["442=3", "442=2", "442=2"]),
        ("AC", spread(legs, 4, "-1.55", "11=d 41=c"), ["150=5 442=3"]),
        ("F", {11: "e", 41: "d"}, ["150=4"]),
        ("F", {11: "f", 41: "e"}, ["35=9"]),
        ("D", order("NOSUCH", "buy", 1), ["150=8 103=1"]),
        ("8", {17: "ours"}, ["35=j"]),
        ("D", order(pit.put(30), "buy", 1, "1.00", "21=3"), ["150=A"]),
    ):
        quickfix.send(kind, fields)
        for wanted in expected:
            answers.append(quickfix.next())
            assert says(answers[-1], wanted)
    pit.broker.send("represent", ticket=(ticket := answers[-1][37]))
    crowd = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 1}]
    pit.broker.send("cross", id="x", ticket=ticket, quantity=1, price="1.00", contras=crowd)
    trade = corrections.WholeTrade(Trade.objects.get(symbol=pit.put(30)))
    corrections.reprice(trade, 90, None, "a typing error", SYSTEM)
    corrections.bust(trade, "an error", SYSTEM)
    for wanted in ("150=0", f"150=2 375={pit.maker.name}", "20=2", "20=1"):
        answers.append(quickfix.next())
        assert says(answers[-1], wanted)

    fix.process.kill()
    quickfix.next("logout")
    quickfix.tell("forget 1")
    quickfix.send("F", {11: "g", 41: "b"})
    fix.kill_and_restart()
    quickfix.next("logon")
    for first in answers:
        assert says(quickfix.next(), f"34={first[34]} 43=Y 122={first[52]}")
    assert says(quickfix.next(), "150=4 11=g 14=2")
