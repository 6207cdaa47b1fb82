"""A lane in this process, with its own inbox, for classes that the floor does not serve."""

import time

from fbms.common import clock
from fbms.trading import class_clock
from fbms.trading.inbox import Request
from fbms.trading.lane import Lane
from fbms.trading.leases import LaneLease


class OwnLane:
    def __init__(self, store, unserved_seconds=0, announce=lambda _: None):
        self._waiting, self._replies, self._announce = [], {}, announce
        self.lease = LaneLease(-1, fresh_at=clock.steady() - unserved_seconds * clock.SECOND)
        self._lane = Lane(self.lease, self, store, announce)

    def step(self, *commands):
        """Each command goes as a request of its own. Gives their replies."""
        self._waiting = [Request(place, "", [each], clock.steady()) for place, each in enumerate(commands)]
        self._replies = {}
        self.lease.renewed_at = clock.steady()
        self._lane.step()
        return [reply for _, reply in sorted(self._replies.items())]

    def take(self, wait_seconds):
        taken, self._waiting = self._waiting, []
        time.sleep(0 if taken else min(wait_seconds, 0.01))
        return taken

    def reply(self, replies, commits=()):
        for each in commits:
            self._announce(each)
        self._replies.update(replies)


class Clocks:
    """Moves this process's clocks, by seconds."""

    def __init__(self, monkeypatch):
        self._passed = self._stepped = 0
        now, steady = clock.now, clock.steady
        monkeypatch.setattr(clock, "now", lambda: now() + self._passed + self._stepped)
        monkeypatch.setattr(clock, "steady", lambda: steady() + self._passed)
        monkeypatch.setattr(class_clock, "MACHINE", class_clock.MachineClock())

    def let_pass(self, seconds):
        self._passed += round(seconds * clock.SECOND)

    def step(self, seconds):
        self._stepped += round(seconds * clock.SECOND)
