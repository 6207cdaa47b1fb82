"""The session protocol and its limits, on a real socket."""

import datetime
import fcntl
import socket
import struct
import termios
from contextlib import suppress

from fbms.common import limits
from fbms.connections.models import Sequence
from fbms.connections.service import is_running
from fbms.engine.commands import EndDay, StartDay
from tests.fix.client import Fix, order, says
from tests.support.client import entry as rest_entry
from tests.support.pit import TODAY
from tests.support.stack import eventually


def numbers(client):
    return Sequence.objects.get(connection=client.row)


def log_out(client):
    assert says(client.ask("5"), "35=5")
    assert client.read() is None


def test_numbers_go_on_from_one_logon_to_the_next_until_a_reset(entry):
    assert is_running()
    assert numbers(entry).peer.startswith("127.0.0.1:")
    assert says(entry.ask("1", "112=hello"), "35=0 34=2 112=hello")
    log_out(entry)
    assert (numbers(entry).peer, numbers(entry).note) == ("", "It logged out.")
    assert says(entry.log_on(), "35=A 34=4 108=300")
    log_out(entry)
    entry.next_out = 1
    assert entry.log_on()[58] == "MsgSeqNum too low, expecting 6 but received 1"
    assert says(entry.log_on("141=Y"), "35=A 34=1 141=Y")
    entry.next_out = 1
    assert says(entry.ask("A", "98=0 108=300 141=Y"), "35=A 34=1 141=Y")
    assert says(entry.ask("1", "112=again"), "35=0 34=2")


def test_a_new_trading_day_starts_at_one_and_keeps_what_was_waiting(pit, entry):
    entry.ask("D", order(pit.call(30), "buy", 1, "1.00"))
    log_out(entry)
    pit.system(EndDay(), StartDay(date=TODAY + datetime.timedelta(1)))
    entry.next_out = entry.next_in = 1
    assert says(entry.log_on(), "35=A 34=1")
    assert says(entry.read(), "34=2 150=4 43=")


def test_a_stranger_changes_nothing(fix, entry):
    log_out(entry)
    before = numbers(entry).next_out
    assert Fix(fix.port, entry.sender, "wrong").log_on() is None
    assert eventually(lambda: "password" in numbers(entry).note)
    answers = [Fix(fix.port, name, "wrong").log_on("141=Y")[58] for name in (entry.sender, "NOBODY")]
    assert answers[0] == answers[1]
    assert Fix(fix.port, entry.sender, "").connect().ask("0") is None
    assert says(entry.log_on(), f"35=A 34={before}")
    assert Fix(fix.port, entry.sender, entry.password).log_on("141=Y") is None
    assert says(entry.ask("1", "112=mine"), f"34={before + 1}")


def test_an_admin_can_end_a_session(entry):
    entry.row.is_active = False
    entry.row.save()
    assert "An admin" in entry.read()[58]
    assert entry.log_on() is None


def test_a_gap_is_asked_for_and_nothing_behind_it_is_lost_or_doubled(pit, entry):
    entry.encode("D", order(pit.call(30), "buy", 1, "1.00", "11=lost"))
    assert says(entry.ask("D", order(pit.call(30), "buy", 1, "1.00", "11=next")), "35=2 7=2 16=0")
    entry.resend(2)
    assert [each[11] for each in entry.rest()] == ["lost", "next"]
    entry.send("4", "36=20", {34: 99})
    entry.next_out = 20
    assert says(entry.ask("4", "36=5", {34: 99}), "35=3 371=36 373=5")
    assert says(entry.ask("0", header={34: 3}), "35=5")


def test_a_resend_repeats_reports_and_fills_the_gaps(pit, entry):
    first = entry.ask("D", order(pit.call(30), "buy", 1, "1.00"))
    entry.ask("1", "112=a")
    entry.ask("1", "112=b")
    rejected = entry.ask("D", "55=XYZ")
    entry.send("2", "7=1 16=0")
    logon, again, heartbeats, reject = entry.take(4)
    assert says(logon, "35=4 34=1 43=Y 123=Y 36=2")
    assert says(again, f"34=2 43=Y 122={first[52]} 17={first[17]} 11={first[11]}")
    assert says(heartbeats, "35=4 34=3 36=5")
    assert says(reject, f"35=3 34=5 43=Y 45={rejected[45]}")
    assert says(entry.ask("2", "7=3 16=3"), "35=4 34=3 36=4")
    assert says(entry.ask("2", "7=50 16=0"), "35=3 34=6 373=5")


