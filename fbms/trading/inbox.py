"""The Redis lists between the gateway and the matching lanes. They can be lost at any moment."""

import time
from collections.abc import Iterable
from functools import cache
from typing import Any

import msgspec
import redis
from django.conf import settings
from msgspec import Struct
from redis.backoff import NoBackoff
from redis.retry import Retry

from fbms import limits
from fbms.engine.codec import AnyCommand, encode

_REPLY_KEPT_SECONDS = 30
_POP_SECONDS = 0.5
_POP_COUNT = 200
_SILENCE_SECONDS = 3.0
CLIENT_OPTIONS: dict[str, Any] = {
    "socket_timeout": limits.ANSWER_SECONDS + 2,
    "socket_connect_timeout": 2,
    "max_connections": 4096,
}

# Keys: the inbox, the sender's count. Arguments: the request, its commands, the rate, the depth.
POST = """
local sent = redis.call('INCRBY', KEYS[2], ARGV[2])
if sent == tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[2], 1000) end
if sent > tonumber(ARGV[3]) then return 'rate' end
if redis.call('LLEN', KEYS[1]) >= tonumber(ARGV[4]) then return 'full' end
redis.call('RPUSH', KEYS[1], ARGV[1])
"""


class Request(Struct, array_like=True):
    """One sender's commands for one class."""

    reply_to: str
    underlying: str
    firm: str
    sent_at: int
    commands: list[AnyCommand]


class Reply(Struct, array_like=True):
    """Each command's events as JSON, or null for one that was not taken, and then why."""

    answers: list[msgspec.Raw]
    problem: str = ""


_decode_request = msgspec.json.Decoder(Request).decode
decode_reply = msgspec.json.Decoder(Reply).decode


def inbox_key(lane: int) -> str:
    return f"fbms:inbox:{lane}"


@cache
def client(**options: float) -> redis.Redis:
    # A retry could post a request twice; it is for the sender to decide on that.
    return redis.Redis.from_url(settings.REDIS_URL, retry=Retry(NoBackoff(), 0), **CLIENT_OPTIONS | options)


class Inbox:
    """A lane's end. Redis ends a blocking pop up to 100 ms late, so timers wait on the socket instead."""

    def __init__(self, lane: int) -> None:
        self._key = inbox_key(lane)
        self._connection = client().connection_pool.get_connection()
        self._popping = False
        self._answer_due = 0.0

    def take(self, wait_seconds: float) -> list[Request]:
        if not self._popping:
            self._connection.send_command("BLMPOP", _POP_SECONDS, 1, self._key, "LEFT", "COUNT", _POP_COUNT)
            self._popping, self._answer_due = True, time.monotonic() + _SILENCE_SECONDS
        overdue = time.monotonic() > self._answer_due
        if not self._connection.can_read(timeout=wait_seconds):
            if overdue:
                raise redis.TimeoutError("Redis has not ended a pop")
            return []
        self._popping = False
        popped: Any = self._connection.read_response()
        return [_decode_request(text) for text in popped[1]] if popped else []

    def reply(self, replies: Iterable[tuple[Request, Reply]]) -> None:
        pipeline = client().pipeline(transaction=False)
        for request, reply in replies:
            if request.reply_to:
                pipeline.rpush(request.reply_to, encode(reply))
                pipeline.expire(request.reply_to, _REPLY_KEPT_SECONDS)
        pipeline.execute()

    def close(self, unserved: list[Request]) -> None:
        """Put back what was taken and not served, for the lane's next owner."""
        try:
            if self._popping:
                unserved = unserved + self.take(2 * _POP_SECONDS)
            if unserved:
                client().lpush(self._key, *[encode(request) for request in reversed(unserved)])
        finally:
            self._connection.disconnect()
            client().connection_pool.release(self._connection)
