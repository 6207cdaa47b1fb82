"""One session's requests: posted as they come, and seen through in order.

A message counts as received only once its request is in the journal or its refusal is committed. After any
failure the client is therefore asked for it again, and the journal makes that harmless.
"""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from fbms.common import clock, limits
from fbms.fix import reports, requests
from fbms.fix.hub import Hub
from fbms.fix.ids import message_id, request_id
from fbms.fix.lines import Line
from fbms.fix.orders import Order
from fbms.fix.reports import Report
from fbms.fix.requests import TAG_OF, Refused, Terms
from fbms.fix.session import rejection
from fbms.fix.tags import OF_THE_SESSION, Kind, Tag
from fbms.fix.wire import Flawed, Message, write
from fbms.trading.errors import BadRequest, Forbidden, NotTaken, TooMany
from fbms.trading.gateway import Submission
from fbms.trading.ids import own_id, qualify

_ENTRIES = (Kind.NEW_ORDER, Kind.NEW_MULTILEG)
_CHANGES = (Kind.CANCEL, Kind.REPLACE, Kind.REPLACE_MULTILEG)
# Two sides that rejected each other's rejects would never stop.
_NO_REQUESTS = OF_THE_SESSION | {Kind.REJECT, Kind.BUSINESS_REJECT}
_DAYS_A_RESEND_MAY_COME_LATER = 14
# Short, so that an order which Redis has lost is sent again before it is too old.
_PATIENCE_SECONDS = 1
_RETRY_SECONDS = 0.1


@dataclass
class _Request:
    """It has a `command` for the floor, or our own `answer`, or neither. `next_in` is the number after it."""

    message: Message | None
    next_in: int
    at: int
    steady: int
    key: str = ""
    order: Order | None = None  # the one that it changes
    command: Terms | None = None
    submission: Submission | None = None
    answer: Report | None = None
    is_status: bool = False  # told at once, so that no later report overtakes it


