"""A terminal that follows the socket's rules, as the browser's does, and can be dropped and stalled."""

import json
import threading
import time

from tests.faults.traffic import LOST

_EXPIRIES = ["2027-01-15"]
_STATES = ("order_state", "ticket_state", "cross_state", "route_state")
_TRADES = ("trade", "complex_trade", "away_trade")


class Picture:
    def __init__(self, snapshot):
        self.states, self.trades, self.books, self.auctions = {}, {}, {}, {}
        self.apply(snapshot["number"], snapshot)

    def apply(self, number, message):
        self.number = number
        self.books |= {book["symbol"]: book for book in message["books"]}
        for event in message["events"]:
            if event["type"] in _STATES:
                self.states[event["type"], event["id"]] = event
            elif event["type"] in _TRADES:
                assert event["reference"] not in self.trades, f"{event['reference']} came twice"
                self.trades[event["reference"]] = event
            elif event["type"] == "auction_started":
                self.auctions[event["symbol"]] = event
            elif event["type"] == "auction_ended":
                self.auctions.pop(event["symbol"], None)

    def summary(self):
        open_states = {key: state for key, state in self.states.items() if _is_open(state)}
        books = {symbol: book for symbol, book in self.books.items() if book["bids"] or book["asks"]}
        return self.number, open_states, books, self.auctions

    def check_equals(self, fresh):
        """A snapshot has all that is open, but only the latest of what has finished."""
        assert self.summary() == fresh.summary()
        assert fresh.states.items() <= self.states.items()
        assert fresh.trades.items() <= self.trades.items()


class Mirror(threading.Thread):
    def __init__(self, member):
        super().__init__(daemon=True)
        self.member = member
        self.picture = None
        self.snapshots = 0
        self.stalled_until = 0
        self.dropping = self.stopping = False
        self.failure = None

    def fresh_picture(self):
        with self.member.socket() as socket:
            return Picture(socket.subscribe(self.member.underlying, expiries=_EXPIRIES))

    def run(self):
        while not self.stopping:
            try:
                with self.member.socket() as socket:
                    self._follow(socket)
            except LOST:
                time.sleep(0.2)
            except Exception as error:
                self.failure = error
                return
            self.dropping = False

    def _follow(self, socket):
        whole, awaited, promised = False, False, 0
        while not (self.stopping or self.dropping):
            time.sleep(max(self.stalled_until - time.monotonic(), 0))
            if not (whole or awaited):
                socket.say("subscribe", underlying=self.member.underlying, expiries=_EXPIRIES)
                awaited = True
            match json.loads(socket.raw.recv(timeout=8)):
                case {"type": "snapshot"} as snapshot:
                    self.picture, whole, awaited = Picture(snapshot), True, False
                    self.snapshots += 1
                case {"type": "update"} as update if whole and update["after"] == self.picture.number:
                    self.picture.apply(update["through"], update)
                case {"type": "heartbeat", "numbers": numbers}:
                    whole = whole and self.picture.number >= promised
                    promised = numbers.get(self.member.underlying, 0)
                case {"type": "error"}:
                    awaited = False
                    time.sleep(0.2)
                case _:
                    whole = False


def _is_open(state):
    return state["status"] in ("open", "part_filled", "recorded", "represented", "waiting", "pending")
