"""The FIX session protocol, for what comes in: order, gaps, duplicates and heartbeats.

It knows nothing of orders, sockets or storage, and is told the time.
"""

from collections.abc import Callable, Iterator

from fbms.common import clock, limits
from fbms.fix.tags import BEGIN_STRING, Flaw, Kind, Tag
from fbms.fix.wire import Fields, Flawed, Message

# A heartbeat is late after this share of its interval, and so is the answer to a test request.
_PATIENCE = 1.2
_ASK_AGAIN = 10 * clock.SECOND
MISTIMED = f"Tag 52 is more than {limits.FIX_CLOCK_SLACK_SECONDS} s from our clock. It is in UTC."


class Ended(Exception):
    """The session cannot go on. The text is for the Logout."""


class Session:
    """`expected` is the number of the next message in. `steady` times are for heartbeats alone."""

    def __init__(
        self,
        theirs: str,
        ours: str,
        expected: int,
        heartbeat: int,
        steady: int,
        say: Callable[[Kind, Fields], None],
    ) -> None:
        self._comp_ids, self.expected, self._heartbeat, self._say = (theirs, ours), expected, heartbeat, say
        self.heard_at = self.spoke_at = steady
        self._tested_at = self._asked_at = 0
        self._asked_through = 0
        self._ahead: dict[int, Message | None] = {}  # None for one that could not wait for its turn

    def receive(self, message: Message, now: int, steady: int) -> Iterator[Message | None]:
        """Gives messages in order, each once. None stands for one that needs nothing more done."""
        self.heard_at = steady
        number = number_of(message)
        if error := self._fatal_flaw(message, now):
            self._say(Kind.REJECT, rejection(message, error))
            self.expected += number == self.expected
            yield None  # it counts as received, or the next logon would ask for what we rejected
            raise Ended(error.text)
        if message.kind == Kind.SEQUENCE_RESET and not message.says_yes(Tag.GapFillFlag):
            yield self._checked(message, self._skip_ahead)
        elif number < self.expected:
            yield from self._behind(message, number)
        elif number == self.expected:
            self._ahead[number] = message
        else:
            yield from self._ahead_of_a_gap(message, number, steady)
        while self.expected in self._ahead:
            waited = self._ahead.pop(self.expected)
            self.expected += 1
            yield waited and self._checked(waited, self._act_on)

    def tick(self, steady: int) -> None:
        if not self._heartbeat:
            return
        patience = self._heartbeat * _PATIENCE
        if self._tested_at > self.heard_at:
            if steady - self._tested_at > patience:
                raise Ended("There was no answer to a test request.")
        elif steady - self.heard_at > patience:
            self._tested_at = steady
            self._say(Kind.TEST_REQUEST, [(Tag.TestReqID, steady)])
        if steady - self.spoke_at >= self._heartbeat:
            self._say(Kind.HEARTBEAT, [])

    def _fatal_flaw(self, message: Message, now: int) -> Flawed | None:
        if (message.get(Tag.SenderCompID), message.get(Tag.TargetCompID)) != self._comp_ids:
            return Flawed(Flaw.COMP_ID, Tag.SenderCompID, "Tags 49 and 56 are not this session's.")
        return Flawed(Flaw.SENDING_TIME, Tag.SendingTime, MISTIMED) if is_mistimed(message, now) else None

    def _behind(self, message: Message, number: int) -> Iterator[Message]:
        if message.says_yes(Tag.PossDupFlag):
            self._checked(message, lambda _: None)
        elif message.kind == Kind.LOGOUT:
            yield message
        else:
            raise Ended(too_low(self.expected, number))

    def _ahead_of_a_gap(self, message: Message, number: int, steady: int) -> Iterator[Message]:
        """If both sides waited for their gaps to be filled before they filled the other's, neither would."""
        is_urgent = message.kind in (Kind.RESEND_REQUEST, Kind.LOGOUT)
        if len(self._ahead) >= limits.FIX_MESSAGES_AHEAD_OF_A_GAP:
            raise Ended(f"Message {self.expected} was asked for, and has not come.")
        self._ahead[number] = None if is_urgent else message
        if is_urgent:
            yield message
        if self._asked_through < self.expected or steady - self._asked_at > _ASK_AGAIN:
            self._asked_through, self._asked_at = number, steady
            self._say(Kind.RESEND_REQUEST, [(Tag.BeginSeqNo, self.expected), (Tag.EndSeqNo, 0)])

    def _checked(self, message: Message, act: Callable[[Message], None]) -> Message | None:
        try:
            _check_fields(message)
            act(message)
        except Flawed as error:
            self._say(Kind.REJECT, rejection(message, error))
            return None
        return message

    def _act_on(self, message: Message) -> None:
        if message.kind == Kind.TEST_REQUEST:
            self._say(Kind.HEARTBEAT, [(Tag.TestReqID, message.required(Tag.TestReqID))])
        elif message.kind == Kind.SEQUENCE_RESET:
            self._skip_ahead(message)

    def _skip_ahead(self, message: Message) -> None:
        if (number := message.whole_number(Tag.NewSeqNo)) < self.expected:
            raise Flawed(Flaw.OUT_OF_RANGE, Tag.NewSeqNo, f"Tag 36 cannot go back from {self.expected}.")
        self.expected = number
        self._ahead = {each: waited for each, waited in self._ahead.items() if each >= number}


def number_of(message: Message) -> int:
    if message[Tag.BeginString] != BEGIN_STRING:
        raise Ended(f"Tag 8 must be {BEGIN_STRING}.")
    try:
        return message.whole_number(Tag.MsgSeqNum)
    except Flawed as error:
        raise Ended(error.text) from None


def too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"


def is_mistimed(message: Message, now: int) -> bool:
    """False for a time that cannot be read, which is a lesser flaw."""
    try:
        return abs(now - message.time(Tag.SendingTime)) > limits.FIX_CLOCK_SLACK_SECONDS * clock.SECOND
    except Flawed:
        return False


def rejection(message: Message, error: Flawed) -> Fields:
    return [
        (Tag.RefSeqNum, message[Tag.MsgSeqNum]),
        (Tag.RefTagID, error.tag),
        (Tag.RefMsgType, message.kind),
        (Tag.SessionRejectReason, error.flaw),
        (Tag.Text, error.text),
    ]


def _check_fields(message: Message) -> None:
    for tag, value in message.fields:
        if not value:
            raise Flawed(Flaw.NO_VALUE, tag, f"Tag {tag} has no value.")
    sent_at = message.time(Tag.SendingTime)
    is_resent = message.says_yes(Tag.PossDupFlag) and message.kind != Kind.SEQUENCE_RESET
    if is_resent and message.time(Tag.OrigSendingTime) > sent_at:
        raise Flawed(Flaw.SENDING_TIME, Tag.OrigSendingTime, "Tag 122 is later than tag 52.")