class Desk:
    def __init__(self, hub: Hub, line: Line) -> None:
        self._hub, self._line = hub, line
        self._unsettled: asyncio.Queue[_Request] = asyncio.Queue(limits.REQUESTS_IN_FLIGHT_PER_SOCKET)
        self._answered_through: dict[str, int] = {}
        self._unanswered_at = 0  # what was posted before then may have been lost too

    async def take(self, message: Message | None, next_in: int) -> None:
        request = _Request(message, next_in, clock.now(), clock.steady())
        if message and message.kind not in _NO_REQUESTS:
            try:
                await self._begin(request, message)
            except Flawed as error:
                request.answer = Report(Kind.REJECT, write(rejection(message, error)), request.key)
            except Refused as refused:
                request.answer = self._refusal(request, message, refused)
        if request.is_status:
            self._finish(request)
        else:
            await self._unsettled.put(request)

    async def settle(self) -> None:
        """Never returns."""
        while True:
            request = await self._unsettled.get()
            if request.message and request.command and not request.answer:
                try:
                    await self._see_through(request, request.command)
                except Refused as refused:
                    request.answer = self._refusal(request, request.message, refused)
            self._finish(request)
            self._unsettled.task_done()

    async def settled(self) -> None:
        """Until every request so far has been reported on."""
        await self._unsettled.join()
        await self._hub.follower.reported(self._answered_through)

    def _finish(self, request: _Request) -> None:
        """Our answer and the number are committed together, so that a resend is not answered twice."""
        outbox, line = self._hub.outbox, self._line
        if request.message and request.message.kind != Kind.LOGON:  # that is kept before its answer
            outbox.received(line, request.message, request.at, request.key)
        if request.answer:
            outbox.report(line, request.answer)
        line.numbers.next_in = request.next_in
        outbox.keep_numbers(line)

    async def _begin(self, request: _Request, message: Message) -> None:
        if self._line.is_drop_copy:
            request.answer = reports.type_refused(message, "A drop copy takes no requests.")
        elif message.kind not in (*_ENTRIES, *_CHANGES, Kind.STATUS):
            request.answer = reports.type_refused(message, "We take D, AB, G, AC, F and H.")
        else:
            requests.check_shape(message)
            if message.kind == Kind.STATUS:
                await self.settled()
                self._tell_status(request, message, await self._find(message, Tag.ClOrdID))
            else:
                await self._send(request, message)

    async def _send(self, request: _Request, message: Message) -> None:
        line, name = self._line, message[Tag.ClOrdID]
        command = await (self._entry(message) if message.kind in _ENTRIES else self._change(request, message))
        day = (await self._hub.classes.facts(command["underlying"])).day
        own = request_id(line.connection.comp_id, day, name)
        if day and message.says_yes(Tag.PossDupFlag):
            own = await self._id_on_an_earlier_day(message, day) or own
        line.keys.pop(name, None)  # an earlier day's order may be about to lose this name
        ids = {"request_id": own, "client_order_id": name, "message_id": self._message_id(message)}
        command = {"id": own} | command | ids
        request.key = qualify(line.actor.firm, command["id"])
        if message.says_yes(Tag.PossDupFlag) or message.says_yes(Tag.PossResend):
            await self._unsettled.join()
            if await self._is_journalled(command):
                await self.settled()
                order = await self._hub.outbox.find_order(line, request.key)
                if order and not message.says_yes(Tag.PossDupFlag):
                    self._tell_status(request, message, order)
                return
        request.command = command
        with suppress(NotTaken, TooMany):
            request.submission = await self._post(request, command)

    async def _id_on_an_earlier_day(self, resent: Message, today: date) -> str | None:
        """The day may have changed since it was first sent, and its id would then make a second order."""
        line, name = self._line, resent[Tag.ClOrdID]
        days = (today - timedelta(back + 1) for back in range(_DAYS_A_RESEND_MAY_COME_LATER))
        keys = [qualify(line.actor.firm, request_id(line.connection.comp_id, day, name)) for day in days]
        key = await self._hub.store.request_in(self._message_id(resent), keys)
        return key and own_id(key)

    async def _entry(self, message: Message) -> Terms:
        instrument = requests.instrument_of(message)
        symbol = instrument.get("symbol") or instrument["legs"][0]["symbol"]
        if not (underlying := await self._hub.classes.holding(symbol)):
            raise Refused("unknown_symbol", f"{symbol[:32]} is not listed.")
        if "legs" in instrument:
            roots = (await self._hub.classes.facts(underlying)).roots
            instrument["legs"] = requests.in_lots(instrument["legs"], roots)
        return requests.new_entry(message, instrument, self._line.connection) | {"underlying": underlying}

    async def _change(self, request: _Request, message: Message) -> Terms:
        order = request.order = await self._find(message, Tag.OrigClOrdID)
        request.key = order.key
        terms = {"type": "cancel"} if message.kind == Kind.CANCEL else requests.replacement(message, order)
        return terms | {"id": own_id(order.key), "underlying": order.underlying}

    async def _find(self, message: Message, named_in: Tag) -> Order:
        """By our id if it gives that, since its own may have been used again on a later day."""
        hub, line = self._hub, self._line
        if Tag.OrderID in message:
            key = qualify(line.actor.firm, message[Tag.OrderID])
            if order := await hub.outbox.find_order(line, key):
                return order
        if (name := message.required(named_in)) not in line.keys:
            await self.settled()
        named = line.keys.get(name) or await hub.store.key_named(line.connection.pk, name)
        if not (named and (order := await hub.outbox.find_order(line, named))):
            raise Refused("unknown_order", "This connection has no order with that id.")
        return order

    def _tell_status(self, request: _Request, message: Message, order: Order) -> None:
        """All earlier requests must have settled."""
        request.key, request.is_status = order.key, True
        status = (self._exec_id(message), clock.now(), order.status())
        request.answer = reports.of_the_order(order, *status, kind=reports.STATUS)

    async def _see_through(self, request: _Request, command: Terms) -> None:
        """A request with no answer may have been taken, so it is sent again until a lane says which."""
        first = submission = request.submission if request.steady > self._unanswered_at else None
        while True:
            try:
                submission = submission or await self._post(request, command)
                await self._hub.gateway.wait_for(submission)
                self._expect(submission.numbers())
                return
            except (NotTaken, TooMany) as error:
                is_old = clock.steady() - request.steady > limits.TOO_OLD_SECONDS * clock.SECOND
                if submission and submission.turned_away and (submission is first or is_old):
                    if submission is not first and await self._is_journalled(command):
                        return
                    raise Refused("not_taken", str(error)) from None
            submission = None
            await asyncio.sleep(_RETRY_SECONDS)
            self._unanswered_at = clock.steady()

    async def _is_journalled(self, command: Terms) -> bool:
        place = await self._hub.store.place_of(qualify(self._line.actor.firm, command["request_id"]))
        self._expect(place)
        return bool(place)

    def _expect(self, numbers: dict[str, int]) -> None:
        for underlying, number in numbers.items():
            self._answered_through[underlying] = max(number, self._answered_through.get(underlying, 0))

    async def _post(self, request: _Request, command: Terms) -> Submission:
        try:
            submission = await self._hub.gateway.post(
                command, self._line.actor, clock.steady() - request.steady
            )
        except Forbidden as error:
            raise Refused("not_allowed", str(error)) from None
        except BadRequest as error:
            [(field, [problem])] = error.body.items()
            tag = TAG_OF.get(field.partition("[")[0])
            raise Refused("malformed", f"Tag {tag} ({tag.name}): {problem}" if tag else problem) from None
        submission.wait_longer(_PATIENCE_SECONDS - limits.ANSWER_SECONDS)
        return submission

    def _refusal(self, request: _Request, message: Message, why: Refused) -> Report:
        if message.kind in _CHANGES:
            names = (message[Tag.ClOrdID], message.get(Tag.OrigClOrdID, ""))
            return reports.change_refused(
                request.order, *names, message.kind == Kind.CANCEL, why.reason, why.message
            )
        refusal = reports.message_refused(
            message, self._exec_id(message), clock.now(), why.reason, why.message
        )
        return refusal._replace(key=request.key)

    def _message_id(self, message: Message) -> str:
        return message_id(self._line.numbers.run, int(message[Tag.MsgSeqNum]))

    def _exec_id(self, message: Message) -> str:
        """For a report that comes from no journal row."""
        return f"{self._line.connection.pk}.{self._message_id(message)}"
