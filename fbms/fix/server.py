"""Accepts sockets while this service holds the lock. Any fault of the database starts it afresh."""

import asyncio
import logging
import signal
import socket
import ssl
from contextlib import suppress

import uvloop

from fbms.common import limits
from fbms.fix import logon, wire
from fbms.fix.hub import Hub
from fbms.fix.link import FINISH_SECONDS, Link
from fbms.fix.store import DATABASE_FAULTS, Store
from fbms.fix.stream import Stream

logger = logging.getLogger(__name__)
_RETRY_SECONDS = 0.5
_KERNEL_BUFFER_BYTES = 128 << 10
# The socket of a session that has just ended may not have been seen to close.
_TAKE_OVER_SECONDS = FINISH_SECONDS + 0.5


def run(listener: socket.socket, tls: ssl.SSLContext | None) -> None:
    """Until SIGTERM or SIGINT."""
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER_BYTES)
    with suppress(asyncio.CancelledError):
        uvloop.run(_run(listener, tls))


async def _run(listener: socket.socket, tls: ssl.SSLContext | None) -> None:
    task = asyncio.current_task()
    assert task
    for each in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(each, task.cancel)
    while True:
        try:
            await _serve(listener, tls)
        except DATABASE_FAULTS as error:
            logger.warning("FIX sessions are closed until the database answers: %r", error)
        await asyncio.sleep(_RETRY_SECONDS)


async def _serve(listener: socket.socket, tls: ssl.SSLContext | None) -> None:
    store = await Store.connect()
    try:
        await store.take_the_lock()
        await Server(await Hub.open(store)).serve(listener, tls)
    finally:
        await store.close()


class Server:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._strangers: dict[Stream, None] = {}  # oldest first
        self._visits: set[asyncio.Task[None]] = set()
        self._links: set[Link] = set()

    async def serve(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        work = [*map(asyncio.create_task, [*self._hub.chores(), self._accept(listener, tls)])]
        try:
            done, _ = await asyncio.wait(work, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        except asyncio.CancelledError:
            work[-1].cancel()
            for link in self._links:
                link.must_leave = "The service is stopping."
            if self._links:
                await asyncio.wait(self._visits, timeout=FINISH_SECONDS + 1)
            raise
        finally:
            for task in (ending := [*work, *self._visits]):
                task.cancel()
            await asyncio.gather(*ending, return_exceptions=True)

    async def _accept(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        """Until then sockets wait in the listener's queue: a resend must find what its order already did."""
        await self._hub.caught_up()
        server = await asyncio.start_server(
            self._greet,
            sock=listener.dup(),
            backlog=1024,
            ssl=tls,
            ssl_handshake_timeout=limits.FIX_LOGON_SECONDS if tls else None,
        )
        try:
            await asyncio.Event().wait()
        finally:
            server.close()

    def _greet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._strangers) >= limits.FIX_SOCKETS_BEFORE_LOGON:
            del self._strangers[oldest := next(iter(self._strangers))]
            oldest.abort()
        self._strangers[stream := Stream(reader, writer)] = None
        self._visits.add(visit := asyncio.create_task(self._visit(stream)))
        visit.add_done_callback(self._visits.discard)

    async def _visit(self, stream: Stream) -> None:
        try:
            with suppress(OSError, wire.TooLong):
                await self._admit(stream)
            await stream.close()
        except Exception:
            logger.exception("Dropped the FIX socket of %s", stream.peer)
        finally:
            self._strangers.pop(stream, None)
            stream.abort()

    async def _admit(self, stream: Stream) -> None:
        async with asyncio.timeout(limits.FIX_LOGON_SECONDS):
            first = await anext(stream.messages, None)
        if not (first and (line := await logon.line_for(self._hub, first, stream))):
            return None
        try:
            await asyncio.wait_for(line.in_use.acquire(), _TAKE_OVER_SECONDS)
        except TimeoutError:
            return logon.note_refusal(self._hub, line, stream, "it already has a session")
        self._strangers.pop(stream, None)
        self._links.add(link := Link(self._hub, line, stream))
        try:
            await link.run(first)
        finally:
            self._links.remove(link)
            line.in_use.release()
