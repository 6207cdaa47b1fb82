"""One socket's bytes. It is held to the rate by being read no faster, so nothing is dropped."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress

from fbms.common import clock, limits
from fbms.fix import wire

_READ_BYTES = 4096
_BYTES_A_MESSAGE = limits.FIX_BYTES_PER_SECOND / limits.FIX_MESSAGES_PER_SECOND
_JUNK_BYTES_A_MESSAGE = 16
_BURST_SECONDS = 0.25
_SHORTEST_SLEEP_SECONDS = 0.005
# Beyond the first, reports wait in the database. Only a client that asks and never reads reaches the second.
_BEHIND_BYTES = 256 << 10
_HOPELESS_BYTES = 8 << 20
_STUCK_SECONDS = 30
_LAST_WORDS_SECONDS = 2


class Stream:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._parser, self._paid_until = wire.Parser(), 0.0
        self.messages = self._messages()
        self.is_waiting = False  # for the other side, and not the other way round
        self.peer = "{}:{}".format(*writer.get_extra_info("peername") or ("", ""))

    @property
    def is_lost(self) -> bool:
        return self._writer.is_closing()

    @property
    def takes_more(self) -> bool:
        is_behind = self._writer.transport.get_write_buffer_size() > _BEHIND_BYTES
        return not (is_behind or self.is_lost or self._reader.at_eof())

    def write(self, data: bytes) -> None:
        if self._writer.is_closing():
            return
        if self._writer.transport.get_write_buffer_size() > _HOPELESS_BYTES:
            self.abort()
        else:
            self._writer.write(data)

    async def spend(self, messages: float) -> None:
        now = clock.steady() / clock.SECOND
        self._paid_until = (
            max(self._paid_until, now - _BURST_SECONDS) + messages / limits.FIX_MESSAGES_PER_SECOND
        )
        if (owed := self._paid_until - now) > _SHORTEST_SLEEP_SECONDS:
            await asyncio.sleep(owed)

    async def drain(self) -> None:
        await asyncio.wait_for(self._writer.drain(), _STUCK_SECONDS)

    def abort(self) -> None:
        self._writer.transport.abort()

    async def close(self) -> None:
        """It reads on a little: closing on unread bytes would reset the socket, and lose our last words."""
        with suppress(OSError, RuntimeError):
            async with asyncio.timeout(_LAST_WORDS_SECONDS):
                if self._writer.can_write_eof():
                    self._writer.write_eof()
                    while await self._reader.read(_READ_BYTES):
                        await self.spend(1)
                self._writer.close()
                await self._writer.wait_closed()
        self.abort()

    async def _messages(self) -> AsyncIterator[wire.Message]:
        while True:
            self.is_waiting = True
            data = await self._reader.read(_READ_BYTES)
            self.is_waiting, garbled = False, self._parser.garbled
            if not data:
                return
            for place, message in enumerate(self._parser.feed(data)):
                await self.spend(max(message.length / _BYTES_A_MESSAGE, 1))
                if place:
                    await asyncio.sleep(0)  # other sockets' turn
                yield message
            if self._parser.garbled > garbled:
                await self.spend(len(data) / _JUNK_BYTES_A_MESSAGE)
            elif len(data) == _READ_BYTES:
                await asyncio.sleep(0)
