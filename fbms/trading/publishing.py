"""What a lane tells the web servers after each commit, through the channel layer."""

import asyncio
from functools import cache

import msgspec
from channels.layers import channel_layers
from django.conf import settings
from msgspec import Raw, Struct
from redis.connection import parse_url

from fbms.engine.codec import AnyEvent, encode


class Committed(Struct, array_like=True):
    """A class's commands after the number `after`, through `through`, and each book as they left it."""

    underlying: str
    after: int
    through: int
    events: list[Raw]
    depths: dict[str, Raw]


class Received(Struct, array_like=True):
    """`Committed`, as a web server reads it."""

    underlying: str
    after: int
    through: int
    events: list[list[AnyEvent]]
    depths: dict[str, Raw]


receive = msgspec.json.Decoder(Received).decode


def group_of(underlying: str) -> str:
    """Channels span a Redis server, which another floor may share under another database number."""
    return f"class.{_database_number(settings.REDIS_URL)}.{underlying}"


@cache
def _database_number(url: str) -> int:
    return int(parse_url(url).get("db", 0))


class Publisher:
    """Keeps one event loop, and so one connection: `async_to_sync` would make a new one for every call."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._layer = channel_layers.make_backend("default")

    def publish(self, committed: Committed) -> None:
        message = {"type": "committed", "body": encode(committed)}
        self._loop.run_until_complete(self._layer.group_send(group_of(committed.underlying), message))

    def close(self) -> None:
        self._loop.close()
