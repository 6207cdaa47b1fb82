"""Commits as the lanes announce them. They save a query each, and any may be lost."""

import asyncio
import logging
from collections.abc import Callable

import msgspec
import redis
from msgspec import Raw, Struct

from fbms.fix.store import Journalled
from fbms.trading.publishing import channel_of
from fbms.trading.redis_clients import async_client, messages_of

logger = logging.getLogger(__name__)
_RETRY_SECONDS = 0.1


class Announced(Struct, array_like=True):
    """`Committed`, with all that we do not need left unread."""

    underlying: str
    after: int
    through: int
    events: list[Raw]
    depths: Raw
    hash_before: Raw
    hash: Raw
    restated: Raw
    commands: list[tuple[int, Raw]]

    def rows_with(self, marks: list[str]) -> list[Journalled]:
        rows = (
            Journalled(number, str(command, "utf-8"), str(events, "utf-8"))
            for (number, command), events in zip(self.commands, self.events, strict=True)
        )
        return [row for row in rows if any(mark in row.events or mark in row.command for mark in marks)]


_decode = msgspec.json.Decoder(Announced).decode


async def listen(hear: Callable[[Announced], None], after_a_gap: Callable[[], None]) -> None:
    """To every class, for good."""
    while True:
        try:
            async with async_client() as client, client.pubsub() as channels:
                await channels.psubscribe(channel_of("*"))
                async for message in messages_of(channels):
                    if message["type"] == "psubscribe":
                        after_a_gap()
                    elif message["type"] == "pmessage":
                        hear(_decode(message["data"]))
        except (OSError, redis.RedisError, msgspec.DecodeError) as error:
            logger.debug("Commits are not being announced: %r", error)
        await asyncio.sleep(_RETRY_SECONDS)
