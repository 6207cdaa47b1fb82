"""Posts admitted commands to their classes' lanes, and waits for what was committed."""

import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import redis
from django.db import connection

from fbms.common import limits
from fbms.engine.codec import Malformed, decode_command, decode_events, encode
from fbms.engine.commands import Command
from fbms.engine.events import Event, Rejected
from fbms.members.actors import SYSTEM, Actor
from fbms.trading import directory, inbox, redis_clients
from fbms.trading.admission import NeedsDatabase, admit
from fbms.trading.directory import Directory
from fbms.trading.errors import NotTaken, TooMany
from fbms.trading.visibility import visible
from fbms.web.threads import READERS, in_thread

_NO_ANSWER = "The matching worker did not answer. Send the same request again; nothing will be done twice."
_NO_REDIS = "The inbox cannot be reached. Send the same request again; nothing will be done twice."
_FULL = "The inbox is full. Send the same request again shortly."
_TOO_FAST = f"Send at most {limits.COMMANDS_PER_USER_PER_SECOND:,} commands a second."


class Refused(Exception):
    """The rules rejected a command that a service sent."""


class Submission:
    """A list of admitted commands, split by lane, on its way to the lanes and back."""

    def __init__(self, commands: Sequence[Command], known: Directory, actor: Actor) -> None:
        self._commands, self._actor, self._known = commands, actor, known
        self._answers: dict[int, list[Event]] = {}
        self._problem = _NO_ANSWER
        self.turned_away = False  # a lane has said that it did not take a command
        self._deadline = time.monotonic() + limits.ANSWER_SECONDS
        token = secrets.token_hex(12)
        self.awaited: dict[str, list[int]] = {}
        for place, command in enumerate(commands):
            lane = known.classes[command.underlying or ""].lane
            self.awaited.setdefault(f"fbms:reply:{token}:{lane}", []).append(place)

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.01)

    def wait_longer(self, seconds: float) -> None:
        self._deadline += seconds

    def posts(self, age: int = 0) -> Iterator[tuple[str, tuple[Any, ...]]]:
        """Each lane's reply key, and the arguments of the `EVAL` that posts its commands."""
        for reply_to, places in [*self.awaited.items()]:
            commands = [self._commands[place] for place in places]
            listing = self._known.classes[commands[0].underlying or ""]
            request = inbox.Request(reply_to, self._actor.firm, commands)
            keys = (inbox.inbox_key(listing.lane), f"fbms:rate:{self._actor.name}")
            bounds = (limits.COMMANDS_PER_USER_PER_SECOND, limits.REQUESTS_WAITING_PER_LANE)
            yield reply_to, (inbox.POST, len(keys), *keys, encode(request), len(commands), *bounds, age)

    def note_posted(self, reply_to: str, refusal: bytes | None) -> None:
        """A 429 says that nothing was applied, so it is given only if no lane has taken its part."""
        if refusal:
            del self.awaited[reply_to]
            self._problem = _TOO_FAST if refusal == b"rate" else _FULL
            if refusal == b"rate" and not self.awaited:
                raise TooMany(_TOO_FAST)

    def receive(self, popped: Any) -> None:
        if popped is None:
            self.awaited.clear()
            return
        reply = inbox.decode_reply(popped[1])
        self._problem = reply.problem or self._problem
        for place, answer in zip(self.awaited.pop(popped[0].decode()), reply.answers, strict=False):
            if (text := bytes(answer)) != b"null":
                self._answers[place] = decode_events(text)
            else:
                self.turned_away = True

    def events(self) -> list[Event]:
        if len(self._answers) < len(self._commands):
            raise NotTaken(self._problem)
        return [event for place in range(len(self._commands)) for event in self._answers[place]]

    def numbers(self) -> dict[str, int]:
        """By class, the number of the last command that caused anything."""
        self.events()
        answers = sorted(self._answers.items())
        return {self._commands[place].underlying or "": each[-1].command for place, each in answers if each}

    def seen_by_sender(self) -> list[dict[str, Any]]:
        seen = [
            event
            for place, events in sorted(self._answers.items())
            for event in visible(self._commands[place].underlying or "", events, self._actor, answers=True)
        ]
        if missing := [place for place in range(len(self._commands)) if place not in self._answers]:
            raise NotTaken(self._problem, events=seen, not_taken=missing)
        return seen


def submit(payload: object, actor: Actor) -> list[dict[str, Any]]:
    """Take a user's command or list of commands, and give the events that the user may see."""
    submission = Submission(*admit(payload, actor), actor)
    _run(submission)
    return submission.seen_by_sender()


def send(*commands: Command, actor: Actor = SYSTEM, patience_seconds: float = 0) -> list[Event]:
    """For services, which make their own checks. Each command has its `underlying`, and full ids.

    Call it outside a transaction, after committing any class that it needs.
    """
    known = directory.current()
    if any(command.underlying not in known.classes for command in commands):
        known = directory.read()
    for command in commands:
        command.firm, command.sender = actor.firm, actor.name
        try:
            decode_command(encode(command))  # only decoding checks the fields' limits
        except Malformed as error:
            raise Refused(str(error)) from None
    submission = Submission(commands, known, actor)
    classes = len({command.underlying for command in commands})
    submission.wait_longer(patience_seconds + classes // limits.CLASSES_A_SECOND)
    _run(submission)
    events = submission.events()
    for event in events:
        if isinstance(event, Rejected):
            raise Refused(event.message)
    return events


class AsyncGateway:
    """The same for an event loop. Posting is apart from waiting, so that one socket's order is kept."""

    def __init__(self) -> None:
        self._redis = redis_clients.AsyncConnections()

    async def post(self, payload: object, actor: Actor, age: int = 0) -> Submission:
        """An edge that sends a request again on its sender's behalf gives its `age`, in microseconds."""
        try:
            admitted = admit(payload, actor, may_query=False)
        except NeedsDatabase:
            admitted = await in_thread(READERS, admit, payload, actor)
        submission = Submission(*admitted, actor)
        with _reaching_redis():
            for reply_to, arguments in submission.posts(age):
                submission.note_posted(reply_to, await self._redis.run("EVAL", *arguments))
        return submission

    async def answer(self, submission: Submission) -> list[dict[str, Any]]:
        await self.wait_for(submission)
        return submission.seen_by_sender()

    async def wait_for(self, submission: Submission) -> None:
        with _reaching_redis():
            while submission.awaited:
                submission.receive(
                    await self._redis.run("BLPOP", *submission.awaited, submission.seconds_left)
                )


def _run(submission: Submission) -> None:
    client = redis_clients.client()
    with _reaching_redis():
        for reply_to, arguments in submission.posts():
            submission.note_posted(reply_to, client.execute_command("EVAL", *arguments))
        if not connection.in_atomic_block:
            connection.close()  # back to the pool while we wait
        while submission.awaited:
            # In spells, each shorter than the client's read timeout.
            spell = min(submission.seconds_left, limits.ANSWER_SECONDS)
            popped = client.execute_command("BLPOP", *submission.awaited, spell)
            if popped or spell < limits.ANSWER_SECONDS:
                submission.receive(popped)


@contextmanager
def _reaching_redis() -> Iterator[None]:
    try:
        yield
    except (redis.RedisError, OSError) as error:
        raise NotTaken(_NO_REDIS) from error
