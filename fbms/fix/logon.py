"""Who may log on, and whether their numbers start again."""

from datetime import date

from fbms.common import clock, limits
from fbms.connections.models import OUR_COMP_ID
from fbms.fix import wire
from fbms.fix.hub import Hub
from fbms.fix.lines import Line
from fbms.fix.session import MISTIMED, Ended, is_mistimed, number_of, too_low
from fbms.fix.stream import Stream
from fbms.fix.tags import BEGIN_STRING, Kind, Tag
from fbms.members.actors import CONNECTION_PREFIX
from fbms.trading import directory


async def line_for(hub: Hub, logon: wire.Message, stream: Stream) -> Line | None:
    """A stranger learns nothing, and uses up none of a connection's numbers. Admins are told why."""
    if logon.kind != Kind.LOGON or logon[Tag.BeginString] != BEGIN_STRING:
        return None
    await hub.lines.read_again()
    line = hub.lines.by_sender.get(CONNECTION_PREFIX + logon.get(Tag.SenderCompID, ""))
    if line and not (problem := _problem(line, logon)):
        return line
    if line:
        note_refusal(hub, line, stream, problem)
    # A Logout would put a client that keeps its numbers one ahead of us.
    if logon.says_yes(Tag.ResetSeqNumFlag) and (sender := logon.get(Tag.SenderCompID, "")).isprintable():
        text = wire.write([(Tag.Text, "Logon refused. Check tags 49, 56 and 554 with the floor's admin.")])
        stream.write(wire.frame(Kind.LOGOUT, OUR_COMP_ID, sender, 1, clock.now(), text).encode("latin-1"))
    return None


def note_refusal(hub: Hub, line: Line, stream: Stream, problem: str) -> None:
    line.numbers.note = f"Refused a logon from {stream.peer}: {problem}."
    hub.outbox.keep_numbers(line)


def heartbeat_of(logon: wire.Message) -> int:
    """In microseconds. It checks the rest of the logon too."""
    try:
        seconds = logon.whole_number(Tag.HeartBtInt)
        logon.time(Tag.SendingTime)
    except wire.Flawed as error:
        raise Ended(error.text) from None
    if seconds > limits.FIX_LONGEST_HEARTBEAT_SECONDS:
        raise Ended(f"Tag 108 is at most {limits.FIX_LONGEST_HEARTBEAT_SECONDS}.")
    if logon.get(Tag.EncryptMethod, "0") != "0":
        raise Ended("Tag 98 must be 0. Use TLS for encryption.")
    if is_mistimed(logon, clock.now()):
        raise Ended(MISTIMED)
    return seconds * clock.SECOND


async def settle_numbers(hub: Hub, line: Line, logon: wire.Message) -> None:
    """House rule: on a new trading day the client may start again at 1, or go on as one that never left."""
    known, numbers, number = directory.in_memory(float("inf")), line.numbers, number_of(logon)
    day = await hub.store.trading_day(known.classes_of(line.actor) if known else [])
    is_new_day = (day or date.min) > (numbers.day or date.min)
    if logon.says_yes(Tag.ResetSeqNumFlag) or (is_new_day and number == 1):
        numbers.run, numbers.day, numbers.next_in, numbers.next_out = numbers.run + 1, day, 1, 1
    numbers.day = numbers.day or day
    if number < numbers.next_in:
        raise Ended(too_low(numbers.next_in, number))


def _problem(line: Line, logon: wire.Message) -> str:
    if logon.get(Tag.TargetCompID) != OUR_COMP_ID:
        return f"tag 56 is not {OUR_COMP_ID}"
    if not line.connection.has_password(logon.get(Tag.Password, "")):
        return "the password in tag 554 is wrong"
    return "" if line.connection.is_active else "the connection is not active"
