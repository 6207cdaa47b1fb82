"""One session on one socket, from its logon to its logout."""

import asyncio
from contextlib import suppress

from fbms.common import clock, limits
from fbms.connections.models import OUR_COMP_ID
from fbms.fix import logon, wire
from fbms.fix.desk import Desk
from fbms.fix.hub import Hub
from fbms.fix.lines import Line
from fbms.fix.reports import Report
from fbms.fix.resending import pages_to_resend
from fbms.fix.session import Ended, Session, number_of, rejection
from fbms.fix.stream import Stream
from fbms.fix.tags import Kind, Tag

_TICK_SECONDS = 0.1
_RESENT_FOR_ONE_READ = 4
# How long an ending session waits for its requests' answers. The rest are asked for again at the next logon.
FINISH_SECONDS = 2
_CLOSED = "The socket closed without a Logout."


class Link:
    def __init__(self, hub: Hub, line: Line, stream: Stream) -> None:
        self._hub, self._line, self._stream = hub, line, stream
        self._desk = Desk(hub, line)
        self._password = line.connection.password_digest
        self._is_open = self._is_resending = False
        self._session: Session | None = None
        self.must_leave = ""

    @property
    def takes_reports(self) -> bool:
        return self._is_open and not self._is_resending and self._stream.takes_more

    def write(self, data: bytes) -> None:
        if self._session:
            self._session.spoke_at = clock.steady()
        self._stream.write(data)

    async def run(self, first: wire.Message) -> None:
        hub, line = self._hub, self._line
        line.socket, settling = self, asyncio.create_task(self._desk.settle())
        why = _CLOSED
        try:
            why, last_words = await self._converse(first, settling)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._desk.settled(), FINISH_SECONDS)
            if last_words is not None:
                self._say(Kind.LOGOUT, [(Tag.Text, last_words)])
        finally:
            settling.cancel()
            line.socket = None
            hub.note_gone(line, why)
        await hub.outbox.committed()

    async def _converse(self, first: wire.Message, settling: asyncio.Task[None]) -> tuple[str, str | None]:
        """Gives why it ended, and the text of our Logout if there is anyone to hear it."""
        tasks = [asyncio.create_task(self._read(first)), asyncio.create_task(self._watch())]
        try:
            done, _ = await asyncio.wait([*tasks, settling], return_when=asyncio.FIRST_COMPLETED)
            return ("It logged out.", "") if True in [each.result() for each in done] else (_CLOSED, None)
        except Ended as error:
            return f"We logged it out: {error}", str(error)
        except OSError:
            return _CLOSED, None
        finally:
            for task in tasks:
                task.cancel()

    async def _read(self, first: wire.Message) -> bool:
        """True if the other side logs out."""
        await self._log_on(first)
        try:
            async for message in self._stream.messages:
                if message.kind == Kind.LOGON and message.says_yes(Tag.ResetSeqNumFlag):
                    await self._desk.settled()
                    await self._log_on(message)
                elif await self._take(message):
                    return True
        except wire.TooLong:
            raise Ended(f"A message may have at most {limits.FIX_MESSAGE_BYTES:,} bytes.") from None
        return False

    async def _log_on(self, message: wire.Message) -> None:
        line, numbers = self._line, self._line.numbers
        heartbeat = logon.heartbeat_of(message)
        await logon.settle_numbers(self._hub, line, message)
        comp_ids = (line.connection.comp_id, OUR_COMP_ID)
        self._session = Session(*comp_ids, numbers.next_in, heartbeat, clock.steady(), self._say)
        line.logon = line.logon or (numbers.run, number_of(message))
        numbers.peer, numbers.since, numbers.note = self._stream.peer, clock.now(), ""
        reset = "Y" if message.says_yes(Tag.ResetSeqNumFlag) else None
        terms = [
            (Tag.EncryptMethod, 0),
            (Tag.HeartBtInt, heartbeat // clock.SECOND),
            (Tag.ResetSeqNumFlag, reset),
        ]
        self._hub.outbox.received(line, message, clock.now())
        self._say(Kind.LOGON, terms)
        self._is_open = True
        await self._take(message)

    async def _take(self, received: wire.Message) -> bool:
        assert self._session
        for message in self._session.receive(received, clock.now(), clock.steady()):
            if message and message.kind == Kind.RESEND_REQUEST:
                await self._resend(message)
            await self._desk.take(message, self._session.expected)
            if message and message.kind == Kind.LOGOUT:
                return True
        return False

    async def _resend(self, request: wire.Message) -> None:
        self._is_resending = True
        try:
            async for page in pages_to_resend(self._hub, self._line, request):
                self._stream.write("".join(page).encode("latin-1"))
                await self._stream.drain()
                await self._stream.spend(len(page) / _RESENT_FOR_ONE_READ)
        except wire.Flawed as error:
            self._say(Kind.REJECT, rejection(request, error))
        finally:
            self._is_resending = False

    async def _watch(self) -> None:
        """Returns if the socket is lost while nobody is reading it."""
        line, stream = self._line, self._stream
        while not stream.is_lost:
            await asyncio.sleep(_TICK_SECONDS)
            if self.must_leave:
                raise Ended(self.must_leave)
            if not line.connection.is_active or line.connection.password_digest != self._password:
                raise Ended("An admin has turned this connection off, or changed its password.")
            if self._session:
                if not stream.is_waiting:
                    self._session.heard_at = clock.steady()
                self._session.tick(clock.steady())
            if line.has_waiting and self.takes_reports:
                self._hub.outbox.has_work.set()

    def _say(self, kind: Kind, fields: wire.Fields) -> None:
        if self._session:
            self._session.spoke_at = clock.steady()
        self._hub.outbox.send(self._line, Report(kind, wire.write(fields)))
