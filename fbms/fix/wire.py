"""FIX's tag=value format. Bytes are read and written as Latin-1, so none is ever undecodable."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import lru_cache
from time import gmtime, strftime

from fbms.common import clock, limits
from fbms.fix.tags import BEGIN_STRING, Flaw, Tag

Fields = Iterable[tuple[int, object]]

SOH = "\x01"
_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[.T0-9]{0,6}\x019=([0-9]{1,12})\x01")
_LONGEST_HEAD = len(b"8=FIXT.1.1.\x019=123456789012\x01")
_TRAILER = re.compile(rb"\x0110=([0-9]{3})\x01")
_TRAILER_BYTES = len(b"10=000\x01")
_FIELD = re.compile(r"([0-9]{1,9})=([^\x01]*)\x01")
_NUMBER = re.compile(r"[0-9]{1,15}")
_TIME = re.compile(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,9})?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# Each of these tags holds raw data, which may contain the separator, and follows a tag with its length.
_LENGTH_OF = {89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 355: 354, 361: 360}
_SECRETS = {91, 96, Tag.Password, 925}


class TooLong(Exception):
    pass


class Flawed(Exception):
    """The session rejects the message. FIX 4.2 has no code for some flaws."""

    def __init__(self, flaw: Flaw | None, tag: int, text: str) -> None:
        super().__init__(text)
        self.flaw, self.tag, self.text = flaw, tag, text


class Tags(dict[int, str]):
    """A message's fields, or one leg's."""

    def required(self, tag: Tag) -> str:
        if tag not in self:
            raise Flawed(Flaw.TAG_MISSING, tag, f"Tag {tag} ({tag.name}) is required.")
        return self[tag]

    def formatted(self, tag: Tag, pattern: re.Pattern[str], what: str) -> str:
        if not pattern.fullmatch(value := self.required(tag)):
            raise Flawed(Flaw.BAD_FORMAT, tag, f"Tag {tag} ({tag.name}) must be {what}.")
        return value

    def whole_number(self, tag: Tag) -> int:
        return int(self.formatted(tag, _NUMBER, "a whole number"))

    def time(self, tag: Tag) -> int:
        text = self.formatted(tag, _TIME, "a UTC time such as 20270115-14:30:00.000")
        try:
            return clock.to_microseconds(datetime.fromisoformat(text).replace(tzinfo=UTC))
        except ValueError:
            raise Flawed(Flaw.BAD_FORMAT, tag, f"Tag {tag} ({tag.name}) is no time that exists.") from None

    def says_yes(self, tag: Tag) -> bool:
        return self.get(tag) == "Y"


class Message(Tags):
    """`fields` has them all in order, those that repeat included."""

    def __init__(self, fields: list[tuple[int, str]]) -> None:
        super().__init__(fields)
        self.fields, self.kind = fields, fields[2][1]

    @property
    def length(self) -> int:
        return int(self.fields[1][1])

    def masked(self) -> str:
        """As it is stored. PostgreSQL cannot hold a null character."""
        text = "".join(f"{tag}={'***' if tag in _SECRETS else value}{SOH}" for tag, value in self.fields)
        return text.replace("\x00", "\ufffd")


class Parser:
    """Finds messages in a stream. What is garbled is counted and passed over, as FIX asks."""

    def __init__(self) -> None:
        self._buffer = b""
        self.garbled = 0

    def feed(self, data: bytes) -> Iterator[Message]:
        self._buffer += data
        while (frame := self._next_frame()) is not None:
            if message := parse(frame.decode("latin-1")):
                yield message
            else:
                self.garbled += 1

    def _next_frame(self) -> bytes | None:
        while self._find_start():
            buffer = self._buffer
            if not (head := _HEAD.match(buffer)):
                if len(buffer) < _LONGEST_HEAD:
                    break
                self._pass_over(1)
                continue
            body_end = head.end() + int(head[1])
            if (end := body_end + _TRAILER_BYTES) > limits.FIX_MESSAGE_BYTES:
                raise TooLong
            if len(buffer) < end:
                break
            if not (trailer := _TRAILER.match(buffer, body_end - 1)):
                self._pass_over(1)
            elif int(trailer[1]) != sum(buffer[:body_end]) % 256:
                self._pass_over(end)
            else:
                self._buffer = buffer[end:]
                return buffer[:end]
        return None

    def _find_start(self) -> bool:
        start = self._buffer.find(_START)
        if junk := start if start >= 0 else max(len(self._buffer) - len(_START) + 1, 0):
            self._pass_over(junk)
        return start >= 0

    def _pass_over(self, count: int) -> None:
        self._buffer = self._buffer[count:]
        self.garbled += 1


def parse(text: str) -> Message | None:
    """None unless it is all fields, and the third is its type."""
    fields: list[tuple[int, str]] = []
    place = 0
    while found := _FIELD.match(text, place):
        tag, value, place = int(found[1]), found[2], found.end()
        if tag in _LENGTH_OF and fields[-1][0] == _LENGTH_OF[tag] and _NUMBER.fullmatch(fields[-1][1]):
            place = found.start(2) + int(fields[-1][1]) + 1
            if text[place - 1 : place] != SOH:
                return None
            value = text[found.start(2) : place - 1]
        fields.append((tag, value))
    is_whole = place == len(text) and len(fields) > 3 and fields[2][0] == Tag.MsgType
    return Message(fields) if is_whole else None


def write(fields: Fields) -> str:
    """Leaves out those with no value. No text can end its field early, whoever wrote it."""
    written = [f"{tag}={value}" for tag, value in fields if value is not None and value != ""]
    if not ((text := "".join(written)).isascii() and text.isprintable()):
        written = [_CONTROL.sub(" ", each).encode("latin-1", "replace").decode("latin-1") for each in written]
    return SOH.join([*written, ""])


def frame(kind: str, sender: str, target: str, number: int, now: int, body: str, first_sent: str = "") -> str:
    """A whole message. One with the time it was `first_sent` is marked as a possible duplicate."""
    again = f"43=Y{SOH}122={first_sent}{SOH}" if first_sent else ""
    rest = f"35={kind}{SOH}49={sender}{SOH}56={target}{SOH}34={number}{SOH}{again}52={stamp(now)}{SOH}{body}"
    text = f"8={BEGIN_STRING}{SOH}9={len(rest)}{SOH}{rest}"
    return f"{text}10={sum(text.encode('latin-1')) % 256:03d}{SOH}"


def body_of(framed: str) -> str:
    """Of a message that `frame` made."""
    return framed[framed.index(SOH, framed.index(f"{SOH}52=") + 1) + 1 : -_TRAILER_BYTES]


def stamp(at: int) -> str:
    seconds, microseconds = divmod(at, clock.SECOND)
    return f"{_second(seconds)}.{microseconds // 1000:03d}"


@lru_cache(maxsize=4)
def _second(since_1970: int) -> str:
    return strftime("%Y%m%d-%H:%M:%S", gmtime(since_1970))
