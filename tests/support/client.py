"""A user's program: REST and the socket, by token. It needs no Django."""

import json
from itertools import count

import httpx
from websockets.sync.client import connect

_ids = count(1)


def of_type(events, kind):
    return [event for event in events if event["type"] == kind]


def entry(kind, side, quantity, symbol_or_legs, price=None, **fields):
    """An `order` or `ticket`. Legs are (symbol, ratio) pairs."""
    command = {"type": kind, "id": f"n{next(_ids)}", "side": side, "quantity": quantity, "price": price}
    if isinstance(symbol_or_legs, str):
        command["symbol"] = symbol_or_legs
    else:
        command["legs"] = [{"symbol": symbol, "ratio": ratio} for symbol, ratio in symbol_or_legs]
    return command | {"origin": "customer", "open_close": "open", "clearing": "0123"} | fields


class Client:
    def __init__(self, url, token, underlying=None):
        self.url, self.token, self.underlying = url, token, underlying
        self.headers = {"Authorization": f"Token {token}"}
        self.http = httpx.Client(
            base_url=url, headers=self.headers, timeout=30, trust_env=False, verify=False
        )

    def post(self, payload):
        return self.http.post("/api/v1/commands/", json=payload)

    def send(self, kind, **fields):
        """One command to this user's class. Gives its events."""
        response = self.post({"type": kind, "underlying": self.underlying} | fields)
        assert response.status_code == 200, response.text
        return response.json()["events"]

    def order(self, *terms, **fields):
        return self.send("order", **entry("order", *terms, **fields))

    def ticket(self, *terms, **fields):
        return self.send("ticket", **entry("ticket", *terms, **fields))

    def quote(self, symbol, bid, ask, size=10):
        sizes = {"bid_size": size if bid else None, "ask_size": size if ask else None}
        return self.send("quote", symbol=symbol, bid=bid, ask=ask, **sizes)

    def rows(self, route, **filters):
        response = self.http.get(f"/api/v1/{route}/", params=filters)
        assert response.status_code == 200, response.text
        return response.json()["results"]

    def socket(self):
        return Socket(self.url, self.headers)


class Socket:
    def __init__(self, url, headers):
        opening = connect(f"ws{url[4:]}/ws/v1/", additional_headers=headers, max_size=None, proxy=None)
        self.raw = opening.__enter__()
        self.hello = self.next("hello")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.raw.close()

    def say(self, kind, **fields):
        self.raw.send(json.dumps({"type": kind} | fields))

    def next(self, *kinds):
        """The next message of one of these kinds, passing over others."""
        for _ in range(10_000):
            message = json.loads(self.raw.recv(timeout=30))
            if message["type"] in kinds:
                return message
        raise AssertionError(f"no {kinds} came")

    def subscribe(self, underlying, **interest):
        self.say("subscribe", underlying=underlying, **interest)
        return self.next("snapshot", "error")

    def events_until(self, kind):
        """The events of updates, through the first update that has one of this kind."""
        events = []
        while not of_type(events, kind):
            events += self.next("update")["events"]
        return events
