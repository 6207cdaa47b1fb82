"""The Redis lists between the gateway and the matching lanes. They can be lost at any moment."""

import time
from collections.abc import Iterable
from typing import Any

import msgspec
import redis
from msgspec import Struct

from fbms.common import clock
from fbms.engine.codec import AnyCommand, encode
from fbms.trading.publishing import Committed, announcing
from fbms.trading.redis_clients import client, run_all

_REPLY_KEPT_SECONDS = 30
_WAIT_SECONDS = 0.5
_TAKE_COUNT = 200
_SILENCE_SECONDS = 3.0

# Keys: the inbox, the sender's count. Arguments: the request, its commands, the rate, the depth, its age.
# A request ends `0]`, for its time. That is Redis's, so that no two machines' clocks need agree on its age.
# A count that is to last over a minute was begun before the clock stepped back.
POST = """
local sent = redis.call('INCRBY', KEYS[2], ARGV[2])
if sent == tonumber(ARGV[2]) or redis.call('PTTL', KEYS[2]) > 60000 then
    redis.call('SET', KEYS[2], ARGV[2], 'PX', 1000)
elseif sent > tonumber(ARGV[3]) then return 'rate' end
if redis.call('LLEN', KEYS[1]) >= tonumber(ARGV[4]) then return 'full' end
local now = redis.call('TIME')
local at = now[1] * 1e6 + now[2] - ARGV[5]
redis.call('RPUSH', KEYS[1], string.sub(ARGV[1], 1, -3) .. string.format('%.0f]', at))
"""
# Keys: the inbox, the reply keys of requests taken. A request's JSON begins with its reply key.
_TAKE = """
local requests = redis.call('LPOP', KEYS[1], ARGV[1]) or {}
for _, text in ipairs(requests) do redis.call('SADD', KEYS[2], string.match(text, '"(.-)"')) end
return {redis.call('TIME'), requests}
"""


class Request(Struct, array_like=True):
    """One sender's commands for one lane."""

    reply_to: str
    firm: str
    commands: list[AnyCommand]
    sent_at: int = 0  # once taken, by `clock.steady`


class Reply(Struct, array_like=True):
    """Each command's events as JSON, or null for one not taken, and then why. Empty if none is known."""

    answers: list[msgspec.Raw]
    problem: str = ""


_decode_request = msgspec.json.Decoder(Request).decode
decode_reply = msgspec.json.Decoder(Reply).decode


def inbox_key(lane: int) -> str:
    return f"fbms:inbox:{lane}"


class Inbox:
    """A lane's end.

    It waits without taking, so a dead or frozen worker swallows nothing. Redis ends such a wait up to 100 ms
    late, so timers wait on the socket instead.
    """

    def __init__(self, lane: int) -> None:
        self._key = inbox_key(lane)
        self._taken_key = f"fbms:taken:{lane}"
        self._connection = client().connection_pool.get_connection()
        self._waiting = self._taking = self._failed = False
        self._answer_due = 0.0

    def take(self, wait_seconds: float) -> list[Request]:
        try:
            return self._take(wait_seconds)
        except (redis.ConnectionError, redis.TimeoutError):
            # Redis may have closed this connection alone, or its clock stepped back during the wait.
            self._connection.disconnect()
            self._waiting = False
            if self._failed or self._taking:
                raise
            self._failed = True
            return self.take(wait_seconds)

    def _take(self, wait_seconds: float) -> list[Request]:
        if not self._waiting:
            self._connection.send_command("BLMOVE", self._key, self._key, "LEFT", "LEFT", _WAIT_SECONDS)
            self._waiting, self._answer_due = True, time.monotonic() + _SILENCE_SECONDS
        overdue = time.monotonic() > self._answer_due
        if not self._connection.can_read(timeout=wait_seconds):
            if overdue:
                raise redis.TimeoutError("Redis has not ended a wait")
            return []
        found = self._connection.read_response() is not None
        self._waiting = self._failed = False
        if not found:
            return []
        if self._connection.can_read():
            raise redis.ConnectionError("Redis has hung up since it ended the wait")
        self._taking = True
        self._connection.send_command("EVAL", _TAKE, 2, self._key, self._taken_key, _TAKE_COUNT)
        taken: Any = self._connection.read_response()
        self._taking = False
        (seconds, microseconds), texts = taken
        now, requests = int(seconds) * clock.SECOND + int(microseconds), [*map(_decode_request, texts)]
        for request in requests:
            request.sent_at = clock.steady() - max(now - request.sent_at, 0)
        return requests

    def reply(self, replies: Iterable[tuple[str, Reply]], commits: Iterable[Committed] = ()) -> None:
        """The commits are announced first, in the same write."""
        commands = announcing(commits)
        for reply_to, reply in replies:
            commands += [
                ("RPUSH", reply_to, encode(reply)),
                ("EXPIRE", reply_to, _REPLY_KEPT_SECONDS),
                ("SREM", self._taken_key, reply_to),
            ]
        if commands:
            run_all(commands)

    def release_abandoned(self) -> None:
        """Tell the senders of what the last owner took and never answered, so they need not time out."""
        abandoned: Any = client().smembers(self._taken_key)
        self.reply((reply_to.decode(), Reply([])) for reply_to in abandoned)

    def close(self) -> None:
        self._connection.disconnect()
        client().connection_pool.release(self._connection)
