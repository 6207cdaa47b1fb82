"""Every connection of ours to Redis is made here."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import redis
import redis.asyncio
from django.conf import settings
from redis.asyncio.client import PubSub
from redis.backoff import NoBackoff
from redis.retry import Retry

from fbms.common import limits

_PING_SECONDS = 5
_OPTIONS: dict[str, Any] = {
    "socket_timeout": limits.ANSWER_SECONDS + 2,
    "socket_connect_timeout": 2,
    "max_connections": 4096,
    # On protocol 3, redis-py takes a connection that the server has closed for one with news, and uses it.
    "protocol": 2,
}


@cache
def client(**options: float) -> redis.Redis:
    # A retry could post a request twice; it is for the sender to decide on that.
    return redis.Redis.from_url(settings.REDIS_URL, retry=Retry(NoBackoff(), 0), **_OPTIONS | options)


def async_client(**options: Any) -> redis.asyncio.Redis:
    made: redis.asyncio.Redis = redis.asyncio.Redis.from_url(
        settings.REDIS_URL, retry=None, **_OPTIONS | options
    )
    return made


async def messages_of(pubsub: PubSub) -> AsyncIterator[dict[str, Any]]:
    """Until the connection fails, or is silent even to a ping."""
    pinged = False
    while (message := await pubsub.get_message(timeout=_PING_SECONDS)) or not pinged:
        if pinged := not message:
            await pubsub.ping()
        else:
            yield message


class AsyncConnections:
    """redis-py's own client makes a task and takes two locks for each command, which an order would feel."""

    def __init__(self) -> None:
        self._make = async_client(socket_timeout=None).connection_pool.make_connection
        self._idle: list[Any] = []

    async def run(self, *command: Any) -> Any:
        connection = self._idle.pop() if self._idle else self._make()
        try:
            async with asyncio.timeout(_OPTIONS["socket_timeout"]):
                await _leave_if_hung_up(connection)
                await connection.send_command(*command)
                return await connection.read_response()
        finally:
            self._idle.append(connection)  # one that failed has closed itself, and opens again when used


async def _leave_if_hung_up(idle: Any) -> None:
    with suppress(redis.ConnectionError):
        if not (idle.is_connected and await idle.can_read()):
            return
    await idle.disconnect(nowait=True)


def run_all(commands: Sequence[tuple[Any, ...]]) -> None:
    """In one write. redis-py's own pipeline costs more than Redis takes to run them."""
    pool = client().connection_pool
    connection = pool.get_connection()
    try:
        connection.send_packed_command([b"".join(connection.pack_commands(commands))], check_health=False)
        for _ in commands:
            connection.read_response()
    except BaseException:
        connection.disconnect()
        raise
    finally:
        pool.release(connection)
