"""What a client can say on the socket."""

import datetime
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from book.symbols import unpadded
from fbms.engine.fields import Symbol, Underlying
from fbms.feed.snapshot import Interest


class Message(Struct, kw_only=True, forbid_unknown_fields=True):
    """`ref` comes back on the answer or the error."""

    ref: int | Annotated[str, Meta(max_length=100)] | None = None


class Commands(Message, tag="commands"):
    commands: Any


class _Following(Message, kw_only=True):
    underlying: Underlying
    expiries: Annotated[list[datetime.date], Meta(max_length=100)] = []
    symbols: Annotated[list[Symbol], Meta(max_length=1000)] = []

    @property
    def interest(self) -> Interest:
        return Interest(self.underlying, self.expiries, [*map(unpadded, self.symbols)])


class Subscribe(_Following, tag="subscribe"):
    pass


class Watch(_Following, tag="watch"):
    pass


class Unsubscribe(Message, tag="unsubscribe"):
    underlying: Underlying


class PullOnDisconnect(Message, tag="pull_on_disconnect"):
    """The connection also counts as lost once the client has said nothing for `seconds`."""

    on: bool = True
    seconds: Annotated[int, Meta(ge=3, le=300)] = 10


class Alive(Message, tag="alive"):
    """For a client with nothing else to say."""


decode_message = msgspec.json.Decoder(
    Commands | Subscribe | Watch | Unsubscribe | PullOnDisconnect | Alive
).decode
