"""What the service keeps of each connection, whether or not anyone is logged on to it."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from msgspec import Struct

from fbms.connections.models import Connection, Kind
from fbms.fix.orders import Order
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading import directory
from fbms.web.threads import STATUS_READER, in_thread

_REST_SECONDS = 0.05


class Numbers(Struct):
    """A row of `Sequence`."""

    connection_id: int
    run: int = 1
    day: date | None = None
    next_in: int = 1
    next_out: int = 1
    peer: str = ""
    since: int = 0
    note: str = ""


class Socket(Protocol):
    @property
    def takes_reports(self) -> bool: ...

    def write(self, data: bytes) -> None: ...


@dataclass(eq=False)
class Line:
    """`orders` are the open ones, by key. `logon` is the run and number with which its session began."""

    connection: Connection
    actor: Actor
    numbers: Numbers
    orders: dict[str, Order] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)  # by the client's present ids
    has_waiting: bool = False
    socket: Socket | None = None
    logon: tuple[int, int] | None = None
    in_use: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def is_drop_copy(self) -> bool:
        return self.connection.kind == Kind.DROP_COPY

    @property
    def takes_reports(self) -> bool:
        return self.socket is not None and self.socket.takes_reports

    def forget_name(self, order: Order) -> None:
        if self.keys.get(order.name) == order.key:
            del self.keys[order.name]

    def abandoned(self) -> list[Order]:
        """The orders of a session that has ended, if they were to go with it."""
        return [
            order
            for order in (self.orders.values() if self.connection.cancel_on_disconnect else ())
            if order.came_in and not order.cancelling and (not self.logon or order.came_in < self.logon)
        ]


class Lines:
    """Admins' changes are seen within a second, and before any logon."""

    def __init__(self) -> None:
        self.by_id: dict[int, Line] = {}
        self.by_sender: dict[str, Line] = {}
        self.drop_copies: dict[str, list[Line]] = {}  # by firm
        self._wanted = asyncio.Event()
        self._next_reading = asyncio.Event()

    def __iter__(self) -> Iterator[Line]:
        return iter([*self.by_id.values()])

    async def read(self) -> None:
        this_reading, self._next_reading = self._next_reading, asyncio.Event()
        known, self.by_id, self.drop_copies = await self._read_keeping(), {}, {}
        for line in known:
            self.by_id[line.connection.pk] = line
            if line.is_drop_copy:
                self.drop_copies.setdefault(line.actor.firm, []).append(line)
        self.by_sender = {line.actor.name: line for line in known}
        this_reading.set()

    async def keep_reading(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._wanted.wait(), directory.FRESH_SECONDS)
            self._wanted.clear()
            await self.read()
            await asyncio.sleep(_REST_SECONDS)  # so that a flood of logons is not a flood of queries

    async def read_again(self) -> None:
        self._wanted.set()
        await self._next_reading.wait()

    async def _read_keeping(self) -> list[Line]:
        lines = []
        for connection, actor in await in_thread(STATUS_READER, _read_connections):
            line = self.by_id.get(connection.pk) or Line(connection, actor, Numbers(connection.pk))
            line.connection, line.actor = connection, actor
            lines.append(line)
        return lines


def _read_connections() -> list[tuple[Connection, Actor]]:
    """A connection trades where its firm's brokers do. A client, like a clerk, can only write tickets."""
    crowds: dict[str, frozenset[int]] = {}
    for actor in directory.read().actors.values():
        if actor.role == Role.BROKER:
            crowds[actor.firm] = crowds.get(actor.firm, frozenset()) | actor.crowds
    found = []
    for each in Connection.objects.select_related("firm", "client"):
        role, firm = Role.CLERK if each.client else Role.BROKER, each.firm.code
        found.append((each, Actor(each.sender, role, firm, crowds.get(firm, frozenset()))))
    return found
