"""One socket. It never waits for an answer or a query itself, so that its market data keeps flowing."""

import asyncio
import logging
import random
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

import redis
from channels.generic.websocket import AsyncWebsocketConsumer
from django import db

from fbms.common import limits
from fbms.engine.codec import encode
from fbms.feed.snapshot import take_books, take_snapshot
from fbms.feed.subscription import Commit, Subscription
from fbms.feed.unanswered_routes import OFFER_SECONDS, UnansweredRoutes
from fbms.members.roles import Role
from fbms.terminal.live import messages
from fbms.terminal.live.floor_status import FloorStatus
from fbms.terminal.live.guard import QuoteGuard
from fbms.terminal.live.hub import hub
from fbms.terminal.live.identity import identify
from fbms.trading import directory
from fbms.trading.errors import BadRequest, Forbidden, GatewayError, NotTaken, TooMany
from fbms.trading.gateway import Submission
from fbms.web.threads import READERS, in_thread

logger = logging.getLogger(__name__)

OUR_FAULT = 1011
SIGNED_OUT = 4401
FELL_SILENT = 4408
RIGHTS_CHANGED = 4409
# How long others' news may wait to be merged. The spread keeps many sockets from being served at once.
_MERGE_SECONDS = (0.1, 0.2)


class TerminalConsumer(AsyncWebsocketConsumer):
    channel_layer_alias = "none"  # the hub listens for all sockets

    def __init__(self) -> None:
        super().__init__()
        self._subscriptions: dict[str, Subscription] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._wake = asyncio.Event()
        self._merge_timer: asyncio.TimerHandle | None = None
        self._status: FloorStatus | None = None
        self._classes_told: tuple[object, list[str] | None] = (None, None)
        self.guard = QuoteGuard()

    async def dispatch(self, message: Any) -> None:
        # Channels would first visit its database thread, for every message.
        await getattr(self, message["type"].replace(".", "_"))(message)

    async def connect(self) -> None:
        try:
            identity = await in_thread(READERS, identify, self.scope)
            self._known = await in_thread(READERS, directory.current)
        except db.Error:
            identity = None
        if identity is None or hub().count_sockets(identity.actor.name) >= limits.SOCKETS_PER_USER:
            await self.close()
            return
        self.actor, self.credential, self._login = identity
        hub().sockets.add(self)
        await self.accept()
        who = {"user": self.actor.name, "role": self.actor.role, "firm": self.actor.firm}
        await self._say({"type": "hello", **who, **self._news_of_classes()})
        self._later(None, self._push())
        if self.actor.role == Role.ROUTER:
            self._later(None, self._offer_routes())

    async def disconnect(self, code: int) -> None:
        hub().sockets.discard(self)
        for task in self._tasks:
            task.cancel()
        await self.guard.trip()
        for underlying in [*self._subscriptions]:
            await self._unsubscribe(underlying)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        if self not in hub().sockets:
            return
        self.guard.heard = True
        try:
            message = messages.decode_message(text_data or bytes_data or b"")
        except (ValueError, RecursionError) as error:
            await self._refuse(None, BadRequest({"message": [f"{error}."]}))
            return
        await self._guarded(message.ref, self._take(message))

    def on_commit(self, commit: Commit) -> None:
        if subscription := self._subscriptions.get(commit.underlying):
            subscription.add(commit)
            if self.actor.firm in commit.urgent_for or self.actor.role in commit.urgent_for:
                self._wake.set()
            elif self._merge_timer is None:
                delay = random.uniform(*_MERGE_SECONDS)
                self._merge_timer = asyncio.get_running_loop().call_later(delay, self._wake.set)

    def on_status(self, status: FloorStatus) -> None:
        self._adopt(status.known or self._known)
        if self.credential in status.lapsed_credentials:
            self._end(SIGNED_OUT)
        elif self.guard.lease and self.guard.lease.pk in status.lapsed_leases:
            self._end(FELL_SILENT)
        else:
            for underlying in self._subscriptions.keys() & status.heads.keys():
                self._subscriptions[underlying].check_against(status.heads[underlying])
            self._status = status
            self._wake.set()

    def _adopt(self, known: directory.Directory) -> None:
        """Go by a newer directory, and end if it has taken away what the socket rests on."""
        if known.read_at <= self._known.read_at:
            return
        self._known, name = known, self.actor.name
        if name not in known.actors:
            self._end(SIGNED_OUT)
        elif known.actors[name] != self.actor or not all(map(self._may_follow, self._subscriptions)):
            self._end(RIGHTS_CHANGED)
        elif self._login not in (None, known.logins.get(name)):
            self._end(SIGNED_OUT)

    async def _take(self, message: messages.Message) -> None:
        if len(self._tasks) > limits.REQUESTS_IN_FLIGHT_PER_SOCKET:
            raise TooMany(f"Keep at most {limits.REQUESTS_IN_FLIGHT_PER_SOCKET} requests unanswered.")
        match message:
            case messages.Commands():
                self._adopt(directory.in_memory() or await in_thread(READERS, directory.current))
                if self not in hub().sockets:
                    return
                submission = await hub().gateway.post(message.commands, self.actor)
                self._later(message.ref, self._answer(message, submission))
            case messages.Subscribe():
                self._later(message.ref, self._send_snapshot(message, await self._subscribe(message)))
            case messages.Watch():
                if message.underlying not in self._subscriptions:
                    raise BadRequest({"underlying": [f"Subscribe to {message.underlying} first."]})
                self._subscriptions[message.underlying].watch(message.interest)
                self._later(message.ref, self._send_books(message))
            case messages.Unsubscribe():
                await self._unsubscribe(message.underlying)
            case messages.PullOnDisconnect():
                self._later(message.ref, self._set_guard(message))

    async def _answer(self, message: messages.Commands, submission: Submission) -> None:
        await self._say(
            {"type": "answer", "ref": message.ref, "events": await hub().gateway.answer(submission)}
        )

    async def _subscribe(self, message: messages.Subscribe) -> Subscription:
        if message.underlying not in self._known.classes:
            self._adopt(await in_thread(READERS, directory.read))
        if not self._may_follow(message.underlying):
            raise Forbidden(f"{message.underlying} is not traded in your crowd.")
        if len(self._subscriptions.keys() - {message.underlying}) >= limits.CLASSES_PER_SOCKET:
            raise TooMany(f"Follow at most {limits.CLASSES_PER_SOCKET} classes on one socket.")
        # Listen first and read second, so that no commit falls between the two.
        await hub().listener.join(message.underlying, self.on_commit)
        subscription = self._subscriptions[message.underlying] = Subscription(message.interest, self.actor)
        return subscription

    async def _unsubscribe(self, underlying: str) -> None:
        self._subscriptions.pop(underlying, None)
        with suppress(redis.RedisError, OSError):
            await hub().listener.leave(underlying, self.on_commit)

    async def _send_snapshot(self, message: messages.Subscribe, subscription: Subscription) -> None:
        snapshot, head = await in_thread(READERS, take_snapshot, message.interest, self.actor)
        if self._subscriptions.get(message.underlying) is subscription:
            await self._say({**snapshot, "ref": message.ref})
            subscription.start_at(head)
            self._wake.set()

    async def _send_books(self, message: messages.Watch) -> None:
        await self._say(
            {**await in_thread(READERS, take_books, message.interest, self.actor), "ref": message.ref}
        )

    async def _set_guard(self, message: messages.PullOnDisconnect) -> None:
        await self.guard.set(message, self.actor)
        await self._say({"type": "answer", "ref": message.ref, "events": []})

    async def _offer_routes(self) -> None:
        routes = UnansweredRoutes(self.actor)
        while True:
            await asyncio.sleep(OFFER_SECONDS)
            with suppress(db.Error):
                for offer in await in_thread(READERS, routes.due, [*self._subscriptions]):
                    await self._say(offer)

    async def _push(self) -> None:
        """While a slow reader holds this up, what is waiting for it merges."""
        while await self._wake.wait():
            self._wake.clear()
            if self._merge_timer:
                self._merge_timer.cancel()
                self._merge_timer = None
            status, self._status = self._status, None
            for subscription in [*self._subscriptions.values()]:
                update = await subscription.next_update()
                if update and self._subscriptions.get(subscription.underlying) is subscription:
                    await self._say(update)
            if status:
                await self._say(
                    status.heartbeat(self.actor.firm, self._subscriptions) | self._news_of_classes()
                )

    def _news_of_classes(self) -> dict[str, list[str]]:
        """The user's `classes`, if they are not as the socket was last told."""
        listings, told = self._classes_told
        if listings is self._known.classes:
            return {}
        classes = self._known.classes_of(self.actor)
        self._classes_told = (self._known.classes, classes)
        return {} if classes == told else {"classes": classes}

    def _may_follow(self, underlying: str) -> bool:
        listing = self._known.classes.get(underlying)
        return listing is not None and listing.admits(self.actor)

    def _end(self, code: int) -> None:
        if self in hub().sockets:
            hub().sockets.discard(self)
            self._start(self.guard.trip())  # a dead peer may take long to close
            self._start(self.close(code))

    def _later(self, ref: object, work: Coroutine[Any, Any, None]) -> None:
        self._start(self._guarded(ref, work))

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _guarded(self, ref: object, work: Coroutine[Any, Any, None]) -> None:
        try:
            await work
        except GatewayError as error:
            await self._refuse(ref, error)
        except (db.Error, redis.RedisError):
            await self._refuse(ref, NotTaken("A server is down. Try again shortly."))
        except Exception:
            # Left open, it would look well while it answered or pushed nothing.
            logger.exception("Closing a socket of %s", self.actor.name)
            self._end(OUR_FAULT)

    async def _refuse(self, ref: object, error: GatewayError) -> None:
        await self._say({"type": "error", "ref": ref, "status": error.status, "body": error.body})

    async def _say(self, message: dict[str, Any]) -> None:
        # The socket may have closed since; `disconnect` will follow.
        with suppress(OSError, RuntimeError):
            await self.send(encode(message).decode())
