"""A web server's one listener on the channel layer, which hands each commit to the sockets that want it."""

import asyncio
import logging
from functools import cache
from typing import TYPE_CHECKING, Any

from channels.layers import get_channel_layer

from fbms.terminal.live.pulse import read_pulse
from fbms.terminal.live.subscription import Commit
from fbms.terminal.live.threads import PULSE, in_thread
from fbms.trading.gateway import AsyncGateway
from fbms.trading.publishing import group_of, receive

if TYPE_CHECKING:
    from fbms.terminal.live.consumer import TerminalConsumer

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 1.0


class Hub:
    def __init__(self) -> None:
        self.gateway = AsyncGateway()
        self.sockets: set[TerminalConsumer] = set()
        self._readers: dict[str, set[TerminalConsumer]] = {}
        self._layer: Any = get_channel_layer()
        self._channel = ""
        self._joining = asyncio.Lock()
        self._tasks = [asyncio.create_task(self._beat())]

    def count_sockets(self, user: str) -> int:
        return sum(socket.actor.name == user for socket in self.sockets)

    async def join(self, underlying: str, socket: "TerminalConsumer") -> None:
        async with self._joining:
            if not self._channel:
                self._channel = await self._layer.new_channel()
                self._tasks.append(asyncio.create_task(self._listen()))
            if underlying not in self._readers:
                await self._layer.group_add(group_of(underlying), self._channel)
            self._readers.setdefault(underlying, set()).add(socket)

    async def leave(self, underlying: str, socket: "TerminalConsumer") -> None:
        async with self._joining:
            readers = self._readers.get(underlying, set())
            readers.discard(socket)
            if not readers and self._readers.pop(underlying, None) is not None:
                await self._layer.group_discard(group_of(underlying), self._channel)

    async def _listen(self) -> None:
        while True:
            try:
                received = receive((await self._layer.receive(self._channel))["body"])
                if readers := self._readers.get(received.underlying):
                    commit = Commit(received)
                    for socket in readers:
                        socket.on_commit(commit)
            except Exception:
                # The sockets will see a gap, and take a new snapshot.
                logger.exception("Dropped an update")
                await asyncio.sleep(0.1)

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            try:
                await self._send_pulse([*self.sockets])
            except Exception:
                logger.exception("Missed a heartbeat")

    async def _send_pulse(self, sockets: list["TerminalConsumer"]) -> None:
        if sockets:
            credentials = {socket.credential for socket in sockets}
            leases = dict(filter(None, (socket.guard.take_sign_of_life() for socket in sockets)))
            pulse = await in_thread(PULSE, read_pulse, [*self._readers], credentials, leases)
            for socket in sockets:
                socket.on_pulse(pulse)


@cache
def hub() -> Hub:
    return Hub()
