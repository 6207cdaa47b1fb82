"""Clients that send mixed simple, complex and floor commands, and send each again until it is answered."""

import random
import threading
import time
from itertools import count

import httpx
from websockets.exceptions import WebSocketException

from book.prices import to_text
from tests.support.client import entry

LOST = (httpx.TransportError, WebSocketException, OSError)
_STRIKES = (25, 30, 35)
_ORIGINS = ("customer", "customer", "professional", "broker_dealer", "firm")
_requests = count(1)


class Sender(threading.Thread):
    def __init__(self, pit, member, seed, by_socket):
        super().__init__(daemon=True)
        self.pit, self.member, self.by_socket = pit, member, by_socket
        self.random = random.Random(seed)
        self.answered = []  # (commands, events, when sent and when answered by `time.monotonic`)
        self.resent = 0
        self.stopping = False
        self.failure = None
        self._ids = ["none"]
        self._socket = None

    def run(self):
        try:
            while not self.stopping:
                commands = [command for _ in range(self.random.choice((1, 1, 5))) for command in self.make()]
                for command in commands:
                    command.setdefault("underlying", self.pit.underlying)
                    command["request_id"] = f"r{next(_requests)}"
                sent_at, events = time.monotonic(), self._until_answered(commands)
                self.answered.append((commands, events, sent_at, time.monotonic()))
                time.sleep(self.random.uniform(0, 0.4))
        except Exception as error:
            self.failure = error

    def make(self):
        return {"broker": self._broker, "maker": self._maker, "router": self._router}[self.member.user.role]()

    def _until_answered(self, commands):
        while True:
            try:
                status, body = self._send(commands)
                if status == 200:
                    return body["events"]
                assert status == 503, (status, body)
            except LOST:
                self._socket = None
            self.resent += 1
            time.sleep(0.1)

    def _send(self, commands):
        if not self.by_socket:
            response = self.member.post(commands)
            return response.status_code, response.json()
        self._socket = self._socket or self.member.socket()
        self._socket.say("commands", commands=commands)
        message = self._socket.next("answer", "error")
        return message.get("status", 200), message

    def _price(self, middle, spread=6):
        return to_text(middle + self.random.randint(-spread, spread))

    def _series(self):
        strike = self.random.choice(_STRIKES)
        return self.pit.call(strike), 650 - 15 * strike

    def _spread(self):
        return [(self.pit.call(30), 1), (self.pit.call(35), -1)], 75

    def _terms(self, kind, instrument, **fields):
        what, middle = instrument
        side, quantity = self.random.choice(("buy", "sell")), self.random.randint(1, 30)
        made = entry(kind, side, quantity, what, self._price(middle), **fields)
        self._ids.append(made["id"])
        return made

    def _broker(self):
        pick, origin = self.random.random(), self.random.choice(_ORIGINS)
        recent = self.random.choice(self._ids[-20:])
        if pick < 0.35:
            return [
                self._terms("order", self._series(), origin=origin, aon=origin == "customer" and pick < 0.05)
            ]
        if pick < 0.5:
            return [self._terms("order", self._spread(), origin=origin)]
        if pick < 0.75:
            return [{"type": "cancel", "id": recent}]
        if pick < 0.85:
            return [{"type": "replace", "id": recent, "quantity": self.random.randint(1, 40)}]
        ticket = self._terms("ticket", self.random.choice((self._series, self._spread))(), origin=origin)
        contra = {"id": self.pit.maker.name, "origin": "market_maker", "quantity": ticket["quantity"]}
        cross = {"type": "cross", "id": f"x{ticket['id']}", "ticket": ticket["id"], "contras": [contra]}
        cross |= {"quantity": ticket["quantity"], "price": ticket["price"], "clear_book": True}
        return [ticket, {"type": "represent", "ticket": ticket["id"]}, cross]

    def _two_sided(self, width):
        symbol, middle = self._series()
        prices = {"bid": self._price(middle - width, 2), "ask": self._price(middle + width, 2)}
        return {"symbol": symbol, "bid_size": 20, "ask_size": 20, **prices}

    def _maker(self):
        if self.random.random() < 0.8:
            return [{"type": "quote", **self._two_sided(4)}]
        order = self._terms("sweep", self._spread())
        return [{name: order[name] for name in ("type", "id", "legs", "side", "quantity", "price")}]

    def _router(self):
        try:
            query = {"underlying": self.pit.underlying, "status": "pending"}
            pending = self.member.http.get("/api/v1/routes/", params=query).json().get("results", [])
        except LOST:
            pending = []
        if pending:
            filled = self.random.randint(0, pending[0]["quantity"])
            return [{"type": "route_result", "route": pending[0]["id"], "quantity": filled}]
        return [{"type": "away", "market": "AWAY", **self._two_sided(5)}]


class Roamer(Sender):
    """Quotes or takes in any of many small classes, whose quotes therefore stand for a long time."""

    def __init__(self, pit, member, seed, symbols):
        super().__init__(pit, member, seed, by_socket=member is pit.maker2)
        self._symbols = symbols

    def make(self):
        underlying, [symbol] = self.random.choice([*self._symbols.items()])
        if self.member is self.pit.maker2:
            sides = {"bid": "1.00", "ask": "1.10", "bid_size": 500, "ask_size": 500}
            return [{"type": "quote", "underlying": underlying, "symbol": symbol, **sides}]
        return [entry("order", "buy", 1, symbol, "1.10", tif="ioc", underlying=underlying)]
