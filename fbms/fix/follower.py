"""Reads every class's journal from its bookmark on. Redis only says when to look, and may be lost."""

import asyncio
import logging
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import islice
from math import inf

import redis

from fbms.alerts.raising import raise_alert
from fbms.fix.classes import Classes
from fbms.fix.lines import Lines
from fbms.fix.outbox import Outbox
from fbms.fix.reporter import Reporter
from fbms.fix.store import DATABASE_FAULTS, Journalled, Store
from fbms.members.actors import CONNECTION_PREFIX
from fbms.trading import directory
from fbms.trading.publishing import channel_of, through_of
from fbms.trading.redis_clients import async_client
from fbms.web.threads import READERS, in_thread

logger = logging.getLogger(__name__)

# Events that have none of these in their JSON, nor a drop copy's firm, concern no connection.
_NEW_CLASS_STATE = '"type":"class_state"'
_MARKS = [f'"sender":"{CONNECTION_PREFIX}', '"type":"corrected"', _NEW_CLASS_STATE]
_SWEEP_SECONDS = 0.25
_CLASSES_A_SWEEP = 250
_CLASSES_A_TURN = 300
# A bookmark that has passed nothing of ours is saved only this often. A restart reads those rows again.
_ROWS_BETWEEN_SAVES = 5_000
_RETRY_SECONDS = 0.1
_PING_SECONDS = 5


class Follower:
    def __init__(
        self, store: Store, outbox: Outbox, lines: Lines, classes: Classes, bookmarks: dict[str, int]
    ) -> None:
        self._store, self._outbox, self._lines, self._classes = store, outbox, lines, classes
        self._read_through, self._saved_through = bookmarks, dict(bookmarks)
        self._due: dict[str, float] = {}  # each class to read, and a number that it has reached

    def _look_at(self, underlyings: Iterable[str]) -> None:
        self._due.update(dict.fromkeys(underlyings, inf))
        self._outbox.has_work.set()

    def expect(self, underlying: str, number: int) -> None:
        if number > max(self._read_through.get(underlying, 0), self._due.get(underlying, 0)):
            self._due[underlying] = number
            self._outbox.has_work.set()

    async def reported(self, numbers: Mapping[str, int]) -> None:
        """Until the reports of these classes, through these numbers, are committed."""
        while behind := [
            name for name, number in numbers.items() if self._read_through.get(name, 0) < number
        ]:
            self._look_at(behind)
            await self._outbox.committed()
        await self._outbox.committed()

    async def take_a_turn(self) -> None:
        """A page of each class that is due, so that a busy one holds up no other."""
        if not (due := [*islice(self._due, _CLASSES_A_TURN)]):
            return
        for name in due:
            del self._due[name]
        known = max(self._lines.by_id, default=0)
        after = {name: self._read_through.get(name) for name in due} if known else {}
        newest, pages = await self._store.journal(after, self._marks())
        if newest > known:
            await self._lines.read_again()
            self._look_at(due)
            return
        for page in pages:
            name = page.underlying
            for row in page.rows:
                await self._report(name, row)
            self._read_through[name] = page.through
            if page.rows or page.through - self._saved_through.get(name, 0) >= _ROWS_BETWEEN_SAVES:
                self._saved_through[name] = page.through
                self._outbox.keep_bookmark(name, page.through)
            if page.has_more:
                self._due[name] = inf
            elif self._due.get(name, inf) <= page.through:
                del self._due[name]
        if self._due:
            self._outbox.has_work.set()

    async def sweep(self) -> None:
        """Every class in turn, for what Redis never announced."""
        rest: Iterator[str] = iter(())
        while True:
            if not (names := [*islice(rest, _CLASSES_A_SWEEP)]):
                rest = iter(every_class())
                names = [*islice(rest, _CLASSES_A_SWEEP)]
            self._look_at(names or [""])  # even an empty floor must speak, to keep its lock
            await asyncio.sleep(_SWEEP_SECONDS)

    async def listen(self) -> None:
        while True:
            try:
                async with async_client() as client, client.pubsub() as channels:
                    await channels.psubscribe(channel_of("*"))
                    await self._hear(channels)
            except (OSError, redis.RedisError) as error:
                logger.debug("Commits are not being announced: %r", error)
            await asyncio.sleep(_RETRY_SECONDS)

    async def _report(self, underlying: str, row: Journalled) -> None:
        """A row that raises is passed over with an alert, or it would stop every connection for good."""
        if _NEW_CLASS_STATE in row.events:
            self._classes.forget(underlying)
        try:
            await Reporter(self._lines, self._outbox, self._classes, underlying, row).report()
        except DATABASE_FAULTS:
            raise
        except Exception:
            logger.exception("Cannot report %s %d", underlying, row.number)
            message = f"FIX connections may not have been told of command {row.number}. See the FIX log."
            alert = partial(raise_alert, underlying=underlying)
            await in_thread(READERS, alert, "fix_not_reported", f"{underlying} {row.number}", message)

    async def _hear(self, channels: redis.asyncio.client.PubSub) -> None:
        """Until the connection fails, or is silent even to a ping."""
        pinged, prefix = False, len(channel_of(""))
        while (message := await channels.get_message(timeout=_PING_SECONDS)) or not pinged:
            if pinged := not message:
                await channels.ping()
            elif message["type"] == "psubscribe":
                self._look_at(every_class())
            elif message["type"] == "pmessage":
                name, text = message["channel"][prefix:].decode(), message["data"].decode()
                if _NEW_CLASS_STATE in text:
                    self._classes.forget(name)
                if any(mark in text for mark in self._marks()):
                    self.expect(name, through_of(message["data"]))

    def _marks(self) -> list[str]:
        return [*_MARKS, *(f'firm":"{firm}"' for firm in self._lines.drop_copies)]


def every_class() -> list[str]:
    known = directory.in_memory(inf)
    return [*known.classes] if known else []
