"""A firm learns another party's name only if it named that party as a contra.

Seeded flows of every command go to a real floor, and all that each role is then shown is searched for the
others' names, firms, ids and accounts.
"""

import json
import random
import re
from collections import defaultdict
from contextlib import ExitStack

import pytest

from fbms.engine.codec import COMMANDS
from fbms.marketops.classes import list_series
from fbms.trading.command_table import COMMAND_TABLE
from tests.engine.flows import mixed_commands
from tests.support.client import entry, of_type

LISTS = ("series", "orders", "tickets", "crosses", "routes", "trades", "tape")
DOWNLOADS = ("/terminal/fills.csv", "/terminal/tickets.csv")
# What is said aloud in the crowd, or posted at it, is no secret: these fields name their speaker.
ALOUD = {
    "announced": ("key", "broker"),
    "crowd_asked": ("broker",),
    "responded": ("member",),
    "class_state": ("specialist",),
}


class Session:
    """Sends a flow as the pit's members. Makers quote, and only outsiders are named as contras."""

    def __init__(self, pit, seed, sockets):
        self.pit, self.chance, self.sockets = pit, random.Random(seed), sockets
        self.shown, self.kinds = defaultdict(list), set()
        self._owners = {}

    def send(self, member, command):
        command = {"underlying": self.pit.underlying} | command
        self.kinds.add(command["type"])
        if self.chance.random() < 0.7:
            self.sockets[member].say("commands", commands=command)
            while (answer := self.read(member))["type"] not in ("answer", "error"):
                pass
        else:
            answer = member.post(command).json()
            self.shown[member].append(answer)
        return answer.get("events", [])

    def read(self, member):
        self.shown[member].append(json.loads(self.sockets[member].raw.recv(timeout=30)))
        return self.shown[member][-1]

    def read_through(self, member, kind):
        """Until an update has brought it an event of this kind."""

        def brings_it(message):
            return message.get("type") == "update" and of_type(message["events"], kind)

        if not any(map(brings_it, self.shown[member])):
            while not brings_it(self.read(member)):
                pass

    def play(self, command):
        pit, kind = self.pit, command["type"]
        command.pop("at", None)
        makers = {"A": pit.maker, "B": pit.maker2, "C": pit.maker, "SP": pit.maker2}
        roles = COMMAND_TABLE[COMMANDS[kind]].senders
        if member := makers.get(command.pop("member", None)):
            sender = member
        elif "broker" in roles:
            about = command.get("ticket") or command.get("id")
            sender = self._owners.get(about) or self.chance.choice((pit.broker, pit.broker2))
        else:
            sender = getattr(pit, next(iter(roles), "admin"))
        if "id" in command:
            self._owners.setdefault(command["id"], sender)
        if kind in ("order", "ticket"):
            command |= {"open_close": "open", "clearing": "0123", "account": f"{sender.firm}-account"}
        if "route" in command and kind == "route_result":
            command["route"] = f"{self._owners[command['route'].partition('.')[0]].firm}:{command['route']}"
        if kind == "cross":
            self.send(sender, {name: command[name] for name in command if name != "id"} | {"type": "preview"})
        self.send(sender, command)


def the_other_commands(session):
    """Those that the flows lack, around a cross that clears both makers' quotes and names only one."""
    pit, symbol = session.pit, session.pit.call(45)
    session.send(pit.supervisor, {"type": "open"})
    for maker in (pit.maker, pit.maker2):
        session.send(maker, {"type": "reenter"})
        session.send(maker, {"type": "risk", "percent": 10_000, "window_ms": 1})
        session.send(maker, {"type": "quote", "symbol": symbol, "ask": "1.00", "ask_size": 3})
    a_pixl_and_a_stop(session)
    for key, answer in (("unwanted", "decline"), ("last", "accept")):
        session.send(pit.clerk, entry("ticket", "buy", 10, symbol, "1.05", id=key, offered=True))
        session.send(pit.broker, {"type": answer, "ticket": key})
    terms = {"ticket": "last", "quantity": 10, "price": "1.05"}
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 10}]
    for command in (
        {"type": "hand_over", "ticket": "last", "broker": pit.broker.name},
        {"type": "consent", "ticket": "last", "to": "ELSEWHERE"},
        {"type": "ask_crowd", "symbol": symbol, "quantity": 10},
        {"type": "represent", "ticket": "last"},
        {"type": "snapshot", "ticket": "last"},
        {"type": "show", "symbol": symbol},
        {
            "type": "price_legs",
            "legs": [{"symbol": symbol, "ratio": 1}, {"symbol": pit.call(30), "ratio": 1}],
            "price": "3.00",
        },
        {"type": "verbal", "id": "said", "because": "malfunction", "contras": []} | terms,
    ):
        session.send(pit.broker, command)
    session.send(pit.maker, {"type": "respond"} | terms | {"ticket": f"{pit.broker.firm}:last"})
    for kind, fields in (("route_result", {"route": "none", "quantity": 1}), ("stock", {})):
        session.send(pit.router, {"type": kind} | fields)
    crossed = session.send(
        pit.broker, {"type": "cross", "id": "final", "contras": contras, "clear_book": True} | terms
    )
    session.send(pit.maker, {"type": "pull_quotes"})
    session.send(pit.supervisor, {"type": "non_firm", "symbol": symbol, "on": True})
    session.send(pit.supervisor, {"type": "halt"})
    session.send(pit.admin, {"type": "delist", "symbols": [symbol]})
    return of_type(crossed, "trade")


