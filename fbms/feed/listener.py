"""A process's one subscription to the lanes' commits, which hands each to the readers that want it."""

import asyncio
import logging
from collections.abc import Callable

import redis
from redis.asyncio.client import PubSub

from fbms.feed.subscription import Commit
from fbms.trading.publishing import channel_of, receive
from fbms.trading.redis_clients import async_client, messages_of

logger = logging.getLogger(__name__)
Reader = Callable[[Commit], None]
_RETRY_SECONDS = 0.1
_CONFIRM_SECONDS = 3


class Listener:
    """What it misses shows as a gap, and the reader takes a new snapshot."""

    def __init__(self) -> None:
        self._readers: dict[str, set[Reader]] = {}
        self._confirmed: dict[str, asyncio.Event] = {}  # by channel
        self._redis = async_client()
        self._pubsub: PubSub | None = None
        self._listening: asyncio.Task[None] | None = None

    @property
    def underlyings(self) -> list[str]:
        return [*self._readers]

    async def join(self, underlying: str, reader: Reader) -> None:
        """Once it returns, every later commit is heard."""
        self._readers.setdefault(underlying, set()).add(reader)
        self._listening = self._listening or asyncio.create_task(self._listen())
        channel = channel_of(underlying)
        is_new = channel not in self._confirmed
        confirmed = self._confirmed.setdefault(channel, asyncio.Event())
        try:
            if is_new and self._pubsub:
                await self._pubsub.subscribe(channel)
            await asyncio.wait_for(confirmed.wait(), _CONFIRM_SECONDS)
        except (OSError, redis.RedisError) as error:
            await self.leave(underlying, reader)
            raise redis.ConnectionError(f"Cannot follow {underlying}") from error

    async def leave(self, underlying: str, reader: Reader) -> None:
        readers = self._readers.get(underlying, set())
        readers.discard(reader)
        if not readers and self._readers.pop(underlying, None) is not None:
            del self._confirmed[channel_of(underlying)]
            if self._pubsub:
                await self._pubsub.unsubscribe(channel_of(underlying))

    async def _listen(self) -> None:
        while True:
            try:
                async with self._redis.pubsub() as pubsub:
                    await pubsub.ping()
                    self._pubsub = pubsub
                    if self._confirmed:
                        await pubsub.subscribe(*self._confirmed)
                    await self._hear(pubsub)
            except (OSError, redis.RedisError) as error:
                if self._pubsub:
                    logger.warning("Updates are interrupted: %r", error)
            except Exception:
                logger.exception("Dropped an update")
            self._pubsub = None
            await asyncio.sleep(_RETRY_SECONDS)

    async def _hear(self, pubsub: PubSub) -> None:
        async for message in messages_of(pubsub):
            if message["type"] == "subscribe":
                if confirmed := self._confirmed.get(message["channel"].decode()):
                    confirmed.set()
            elif message["type"] == "message":
                commit = Commit(receive(message["data"]))
                for reader in self._readers.get(commit.underlying, ()):
                    reader(commit)
