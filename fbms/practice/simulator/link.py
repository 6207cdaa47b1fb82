"""One simulated user's socket. It reconnects, and takes a new snapshot whenever it may have missed news."""

import asyncio
import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

import msgspec
from msgspec import Struct
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from fbms.engine.commands import Command
from fbms.engine.depth import Depth
from fbms.engine.events import Event

logger = logging.getLogger(__name__)

Kind = TypeVar("Kind", bound=Event)

_RECONNECT_SECONDS = 1
_MESSAGES_WAITING = 100
_HEARTBEATS_FOR_A_SNAPSHOT = 15


class Message(Struct):
    """Whatever the server says, with the fields that we read."""

    kind: str = msgspec.field(name="type")
    underlying: str = ""
    number: int = 0
    after: int = 0
    through: int = 0
    symbols: list[str] = []
    events: list[dict[str, Any]] = []
    books: list[Depth] = []
    numbers: dict[str, int] = {}
    failing: list[str] = []
    stopped: bool = False
    status: int = 0
    body: Any = None

    @property
    def is_snapshot(self) -> bool:
        return self.kind == "snapshot"

    def each(self, wanted: type[Kind]) -> Iterator[Kind]:
        tag = wanted.__struct_config__.tag
        return (msgspec.convert(event, wanted) for event in self.events if event["type"] == tag)


_decode = msgspec.json.Decoder(Message).decode


@dataclass
class _Following:
    hear: Callable[[Message], None]
    wanted_expiries: Callable[[], list[date]]
    expiries: list[date] = field(default_factory=list)
    number: int | None = None  # while a snapshot is awaited
    promised: int = 0
    heartbeats_waited: int = 0


class Link:
    """Commands are not sent twice: the traders see what is missing from the floor, and act again."""

    def __init__(self, url: str, username: str, token: str) -> None:
        self._url = f"ws{url.removeprefix('http')}/ws/v1/"
        self._username = username
        self._headers = {"Authorization": f"Token {token}"}
        self._following: dict[str, _Following] = {}
        self._outbox: asyncio.Queue[bytes] = asyncio.Queue(_MESSAGES_WAITING)
        self._stopped = False
        self.live = False

    def follow(
        self, underlying: str, hear: Callable[[Message], None], expiries: Callable[[], list[date]] = list
    ) -> None:
        self._following[underlying] = _Following(hear, expiries)

    def send(self, commands: Sequence[Command]) -> None:
        if commands and self.live and not self._stopped:
            self._say("commands", commands=commands)

    async def stay_connected(self) -> None:
        while True:
            try:
                async with connect(
                    self._url, additional_headers=self._headers, max_size=None, compression=None, proxy=None
                ) as socket:
                    await self._converse(socket)
            except (OSError, WebSocketException) as error:
                if self.live:
                    logger.warning("%s lost its socket: %s", self._username, error)
            self.live = False
            await asyncio.sleep(_RECONNECT_SECONDS)

    async def _converse(self, socket: ClientConnection) -> None:
        self._outbox = asyncio.Queue(_MESSAGES_WAITING)
        writing = asyncio.create_task(self._write(socket))
        try:
            async for text in socket:
                self._take(_decode(text))
        finally:
            writing.cancel()
            await asyncio.gather(writing, return_exceptions=True)

    async def _write(self, socket: ClientConnection) -> None:
        while True:
            await socket.send(await self._outbox.get(), text=True)

    def _take(self, message: Message) -> None:
        match message.kind:
            case "hello":
                self.live = True
                for underlying in self._following:
                    self._subscribe(underlying)
            case "snapshot" | "update" | "gap":
                self._take_news(message)
            case "heartbeat":
                self._take_heartbeat(message)
            case "error":
                logger.warning("%s was answered %d: %s", self._username, message.status, message.body)
            case "answer":
                if refusal := next((each for each in message.events if each["type"] == "rejected"), None):
                    logger.warning("%s was refused: %s", self._username, refusal["message"])

    def _take_news(self, message: Message) -> None:
        following = self._following[message.underlying]
        if following.number is None and not message.is_snapshot:
            return
        if message.kind == "gap" or (message.kind == "update" and message.after != following.number):
            self._subscribe(message.underlying)
            return
        following.number = message.number or message.through
        following.hear(message)
        if following.wanted_expiries() != following.expiries:
            self._subscribe(message.underlying)

    def _take_heartbeat(self, message: Message) -> None:
        self.live, self._stopped = not message.failing, message.stopped
        for underlying, following in self._following.items():
            if following.number is None:
                following.heartbeats_waited += 1
                behind = following.heartbeats_waited > _HEARTBEATS_FOR_A_SNAPSHOT
            else:
                behind = following.number < following.promised
            following.promised = message.numbers.get(underlying, 0)
            if behind:
                self._subscribe(underlying)

    def _subscribe(self, underlying: str) -> None:
        following = self._following[underlying]
        following.number, following.heartbeats_waited = None, 0
        following.expiries = following.wanted_expiries()
        self._say("subscribe", underlying=underlying, expiries=following.expiries)

    def _say(self, kind: str, **fields: object) -> None:
        if not self._outbox.full():
            self._outbox.put_nowait(msgspec.json.encode({"type": kind, **fields}))
