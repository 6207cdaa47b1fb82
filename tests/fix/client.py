"""A plain FIX client on simplefix. It checks all that it reads against the published dictionary."""

import socket
from datetime import UTC, datetime
from functools import cache
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import simplefix

DICTIONARY = Path(__file__).parents[2] / "static/fix/FIX42-FBMS.xml"
_ids = count(1)


def tags(text):
    """From "11=a 38=5"."""
    return {int(tag): value for tag, _, value in (each.partition("=") for each in text.split())}


def says(message, text):
    """For an assertion, whose failure then shows both."""
    wanted = tags(text)
    assert {tag: message.get(tag, "") for tag in wanted} == wanted, message
    return True


def now():
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


def order(symbol, side, quantity, price=None, more=""):
    priced = {40: 2, 44: price} if price else {40: 1}
    usual = {
        11: f"c{next(_ids)}",
        21: 1,
        55: symbol,
        54: {"buy": 1, "sell": 2}[side],
        38: quantity,
        204: 0,
        77: "O",
    }
    return usual | priced | tags(more)


def spread(legs, quantity, price, more=""):
    """Legs are (symbol, ratio) pairs, named L1, L2 and so on."""
    fields = {tag: value for tag, value in order("", "buy", quantity, price).items() if tag not in (54, 55)}
    fields = [*(fields | tags(more)).items(), (555, len(legs))]
    for place, (symbol, ratio) in enumerate(legs, 1):
        terms = [(600, symbol), (608, "ES")]
        if len(symbol) > 15:
            root, day, right, strike = symbol[:-15], symbol[-15:-9], symbol[-9], int(symbol[-8:]) / 1000
            terms = [(600, root), (608, f"O{right}"), (611, f"20{day}"), (612, strike)]
        fields += [(654, f"L{place}"), *terms, (624, 1 if ratio > 0 else 2), (623, abs(ratio)), (564, "O")]
    return fields


class Fix:
    """It keeps its numbers from one logon to the next. A tag given as None is left out."""

    def __init__(self, port, sender, password, tls=None, host="127.0.0.1"):
        self.port, self.sender, self.password, self._tls = port, sender, password, tls
        self.next_out = self.next_in = 1
        self._host = host
        self.socket, self.sent = None, {}

    def connect(self):
        self.close()
        self.socket = socket.create_connection((self._host, self.port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._tls:
            self.socket = self._tls.wrap_socket(self.socket, server_hostname=self._host)
        self._parser = simplefix.FixParser()
        return self

    def log_on(self, more=""):
        """Gives the answer, or None if the socket is closed on it."""
        fields = {98: 0, 108: 300, 554: self.password} | tags(more)
        if 141 in fields:
            self.next_out = self.next_in = 1
        self.connect().send("A", fields)
        return self.read()

    def close(self):
        if self.socket:
            self.socket.close()

    def encode(self, kind, fields=(), header=None):
        message = simplefix.FixMessage()
        header = {8: "FIX.4.2", 35: kind, 49: self.sender, 56: "FBMS", 34: self.next_out, 52: now()} | (
            header or {}
        )
        for tag, value in (*header.items(), *(fields.items() if isinstance(fields, dict) else fields)):
            if value is not None:
                message.append_pair(tag, value)
        if header[34] == self.next_out:
            self.sent[self.next_out] = (kind, fields, header[52])
            self.next_out += 1
        return message.encode()

    def send(self, kind, fields=(), header=None):
        self.socket.sendall(self.encode(kind, tags(fields) if isinstance(fields, str) else fields, header))

    def resend(self, first):
        """Answers a resend request."""
        for number in range(first, self.next_out):
            kind, fields, sent_at = self.sent[number]
            again = {34: number, 43: "Y", 122: sent_at}
            self.send(*(("4", {123: "Y", 36: number + 1}) if kind in [*"01245A"] else (kind, fields)), again)

    def read(self):
        """The next message, or None once the socket is closed."""
        while not (parsed := self._parser.get_message()):
            try:
                data = self.socket.recv(4096)
            except ConnectionError:
                return None
            if not data:
                return None
            self._parser.append_buffer(data)
        assert parsed.encode() == parsed.encode(raw=True), "its length or checksum is wrong"
        message = {int(tag): value.decode("latin-1") for tag, value in parsed}
        check_against_the_dictionary(message)
        if int(message[34]) == self.next_in:
            self.next_in = int(message[36]) if message[35] == "4" else self.next_in + 1
        return message

    def ask(self, kind, fields=(), header=None):
        self.send(kind, fields, header)
        return self.read()

    def take(self, count):
        return [self.read() for _ in range(count)]

    def rest(self):
        """All that is owed for its own requests so far, since a status request waits its turn."""
        self.send("H", "11=nothing")
        return [*iter(lambda: (each := self.read()).get(11) != "nothing" and each, False)]


@cache
def _dictionary():
    root = ElementTree.parse(DICTIONARY).getroot()
    fields = {each.get("name"): each for each in root.find("fields")}
    values = {int(each.get("number")): {value.get("enum") for value in each} for each in fields.values()}
    messages = {
        message.get("msgtype"): {
            int(fields[each.get("name")].get("number")): each.get("required") == "Y"
            for part in (root.find("header"), message, root.find("trailer"))
            for each in part.iter()
            if each.tag in ("field", "group")
        }
        for message in root.find("messages")
    }
    return messages, values


def check_against_the_dictionary(message):
    messages, values = _dictionary()
    allowed = messages[message[35]]
    assert {tag for tag, required in allowed.items() if required} <= {*message} <= {*allowed}, message
    assert all(value and (value in values[tag] or not values[tag]) for tag, value in message.items()), message
