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

from fbms.common import limits
from fbms.engine.codec import AnyCommand, encode

_REPLY_KEPT_SECONDS = 30
_WAIT_SECONDS = 0.5
_TAKE_COUNT = 200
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
# Keys: the inbox, the reply keys of requests taken. A request's JSON begins with its reply key.
_TAKE = """
local requests = redis.call('LPOP', KEYS[1], ARGV[1]) or {}
for _, text in ipairs(requests) do redis.call('SADD', KEYS[2], string.match(text, '"(.-)"')) end
return requests
"""


class Request(Struct, array_like=True):
    """One sender's commands for one class."""

    reply_to: str
    underlying: str
    firm: str
    sent_at: int
    commands: list[AnyCommand]


class Reply(Struct, array_like=True):
    """Each command's events as JSON, or null for one not taken, and then why. Empty if none is known."""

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
    """A lane's end.

    It waits without taking, so a dead or frozen worker swallows nothing. Redis ends such a wait up to 100 ms
    late, so timers wait on the socket instead.
    """

    def __init__(self, lane: int) -> None:
        self._key = inbox_key(lane)
        self._taken_key = f"fbms:taken:{lane}"
        self._connection = client().connection_pool.get_connection()
        self._waiting = False
        self._answer_due = 0.0

    def take(self, wait_seconds: float) -> list[Request]:
        if not self._waiting:
            self._connection.send_command("BLMOVE", self._key, self._key, "LEFT", "LEFT", _WAIT_SECONDS)
            self._waiting, self._answer_due = True, time.monotonic() + _SILENCE_SECONDS
        overdue = time.monotonic() > self._answer_due
        if not self._connection.can_read(timeout=wait_seconds):
            if overdue:
                raise redis.TimeoutError("Redis has not ended a wait")
            return []
        self._waiting = False
        if self._connection.read_response() is None:
            return []
        self._connection.send_command("EVAL", _TAKE, 2, self._key, self._taken_key, _TAKE_COUNT)
        taken: Any = self._connection.read_response()
        return [*map(_decode_request, taken)]

    def reply(self, replies: Iterable[tuple[str, Reply]]) -> None:
        pipeline = client().pipeline(transaction=False)
        for reply_to, reply in replies:
            pipeline.rpush(reply_to, encode(reply))
            pipeline.expire(reply_to, _REPLY_KEPT_SECONDS)
            pipeline.srem(self._taken_key, reply_to)
        pipeline.execute()

    def release_abandoned(self) -> None:
        """Tell the senders of what the last owner took and never answered, so they need not time out."""
        abandoned: Any = client().smembers(self._taken_key)
        self.reply((reply_to.decode(), Reply([])) for reply_to in abandoned)

    def close(self) -> None:
        self._connection.disconnect()
        client().connection_pool.release(self._connection)
