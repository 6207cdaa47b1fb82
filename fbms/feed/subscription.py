"""One socket's place in one class's stream of commits."""

from typing import Any

from django import db
from msgspec import Raw

from auctions.strategy import is_strategy
from fbms.engine.codec import encode
from fbms.feed.snapshot import Interest, series_books
from fbms.members.actors import Actor
from fbms.trading.publishing import Received
from fbms.trading.reading import Head, decode_depth
from fbms.trading.visibility import Seen, depth_audience, mask_depth, urgent_for, visible
from fbms.web.threads import READERS, in_thread

# A reader this far behind is told of a gap, and starts again from a snapshot.
COMMANDS_WAITING = 50_000
_EXPIRY_IN_SYMBOL = slice(-15, -9)


class Commit:
    """One commit, masked once for each kind of viewer however many sockets want it."""

    def __init__(self, received: Received) -> None:
        self.underlying, self.after, self.through = received.underlying, received.after, received.through
        self.hash_before, self.hash = received.hash_before, received.hash
        self.depths, self.restated = received.depths, received.restated
        self._events = [event for caused in received.events for event in caused]
        self._seen_events: dict[tuple[str, str], list[Seen]] = {}
        self._seen_depths: dict[tuple[str, str], Raw] = {}
        # The firms and roles that should not wait for the next merged update.
        self.urgent_for = {each for event in self._events for each in urgent_for(event)}

    def events_for(self, viewer: Actor) -> list[Seen]:
        if not self._events:
            return []
        key = (viewer.role, viewer.firm)
        if key not in self._seen_events:
            self._seen_events[key] = visible(self.underlying, self._events, viewer)
        return self._seen_events[key]

    def depth_for(self, symbol: str, viewer: Actor) -> Raw:
        key = (symbol, depth_audience(viewer))
        if key not in self._seen_depths:
            self._seen_depths[key] = Raw(encode(mask_depth(decode_depth(self.depths[symbol]), viewer)))
        return self._seen_depths[key]


class Subscription:
    def __init__(self, interest: Interest, viewer: Actor) -> None:
        self.underlying = interest.underlying
        self.viewer = viewer
        self.through: int | None = None  # until the snapshot has been sent
        self._hash = ""
        self._waiting: list[Commit] = []
        self._snapshot_number = self._reached_at_last_check = 0
        self._history_changed = self._restated = False
        self.watch(interest)

    def start_at(self, head: Head) -> None:
        """The snapshot has been sent."""
        self.through = self._snapshot_number = head.number
        self._hash = head.hash

    def check_against(self, head: Head) -> None:
        """After a failover that lost commits, the journal may end before us, or reuse our numbers.

        `head` was read after the last check, though perhaps before our latest update.
        """
        if self.through is not None:
            behind = head.number < self._reached_at_last_check
            self._history_changed |= behind or (head.number == self.through and head.hash != self._hash)
            self._reached_at_last_check = self.through

    def watch(self, interest: Interest) -> None:
        self._interest = interest
        self._expiries = {f"{expiry:%y%m%d}" for expiry in interest.expiries}
        self._symbols = set(interest.symbols)

    def add(self, commit: Commit) -> None:
        if self._waiting and commit.through - self._waiting[0].after > COMMANDS_WAITING:
            self._waiting.clear()
        self._waiting.append(commit)

    async def next_update(self) -> dict[str, Any] | None:
        """All that is waiting as one message: every event, and each book's latest state."""
        self._restated = False
        update = self._merged()
        if update and self._restated and self.through:
            try:
                series = await in_thread(READERS, series_books, self._interest, self.through, self.viewer)
            except db.Error:
                return self._gap()
            update["books"] += series
        return update

    def _merged(self) -> dict[str, Any] | None:
        if self.through is None:
            return None
        if self._history_changed:
            return self._gap()
        after = self.through
        events: list[Seen] = []
        latest: dict[str, Commit] = {}
        waiting, self._waiting = self._waiting, []
        for commit in waiting:
            if commit.through <= self.through == self._snapshot_number:
                continue
            if (commit.after, commit.hash_before) != (self.through, self._hash):
                return self._gap()
            self.through, self._hash = commit.through, commit.hash
            events += commit.events_for(self.viewer)
            self._restated |= commit.restated
            for symbol in commit.depths:
                latest[symbol] = commit
        if self.through == after:
            return None
        books = [
            commit.depth_for(symbol, self.viewer) for symbol, commit in latest.items() if self._wants(symbol)
        ]
        span = {"after": after, "through": self.through}
        return {"type": "update", "underlying": self.underlying, **span, "events": events, "books": books}

    def _gap(self) -> dict[str, Any]:
        self.through = None
        return {"type": "gap", "underlying": self.underlying}

    def _wants(self, symbol: str) -> bool:
        """After a class's change of state, all its series' books are read from the database instead."""
        watched = symbol[_EXPIRY_IN_SYMBOL] in self._expiries or symbol in self._symbols
        return (watched and not self._restated) or is_strategy(symbol)
