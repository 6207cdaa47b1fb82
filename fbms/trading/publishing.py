"""What a lane tells the web servers and the FIX service after each commit, over Redis."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import msgspec
from django.conf import settings
from msgspec import Raw, Struct

from fbms.common.redis_url import database_number
from fbms.engine.codec import AnyEvent, encode
from fbms.engine.depth import Depth
from fbms.trading.redis_clients import client, run_all


class Committed(Struct, array_like=True):
    """A class's commands after the number `after`, through `through`, and each book as they left it.

    The hashes are the journal's at those two numbers, which a lossy failover could use twice.
    If `restated`, the other series' books may have a new state, and are to be read from the database.
    """

    underlying: str
    after: int
    through: int
    events: list[Raw]
    depths: dict[str, Depth]
    hash_before: str = ""
    hash: str = ""
    restated: bool = False
    commands: list[tuple[int, Raw]] = []  # the number and command behind each of `events`


class Received(Struct, array_like=True):
    """`Committed`, as a web server reads it."""

    underlying: str
    after: int
    through: int
    events: list[list[AnyEvent]]
    depths: dict[str, Raw]
    hash_before: str = ""
    hash: str = ""
    restated: bool = False


_ANNOUNCED = "fbms:announced"
_database_number = cache(database_number)
receive = msgspec.json.Decoder(Received).decode


def channel_of(underlying: str) -> str:
    """Channels span a Redis server, which another floor may share under another database number."""
    return f"fbms:{_database_number(settings.REDIS_URL)}:class:{underlying}"


def publish(committed: Committed) -> None:
    run_all(announcing([committed]))


def announcing(commits: Iterable[Committed]) -> list[tuple[Any, ...]]:
    """Redis's commands. It also keeps each class's last announced row, in case the database loses it."""
    return [
        command
        for each in commits
        if each.through > each.after
        for command in (
            ("PUBLISH", channel_of(each.underlying), encode(each)),
            ("HSET", _ANNOUNCED, each.underlying, f"{each.through} {each.hash}"),
        )
    ]


def last_announced(underlying: str) -> tuple[int, str] | None:
    """Its number and hash, unless Redis has been emptied since."""
    found: Any = client().hget(_ANNOUNCED, underlying)
    number, _, digest = (found or b"").decode().partition(" ")
    return (int(number), digest) if found else None
