"""All that is to be said or remembered. It is committed in turns, and nothing is sent before its commit."""

import asyncio
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

from django.db.models import Model
from msgspec.structs import asdict

from fbms.common import clock
from fbms.connections import models
from fbms.fix import wire
from fbms.fix.lines import Line, Lines, Socket
from fbms.fix.orders import Order
from fbms.fix.reports import Report
from fbms.fix.store import ROWS_AT_ONCE, Row, Store
from fbms.fix.tags import Kind, Tag

_MOMENT_SECONDS = 0.005
_NOT_KEPT = (Kind.HEARTBEAT, Kind.TEST_REQUEST)


@dataclass
class _Turn:
    messages: list[Row] = field(default_factory=list)
    waiting: list[Row] = field(default_factory=list)
    released: list[int] = field(default_factory=list)
    orders: dict[tuple[Line, str], Order] = field(default_factory=dict)
    aliases: dict[Hashable, Row] = field(default_factory=dict)
    bookmarks: dict[str, int] = field(default_factory=dict)
    lines: set[Line] = field(default_factory=set)
    writes: dict[Socket, list[str]] = field(default_factory=lambda: defaultdict(list))
    done: asyncio.Event = field(default_factory=asyncio.Event)

    def tables(self) -> dict[type[Model], list[Row]]:
        return {
            models.Message: self.messages,
            models.Waiting: self.waiting,
            models.Sequence: [asdict(line.numbers) for line in self.lines],
            models.Alias: [*self.aliases.values()],
            models.Bookmark: [
                {"underlying": name, "number": number} for name, number in self.bookmarks.items()
            ],
            models.Told: [
                {"connection_id": line.connection.pk, "key": key, "live": not order.ended, "state": order}
                for (line, key), order in self.orders.items()
            ],
        }


class Outbox:
    """If a commit fails, the service forgets everything and starts again from the database."""

    def __init__(self, store: Store) -> None:
        self._store, self._turn = store, _Turn()
        self.has_work = asyncio.Event()

    def report(self, line: Line, report: Report) -> None:
        """It waits without a number if its line is away or behind, so a slow reader costs no memory."""
        if line.takes_reports and not line.has_waiting:
            self.send(line, report)
        else:
            line.has_waiting = True
            self._turn.waiting.append({"connection_id": line.connection.pk} | report._asdict())
            self.has_work.set()

    def send(self, line: Line, report: Report) -> None:
        assert line.socket
        number, now = line.numbers.next_out, clock.now()
        text = wire.frame(report.kind, models.OUR_COMP_ID, line.connection.comp_id, number, now, report.body)
        line.numbers.next_out += 1
        self._turn.writes[line.socket].append(text)
        self.has_work.set()
        self._keep_message(line, True, number, now, report.kind, report.key, text)

    def received(self, line: Line, message: wire.Message, at: int, key: str = "") -> None:
        number = int(message[Tag.MsgSeqNum])
        self._keep_message(line, False, number, at, message.kind.replace("\x00", ""), key, message.masked())

    def keep_numbers(self, line: Line) -> None:
        """After a moment, so that a report which is about to come does not wait behind them."""
        if not self._turn.lines:
            asyncio.get_running_loop().call_later(_MOMENT_SECONDS, self._commit_if_unsaved, self._turn)
        self._turn.lines.add(line)

    def keep_order(self, line: Line, order: Order) -> None:
        self._turn.orders[line, order.key] = order
        if not order.ended:
            line.orders[order.key] = order
        elif line.orders.pop(order.key, None):
            line.forget_name(order)

    def keep_name(self, line: Line, order: Order, name: str) -> None:
        line.forget_name(order)
        order.name, line.keys[name] = name, order.key
        self._turn.aliases[line, name] = {"connection_id": line.connection.pk, "name": name, "key": order.key}

    def keep_bookmark(self, underlying: str, number: int) -> None:
        self._turn.bookmarks[underlying] = number

    async def find_order(self, line: Line, key: str) -> Order | None:
        """Open or not."""
        known = line.orders.get(key) or self._turn.orders.get((line, key))
        return known or await self._store.order(line.connection.pk, key)

    async def committed(self) -> None:
        """Until all that has been put in so far is committed and written to its sockets."""
        self.has_work.set()
        await self._turn.done.wait()

    async def release_waiting(self, lines: Lines) -> None:
        for line in lines:
            if line.has_waiting and line.takes_reports:
                page = await self._store.waiting(line.connection.pk)
                if not line.takes_reports:
                    continue
                for report in page.values():
                    self.send(line, report)
                self._turn.released += page
                unsaved = any(row["connection_id"] == line.connection.pk for row in self._turn.waiting)
                line.has_waiting = unsaved or len(page) == ROWS_AT_ONCE
                self.has_work.set()

    async def commit(self) -> None:
        turn, self._turn = self._turn, _Turn()
        tables = turn.tables()
        if any(tables.values()):
            await self._store.commit(tables, turn.released)
        for socket, texts in turn.writes.items():
            socket.write("".join(texts).encode("latin-1"))
        turn.done.set()

    def _commit_if_unsaved(self, turn: _Turn) -> None:
        if turn is self._turn:
            self.has_work.set()

    def _keep_message(
        self, line: Line, outgoing: bool, number: int, at: int, kind: str, key: str, text: str
    ) -> None:
        if kind not in _NOT_KEPT:
            place = {"connection_id": line.connection.pk, "outgoing": outgoing, "run": line.numbers.run}
            self._turn.messages.append(
                place | {"number": number, "at": at, "kind": kind, "key": key, "text": text}
            )
        self.keep_numbers(line)
