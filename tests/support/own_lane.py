"""A lane in this process, with its own inbox, for classes that the floor does not serve."""

import time

from fbms.common import clock
from fbms.trading.inbox import Request
from fbms.trading.lane import Lane
from fbms.trading.writer import ClassWriter


class OwnLane:
    def __init__(self, store):
        self._waiting, self._replies = [], []
        self._lane = Lane(-1, self, lambda name: ClassWriter(name, store, lambda _: None))

    def step(self, *commands):
        """Each command goes as a request of its own. Gives their replies."""
        self._waiting = [Request("", each.underlying, "", clock.now(), [each]) for each in commands]
        self._replies = []
        self._lane.step()
        return self._replies

    def take(self, wait_seconds):
        taken, self._waiting = self._waiting, []
        time.sleep(0 if taken else wait_seconds)
        return taken

    def reply(self, replies):
        self._replies += [reply for _, reply in replies]