def a_pixl_and_a_stop(session):
    """The other maker answers, and then another firm's bid ends the auction, whose trade elects its stop."""
    pit, symbol = session.pit, session.pit.put(45)
    contra = {
        "contra_id": "pair",
        "contra_origin": "firm",
        "contra_open_close": "open",
        "contra_clearing": "0123",
    }
    response = {"type": "pixl_response", "id": "answer", "symbol": symbol, "side": "sell"}
    session.send(pit.admin, {"type": "configure", "pixl_ms": 600_000})
    session.send(pit.broker2, entry("order", "sell", 1, symbol, "2.00", stop="1.00"))
    session.send(pit.broker, entry("pixl", "buy", 14, symbol, "1.00") | contra)
    session.send(pit.maker2, response | {"quantity": 9, "price": "0.99"})
    ended = session.send(pit.broker2, entry("order", "buy", 1, symbol, "1.01"))
    assert [len(of_type(ended, kind)) for kind in ("trade", "elected")] == [2, 1]


def without_what_was_said_aloud(shown):
    if isinstance(shown, list):
        return [*map(without_what_was_said_aloud, shown)]
    if not isinstance(shown, dict):
        return shown
    aloud = ALOUD.get(shown.get("type"), ()) if isinstance(shown.get("type"), str) else ()
    return {name: without_what_was_said_aloud(value) for name, value in shown.items() if name not in aloud}


def look_everywhere(session, member):
    pit, shown = session.pit, session.shown[member]
    with member.socket() as socket:
        shown.append(socket.subscribe(pit.underlying, expiries=["2027-01-15"]))
    shown += [member.rows(route, underlying=pit.underlying, limit=1000) for route in LISTS]
    for path in (*DOWNLOADS, f"/maker/positions/{pit.underlying}/"):
        page = member.browse(path)
        shown.append(page.text if page.status_code == 200 else "")


@pytest.mark.parametrize("seed", [1, 2])
def test_nobody_is_shown_a_party_that_it_did_not_name(pit, seed):
    viewers = [pit.broker, pit.clerk, pit.broker2, pit.maker, pit.maker2, pit.router, pit.admin]
    flow = json.loads(json.dumps(mixed_commands(seed, 250)).replace("XYZ", pit.underlying))
    flow[0] |= {"specialist": pit.maker2.name, "cola_ms": 5, "coop_ms": 5}
    list_series(pit.option_class, flow[1]["symbols"])
    with ExitStack() as stack:
        sockets = {member: stack.enter_context(member.socket()) for member in (*viewers, pit.supervisor)}
        for socket in sockets.values():
            socket.subscribe(pit.underlying, expiries=["2027-01-15"])
        session = Session(pit, seed, sockets)
        for command in (*flow, {"type": "end_day"}, {"type": "start_day", "date": "2027-01-14"}):
            session.play(command)
        final = the_other_commands(session)
        for member in viewers:
            session.read_through(member, "delisted")
            look_everywhere(session, member)

    assert session.kinds >= {name for name, kind in COMMANDS.items() if COMMAND_TABLE[kind].senders}
    assert [(trade["sell"], trade["quantity"]) for trade in final] == [
        (None, 3),
        (None, 3),
        (pit.maker.name, 4),
    ]
    traders = [member for member in viewers if member.firm]
    for viewer in viewers:
        others = [member for member in traders if member.firm != viewer.firm]
        secrets = {f"{member.firm}-account" for member in others}
        if viewer.firm == pit.broker.firm:  # it named one maker, in its last cross alone
            others.remove(pit.maker)
            shown = json.dumps(session.shown[viewer])
            naming = re.findall(r'\{[^{}]*"(?:buy|sell)": "' + re.escape(pit.maker.name) + r'"[^{}]*', shown)
            assert {'"quantity": 4,' in trade for trade in naming} == {True}
        secrets |= {member.name for member in others}
        # A router must answer routes by their full ids.
        secrets |= {member.firm for member in others if viewer is not pit.router}
        text = json.dumps(without_what_was_said_aloud(session.shown[viewer]))
        leaks = [text[max(at - 60, 0) : at + 40] for at in map(text.find, secrets) if at >= 0]
        assert leaks == [], viewer.name
