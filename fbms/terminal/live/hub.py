"""What a web server's sockets share: one gateway, one listener, and one reading of the floor's status."""

import asyncio
import logging
from functools import cache
from typing import Protocol

from fbms.feed.listener import Listener
from fbms.members.actors import Actor
from fbms.terminal.live.floor_status import FloorStatus, read_status
from fbms.terminal.live.guard import QuoteGuard
from fbms.trading.gateway import AsyncGateway
from fbms.web.threads import STATUS_READER, in_thread

logger = logging.getLogger(__name__)
HEARTBEAT_SECONDS = 1.0


class Socket(Protocol):
    actor: Actor
    credential: str
    guard: QuoteGuard

    def on_status(self, status: FloorStatus) -> None: ...


class Hub:
    def __init__(self) -> None:
        self.gateway = AsyncGateway()
        self.listener = Listener()
        self.sockets: set[Socket] = set()
        self._beating = asyncio.create_task(self._beat())

    def count_sockets(self, user: str) -> int:
        return sum(socket.actor.name == user for socket in self.sockets)

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            try:
                await self._send_status([*self.sockets])
            except Exception:
                logger.exception("Missed a heartbeat")

    async def _send_status(self, sockets: list[Socket]) -> None:
        if sockets:
            credentials = {socket.credential for socket in sockets}
            leases = dict(filter(None, (socket.guard.take_sign_of_life() for socket in sockets)))
            status = await in_thread(
                STATUS_READER, read_status, self.listener.underlyings, credentials, leases
            )
            for socket in sockets:
                socket.on_status(status)


@cache
def hub() -> Hub:
    return Hub()
