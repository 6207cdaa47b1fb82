"""The parser, the session and the translation, on seeded input, with no server."""

import asyncio
import random
from contextlib import suppress
from unittest.mock import AsyncMock, Mock
from xml.etree import ElementTree

import pytest

from fbms.common import clock, limits
from fbms.connections.models import Connection
from fbms.fix import requests, wire
from fbms.fix.session import Ended, Session
from fbms.fix.stream import Stream
from fbms.fix.tags import Kind, Tag
from fbms.members.models import Firm
from tests.fix.client import DICTIONARY, Fix, order, spread
from tests.support.coroutines import run
from tests.support.seeds import seeds

CALL = "XYZ270115C00030000"
JUNK = [b"8=FIX", b"8=FIX.4.2\x019=", b"8=FIX.4.2\x019=5\x01", b"\x0110=000\x01", b"\x01", b"=", b"\x00\xff"]
ODD = ["", "0", "-1", "1e9", "NaN", ".", "9" * 40, "0.0000001", "20270230", "\x00", "\xb2"]
ODD += ["OC", "ES", CALL, "1 G"]


def client():
    return Fix(0, "ACME", "secret")


def parsed(data):
    [message] = wire.Parser().feed(data)
    return message


def in_pieces(chance, data):
    parser, found = wire.Parser(), []
    while data:
        cut = chance.choice([1, 3, 20, 500, 4096])
        found += parser.feed(data[:cut])
        data = data[cut:]
    return found


@pytest.mark.parametrize("seed", seeds(40))
def test_good_messages_are_all_found_among_garbled_ones(seed):
    chance, sender, stream, wanted = random.Random(seed), client(), b"", []
    for _ in range(30):
        fields = order(CALL, "buy", 1, "1.00")
        data = bytearray(sender.encode("D", fields))
        place = chance.randrange(20, len(data))
        match chance.randrange(6):
            case 0:
                data[place] ^= 1 << chance.randrange(8)
            case 1:
                del data[place : place + chance.randint(1, 9)]
            case 2:
                data = bytearray(chance.choice(JUNK) + b"x" + chance.randbytes(chance.randrange(30)))
            case _:
                wanted.append(fields[11])
        stream += data
    assert [each[11] for each in in_pieces(chance, stream + b" " * 300)] == wanted


@pytest.mark.parametrize("seed", seeds(40))
def test_any_bytes_are_read_to_their_end_in_bounded_memory(seed):
    chance, parser = random.Random(seed), wire.Parser()
    with suppress(wire.TooLong):
        for _ in range(300):
            piece = chance.choice([*JUNK, chance.randbytes(9), str(chance.randrange(9000)).encode()])
            assert [*parser.feed(piece * chance.choice([1, 1, 1, 200]))] == []
            assert len(parser._buffer) <= limits.FIX_MESSAGE_BYTES
    assert parser.garbled


def test_raw_data_may_hold_the_separator_and_secrets_are_masked():
    message = parsed(client().encode("A", {95: 9, 96: "a\x0110=000\x01", 554: "secret", 925: "newer"}))
    assert message[96] == "a\x0110=000\x01"
    assert "\x0196=***\x01554=***\x01925=***\x01" in message.masked()


def test_what_we_write_stays_in_its_field():
    body = wire.write([(58, "a\x0139=2 \u20ac\xe9"), (1, ""), (14, 0)])
    message = parsed(wire.frame("8", "A", "B", 1, 0, body).encode("latin-1"))
    assert (message[58], message[14], {1, 39} & {*message}) == ("a 39=2 ?\xe9", "0", set())


@pytest.mark.parametrize("seed", seeds(20))
def test_an_odd_order_is_translated_or_refused_and_never_raises(seed):
    chance, outcomes = random.Random(seed), set()
    connection = Connection(firm=Firm(clearing="0123"))
    for _ in range(100):
        simple = [*order("XYZ", "buy", 1, "1", "541=20270115 201=1 202=30 18=G 59=0").items()]
        kind, fields = chance.choice([("D", simple), ("AB", spread([(CALL, 1), ("XYZ", -100)], 1, "1"))])
        for _ in range(chance.randrange(3)):
            place = chance.randrange(len(fields))
            tag = chance.choice([fields[place][0], chance.choice([*Tag])])
            fields[place : place + chance.randrange(2)] = [(tag, chance.choice(ODD))][: chance.randrange(3)]
        message = wire.Message(
            [(8, "FIX.4.2"), (9, "0"), (35, kind), *((tag, str(each)) for tag, each in fields)]
        )
        try:
            requests.check_shape(message)
            instrument = requests.instrument_of(message)
            requests.in_lots(instrument.get("legs", []), {})
            outcomes.add(requests.new_entry(message, instrument, connection)["type"])
        except (wire.Flawed, requests.Refused) as error:
            outcomes.add(type(error))
    assert outcomes >= {"order", wire.Flawed, requests.Refused}


@pytest.mark.parametrize("seed", seeds(40))
def test_a_session_gives_each_message_once_in_order_however_many_are_lost(seed):
    chance, sender, asked, taken = random.Random(seed), client(), [], []
    session = Session("ACME", "FBMS", 1, 0, 0, lambda kind, fields: asked.append((kind, dict(fields))))

    def deliver(data):
        taken.extend(
            each[11] for each in session.receive(parsed(data), clock.now(), 0) if each and 11 in each
        )

    for place in range(60):
        data = sender.encode(*chance.choice([("0", {}), ("D", {11: place})]))
        if chance.random() < 0.8:
            deliver(data)
        while (asked and chance.random() < 0.5) or (place == 59 and session.expected < sender.next_out):
            kind, fields = asked.pop() if asked else ("2", {7: session.expected})
            assert kind == Kind.RESEND_REQUEST
            for number in range(fields[7], sender.next_out):
                kind, body, sent_at = sender.sent[number]
                again = (kind, body) if kind == "D" else ("4", {123: "Y", 36: number + 1})
                deliver(sender.encode(*again, {34: number, 43: "Y", 122: sent_at}))
    assert taken == [str(body[11]) for _, body, _ in sender.sent.values() if body]


def test_silence_brings_a_heartbeat_a_test_request_and_then_the_end():
    said = []

    def say(kind, _):
        said.append((now, kind))
        session.spoke_at = now

    session, sender = Session("ACME", "FBMS", 1, 10, 0, say), client()
    for now in range(1, 40):
        session.tick(now)
        if now == 14:
            assert [*session.receive(parsed(sender.encode("0")), clock.now(), now)]
    assert said == [(10, "0"), (13, "1"), (23, "0"), (27, "1"), (37, "0")]
    with pytest.raises(Ended):
        session.tick(40)


def test_a_long_message_counts_as_many_against_the_rate():
    async def cost(fields):
        reader = asyncio.StreamReader()
        reader.feed_data(Fix(0, "A", "").encode("0", fields))
        stream = Stream(reader, Mock(get_extra_info=lambda _: None))
        stream.spend = AsyncMock()
        await anext(stream.messages)
        return sum(call.args[0] for call in stream.spend.call_args_list)

    short, long = run(cost({})), run(cost({58: "x" * 15_000}))
    assert (short, round(long)) == (1, 30)


def test_the_dictionary_has_every_tag_and_message_that_we_use():
    root = ElementTree.parse(DICTIONARY).getroot()
    named = {each.get("name"): int(each.get("number")) for each in root.find("fields")}
    assert named == {tag.name: tag for tag in Tag} | {"BodyLength": 9, "CheckSum": 10}
    assert {each.get("msgtype") for each in root.find("messages")} == {*Kind}
