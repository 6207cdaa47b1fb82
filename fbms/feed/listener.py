"""A process's one listener on the channel layer, which hands each commit to the readers that want it."""

import asyncio
import logging
from collections.abc import Callable
from typing import Any

from channels.layers import get_channel_layer

from fbms.feed.subscription import Commit
from fbms.trading.publishing import group_of, receive

logger = logging.getLogger(__name__)
Reader = Callable[[Commit], None]


class Listener:
    def __init__(self) -> None:
        self._readers: dict[str, set[Reader]] = {}
        self._layer: Any = get_channel_layer()
        self._channel = ""
        self._joining = asyncio.Lock()

    @property
    def underlyings(self) -> list[str]:
        return [*self._readers]

    async def join(self, underlying: str, reader: Reader) -> None:
        async with self._joining:
            if not self._channel:
                self._channel = await self._layer.new_channel()
                self._listening = asyncio.create_task(self._listen())
            if underlying not in self._readers:
                await self._layer.group_add(group_of(underlying), self._channel)
            self._readers.setdefault(underlying, set()).add(reader)

    async def leave(self, underlying: str, reader: Reader) -> None:
        async with self._joining:
            readers = self._readers.get(underlying, set())
            readers.discard(reader)
            if not readers and self._readers.pop(underlying, None) is not None:
                await self._layer.group_discard(group_of(underlying), self._channel)

    async def _listen(self) -> None:
        while True:
            try:
                received = receive((await self._layer.receive(self._channel))["body"])
                if readers := self._readers.get(received.underlying):
                    commit = Commit(received)
                    for reader in readers:
                        reader(commit)
            except Exception:
                # The readers will see a gap, and take a new snapshot.
                logger.exception("Dropped an update")
                await asyncio.sleep(0.1)