def test_flawed_messages_are_rejected_and_garbled_ones_passed_over(pit, entry):
    good = order(pit.call(30), "buy", 1, "1.00")
    for kind, fields, header, answer in (
        ("D", good | {11: None}, {}, "35=3 371=11 373=1 372=D"),
        ("D", good | {38: "many"}, {}, "35=3 371=38 373=6"),
        ("D", good | {1: ""}, {}, "35=3 371=1 373=4"),
        ("D", [*good.items(), (44, "9.00")], {}, "35=3 371=44"),
        ("D", good, {52: None}, "35=3 371=52 373=1"),
        ("D", good, {43: "Y"}, "35=3 371=122 373=1"),
        ("F", "11=a", {}, "35=3 371=41 373=1"),
        ("AB", "11=a 38=1 40=1 555=2 654=a", {}, "35=3 371=555"),
        ("1", {}, {}, "35=3 371=112"),
        ("V", "262=a", {}, "35=j 372=V 380=3"),
    ):
        assert says(entry.ask(kind, fields, header), answer)
    entry.socket.sendall(b"noise" + entry.encode("D", good, {34: 99}).replace(b"38=1", b"38=2"))
    assert says(entry.ask("D", good | {9999: "theirs"}), "150=0 38=1")


def test_some_flaws_end_the_session(entry):
    for header, answers in (
        ({56: "OTHER"}, "35"),
        ({52: "20200101-00:00:00"}, "35"),
        ({8: "FIX.4.4"}, "5"),
        ({34: "x"}, "5"),
    ):
        entry.send("0", header=header)
        assert "".join(each[35] for each in iter(entry.read, None)) == answers
        entry.log_on("141=Y")
    entry.socket.sendall(b"8=FIX.4.2\x019=%d\x01" % limits.FIX_MESSAGE_BYTES)
    assert "at most 16,384 bytes" in entry.read()[58]
    assert entry.log_on("141=Y 108=86400")[58] == "Tag 108 is at most 3600."


def test_an_order_rejected_for_its_time_is_not_asked_for_again(pit, entry):
    entry.send("D", order(pit.call(30), "buy", 1, "1.00"), {52: "20200101-00:00:00"})
    assert [each[35] for each in iter(entry.read, None)] == ["3", "5"]
    entry.log_on()
    assert says(entry.ask("1", "112=no-gap"), "35=0")


def test_a_reject_is_not_answered(entry):
    entry.send("3", "45=1")
    entry.send("j", "372=8 380=0")
    assert entry.rest() == []


def test_a_resend_on_the_next_day_makes_no_second_order(pit, fix, entry):
    """As after a service that died before it could count the message as received."""
    entry.ask("D", order(pit.call(30), "buy", 1, "1.00", "59=1"))
    log_out(entry)
    Sequence.objects.filter(connection=entry.row).update(next_in=2)
    pit.system(EndDay(), StartDay(date=TODAY + datetime.timedelta(3)))
    fix.kill_and_restart()
    entry.log_on()
    assert says(entry.read(), "35=2 7=2")
    entry.resend(2)
    assert entry.rest() == []
    assert len(pit.broker.rows("orders")) == 1


def test_silence_ends_a_session_and_a_socket_that_never_logs_on(fix, pit):
    with socket.create_connection(("127.0.0.1", fix.port), timeout=60) as silent:
        client = fix.connect(pit.broker, log_on=False)
        client.log_on("108=1")
        assert [each[35] for each in iter(client.read, None) if each[35] != "0"] == ["1", "5"]
        assert silent.recv(1) == b""


def test_a_client_that_does_not_read_holds_up_nobody_and_misses_nothing(pit, fix, entry):
    """Enough reports to fill the sockets' buffers, after which they wait in the database."""
    drop = fix.connect(pit.broker2, "drop_copy")
    drop.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    sent = 0
    while not (sent and drop.row.waiting.exists()):
        pairs = [
            rest_entry("order", side, 1, pit.call(30), "1.00", account="A" * 96)
            for side in ("buy", "sell") * 250
        ]
        assert pit.broker2.post(pairs).status_code == 200
        sent += len(pairs)
        assert says(entry.ask("D", order(pit.call(35), "buy", 1, "0.05")), "150=0")
    assert len({each[17] for each in drop.take(sent)}) == sent
    assert says(drop.ask("1", "112=all"), f"35=0 34={sent + 2}")


def test_a_flood_is_read_no_faster_than_the_limit_while_others_trade(pit, fix, entry):
    flooder = fix.connect(pit.broker2)
    flooder.socket.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            flooder.socket.send(b"8=FIX.4.2\x019=9\x01" * 1000)
    assert says(entry.ask("D", order(pit.call(30), "buy", 1, "1.00")), "150=0")
    [unread] = struct.unpack("i", fcntl.ioctl(flooder.socket, termios.TIOCOUTQ, bytes(4)))
    assert unread
