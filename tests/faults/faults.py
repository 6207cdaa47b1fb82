"""The faults. Each is done only to this run's own processes."""

import os
import signal
import time

from django import db

from fbms.trading.models import LaneBeat
from fbms.trading.redis_clients import client
from tests.support.stack import eventually, service


class Faults:
    def __init__(self, floor, mirrors, random):
        self.floor, self.mirrors, self.random = floor, mirrors, random
        self.kinds = [
            self.kill_worker,
            self.kill_web,
            self.kill_redis,
            self.kill_postgres,
            self.freeze_worker,
            self.empty_redis,
            self.drop_sockets,
            self.stall_sockets,
        ]

    def kill_worker(self):
        self._kill("matching")

    def kill_web(self):
        self._kill("web")

    def kill_redis(self):
        self._kill("redis")

    def kill_postgres(self):
        self._kill("postgres")

    def freeze_worker(self):
        """It wakes with its engines and its inboxes' requests, after another has taken over."""
        frozen = self.floor.pid("matching")
        os.kill(frozen, signal.SIGSTOP)
        with service("matching", stderr=(self.floor.data / "logs" / "second.log").open("a")) as second:
            try:
                eventually(lambda: _lane_owners() == {second.pid}, seconds=60)
                time.sleep(0.5)
            finally:
                os.kill(frozen, signal.SIGCONT)
            eventually(lambda: _lane_owners() == {second.pid, frozen}, seconds=60)

    def empty_redis(self):
        client().connection_pool.disconnect()
        client().flushall()

    def drop_sockets(self):
        for mirror in self.mirrors:
            mirror.dropping = self.random.random() < 0.7

    def stall_sockets(self):
        for mirror in self.mirrors:
            mirror.stalled_until = time.monotonic() + self.random.uniform(0, 5)

    def _kill(self, name):
        old = self.floor.pid(name)
        os.kill(old, signal.SIGKILL)
        eventually(lambda: self.floor.pid(name) != old)


def _lane_owners():
    try:
        return {int(beat.worker.split()[-1]) for beat in LaneBeat.objects.all()}
    finally:
        db.connection.close()
