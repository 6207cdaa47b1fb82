"""Takes each class's commands in order from its bookmark on: as announced, or else from the journal."""

import asyncio
import logging
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import islice
from math import inf

from fbms.alerts.raising import raise_alert
from fbms.connections import concerns
from fbms.fix import announcements
from fbms.fix.classes import Classes
from fbms.fix.lines import Lines
from fbms.fix.outbox import Outbox
from fbms.fix.reporter import Reporter
from fbms.fix.store import DATABASE_FAULTS, Journalled, Page, Store
from fbms.trading import directory
from fbms.web.threads import READERS, in_thread

logger = logging.getLogger(__name__)

_NEW_CLASS_STATE = '"type":"class_state"'
_SWEEP_SECONDS = 0.25
_CLASSES_A_TURN = 250
# More than this is read from the journal, a page a turn, so that a busy class holds up no other.
_ANNOUNCED_ROWS_A_TURN = 200
_ANNOUNCEMENTS_KEPT = 10_000
# A bookmark that has passed nothing of ours is saved only this often. A restart reads those rows again.
_ROWS_BETWEEN_SAVES = 5_000


class Follower:
    def __init__(
        self, store: Store, outbox: Outbox, lines: Lines, classes: Classes, bookmarks: dict[str, int]
    ) -> None:
        self._store, self._outbox, self._lines, self._classes = store, outbox, lines, classes
        self._read_through, self._saved_through = bookmarks, dict(bookmarks)
        self._announced: deque[tuple[int, Page]] = deque(maxlen=_ANNOUNCEMENTS_KEPT)  # each after its number
        self._due: dict[str, None] = {}  # to be read from the journal

    async def listen(self) -> None:
        await announcements.listen(self._hear, lambda: self._look_at(every_class()))

    async def sweep(self) -> None:
        """Every class in turn, for what was never announced."""
        rest: Iterator[str] = iter(())
        while True:
            if not (names := [*islice(rest, _CLASSES_A_TURN)]):
                rest = iter(every_class())
                names = [*islice(rest, _CLASSES_A_TURN)]
            self._look_at(names or [""])  # even on an empty floor it must speak, to keep its lock
            await asyncio.sleep(_SWEEP_SECONDS)

    async def reported(self, numbers: Mapping[str, int]) -> None:
        """Until the reports of these classes, through these numbers, are committed."""
        while behind := [
            name for name, number in numbers.items() if self._read_through.get(name, 0) < number
        ]:
            self._look_at(behind)
            await self._outbox.committed()
        await self._outbox.committed()

    async def take_a_turn(self) -> None:
        room = _ANNOUNCED_ROWS_A_TURN
        for _ in range(len(self._announced)):
            after, page = self._announced.popleft()
            if after == self._read_through.get(page.underlying) and len(page.rows) <= room:
                room -= len(page.rows)
                await self._take(page)
            elif page.rows and page.through > self._read_through.get(page.underlying, 0):
                self._due[page.underlying] = None
        if due := [*islice(self._due, _CLASSES_A_TURN)]:
            for name in due:
                del self._due[name]
            wanted = {name: self._read_through.get(name) for name in due if self._lines.by_id}
            for page in await self._store.journal(wanted, self._marks()):
                await self._take(page)
        if self._due:
            self._outbox.has_work.set()

    def _hear(self, commit: announcements.Announced) -> None:
        rows = commit.rows_with(self._marks())
        if any(_NEW_CLASS_STATE in row.events for row in rows):
            self._classes.forget(commit.underlying)  # at once, since the next order may be for a new day
        self._announced.append((commit.after, Page(commit.underlying, commit.through, False, rows)))
        if rows:
            self._outbox.has_work.set()

    def _look_at(self, underlyings: Iterable[str]) -> None:
        self._due.update(dict.fromkeys(underlyings))
        self._outbox.has_work.set()

    async def _take(self, page: Page) -> None:
        name = page.underlying
        for row in page.rows:
            await self._report(name, row)
        self._read_through[name] = page.through
        if page.rows or page.through - self._saved_through.get(name, 0) >= _ROWS_BETWEEN_SAVES:
            self._saved_through[name] = page.through
            self._outbox.keep_bookmark(name, page.through)
        if page.has_more:
            self._due[name] = None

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

    def _marks(self) -> list[str]:
        return [_NEW_CLASS_STATE, *concerns.marks(self._lines.drop_copies)]


def every_class() -> list[str]:
    known = directory.in_memory(inf)
    return [*known.classes] if known else []
