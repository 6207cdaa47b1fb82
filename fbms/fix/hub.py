"""The parts of the service that every session shares, and the work that goes on between them."""

import asyncio
import logging
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

from fbms.common import clock, limits
from fbms.fix.classes import Classes
from fbms.fix.follower import Follower, every_class
from fbms.fix.lines import Line, Lines
from fbms.fix.outbox import Outbox
from fbms.fix.store import Store
from fbms.members.actors import Actor
from fbms.trading import directory
from fbms.trading.errors import GatewayError
from fbms.trading.gateway import AsyncGateway
from fbms.trading.ids import own_id
from fbms.trading.reading import latest_numbers
from fbms.web.threads import READERS, in_thread

logger = logging.getLogger(__name__)
_CANCEL_AGAIN_SECONDS = 0.5


class Hub:
    def __init__(self, store: Store, lines: Lines, bookmarks: dict[str, int]) -> None:
        self.store, self.lines, self.gateway = store, lines, AsyncGateway()
        self.outbox, self.classes = Outbox(store), Classes(store)
        self.follower = Follower(store, self.outbox, lines, self.classes, bookmarks)
        self._session_ended = asyncio.Event()

    @classmethod
    async def open(cls, store: Store) -> "Hub":
        lines = Lines()
        await lines.read()
        hub = cls(store, lines, await store.load(lines))
        for line in lines:
            if line.numbers.peer:
                hub.note_gone(line, "The service stopped.")
        return hub

    def chores(self) -> list[Coroutine[Any, Any, None]]:
        """None of them ever returns."""
        follower = self.follower
        return [
            self._commit(),
            self.lines.keep_reading(),
            follower.listen(),
            follower.sweep(),
            self._cancel(),
        ]

    async def caught_up(self) -> None:
        if self.lines.by_id:
            await self.follower.reported(await in_thread(READERS, latest_numbers, every_class()))

    def note_gone(self, line: Line, why: str) -> None:
        line.logon = None
        line.numbers.peer, line.numbers.since, line.numbers.note = "", clock.now(), why
        self.outbox.keep_numbers(line)
        self._session_ended.set()

    async def _commit(self) -> None:
        while True:
            await self.outbox.has_work.wait()
            self.outbox.has_work.clear()
            await self.follower.take_a_turn()
            await self.outbox.release_waiting(self.lines)
            await self.outbox.commit()

    async def _cancel(self) -> None:
        """Cancel on disconnect, again and again: an order may be in an auction, or still on its way."""
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._session_ended.wait(), _CANCEL_AGAIN_SECONDS)
            self._session_ended.clear()
            await asyncio.gather(*map(self._cancel_abandoned, self.lines))

    async def _cancel_abandoned(self, line: Line) -> None:
        while orders := line.abandoned()[: limits.COMMANDS_PER_REQUEST]:
            terms = {"type": "cancel", "reason": "its FIX session ended"}
            cancels = [terms | {"id": own_id(each.key), "underlying": each.underlying} for each in orders]
            try:
                submission = await self.gateway.post(cancels, _in_every_crowd(line.actor))
                await self.gateway.wait_for(submission)
                await self.follower.reported(submission.numbers())
            except GatewayError as error:
                logger.warning("Cannot yet cancel the orders of %s: %s", line.connection, error)
                return
            if not any(each.ended for each in orders):
                return


def _in_every_crowd(actor: Actor) -> Actor:
    """Its firm's brokers may have left the crowd of an order since it was entered."""
    known = directory.in_memory(inf)
    crowds = {listing.crowd for listing in known.classes.values()} if known else set()
    return replace(actor, crowds=frozenset(crowd for crowd in crowds if crowd is not None))
