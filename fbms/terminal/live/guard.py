"""A maker's socket's end of pull on disconnect."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor

from django import db

from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.terminal import quote_leases
from fbms.terminal.live.messages import PullOnDisconnect
from fbms.terminal.models import QuoteLease
from fbms.trading.errors import Forbidden
from fbms.web.threads import in_thread

logger = logging.getLogger(__name__)

# A pull waits for the lanes, and must not take a snapshot's thread meanwhile.
_PULLERS = ThreadPoolExecutor(4, "quote puller")


class QuoteGuard:
    def __init__(self) -> None:
        self.lease: QuoteLease | None = None
        self.heard = False
        self._changing = asyncio.Lock()

    async def set(self, message: PullOnDisconnect, maker: Actor) -> None:
        if maker.role != Role.MAKER:
            raise Forbidden("Only a market maker has quotes to pull.")
        async with self._changing:
            old = self.lease
            new = (
                await in_thread(_PULLERS, quote_leases.grant, maker, message.seconds) if message.on else None
            )
            self.lease = new
            if old:
                await in_thread(_PULLERS, quote_leases.release, old)

    def take_sign_of_life(self) -> tuple[int, bool] | None:
        """The lease, if there is one, and whether the client has spoken since this was last asked."""
        heard, self.heard = self.heard, False
        return (self.lease.pk, heard) if self.lease else None

    async def trip(self) -> None:
        lease, self.lease = self.lease, None
        try:
            if lease:
                await asyncio.shield(in_thread(_PULLERS, quote_leases.forfeit, lease))
        except db.Error as error:
            logger.warning("A quote lease is left to lapse: %s", error)
