"""The faults. Each is done only to this run's own processes."""

import os
import signal
import time
from contextlib import contextmanager, suppress

import httpx
from django import db

from fbms.alerts.models import Alert
from fbms.common import clock
from fbms.trading import directory, disk
from fbms.trading.freshness import OUTAGE_SECONDS
from fbms.trading.leases import SILENCE_SECONDS
from fbms.trading.models import LaneBeat
from fbms.trading.reading import latest_numbers
from fbms.trading.redis_clients import client
from tests.faults import standby
from tests.support.client import entry, of_type
from tests.support.stack import eventually, service


class Faults:
    def __init__(self, floor, machine, pit, mirrors, random):
        self.floor, self.machine, self.pit, self.mirrors, self.random = floor, machine, pit, mirrors, random
        self.outages = []  # a time within each long outage, and each class's last number then
        self.lossy_spans = []  # by `time.monotonic`
        self.kinds = [
            *(self.kill_worker, self.kill_web, self.kill_redis, self.kill_postgres, self.kill_jobs),
            *(self.freeze_worker, self.pause_worker, self.long_outage),
            *(self.empty_redis, self.close_redis_connections, self.close_database_connections),
            *(self.drop_sockets, self.stall_sockets, self.step_clock, self.fill_disk),
            *(self.fail_over, self.fail_over_lossily),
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

    def kill_jobs(self):
        self._kill(self.random.choice(("jobs", "beat")))

    def pause_worker(self):
        """For long enough to lose its locks."""
        with self._frozen("matching"):
            time.sleep(SILENCE_SECONDS + 0.5)

    def long_outage(self):
        """The disk is full, or the worker is frozen and then either wakes or is killed and starts afresh."""
        how = self.random.choice(("full", "woken", "killed"))
        with self._disk_full() if how == "full" else self._frozen("matching"):
            time.sleep(OUTAGE_SECONDS + 0.5)
            self.outages.append((clock.now(), _ask(lambda: latest_numbers([*directory.read().classes]))))
            if how == "killed":
                self._kill("matching")

    def close_redis_connections(self):
        for kind in ("normal", "pubsub"):
            client().client_kill_filter(_type=kind, skipme=True)

    def close_database_connections(self):
        standby.ask(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )

    def step_clock(self):
        """An hour either way and back again. An auction begun in the step, and one after it, must end."""
        for seconds in (self.random.choice((3600, -3600)), 0):
            self.machine.step_clock(seconds)
            legs = [(self.pit.put(40), 1), (self.pit.put(45), 1)]
            order = entry("order", "buy", 1, legs, "1.00", tif="ioc")
            assert of_type(self._send(order).json()["events"], "auction_started")
            eventually(
                lambda order=order: self.pit.colleague.rows("orders", id=order["id"], status="cancelled")
            )

    def fill_disk(self):
        order = entry("order", "buy", 1, self.pit.put(20), "0.01")
        self._send(order)
        with self._disk_full():
            refused = self.pit.colleague.post(entry("order", "buy", 1, self.pit.put(20), "0.01"))
            assert (refused.status_code, refused.json()["detail"]) == (503, disk.FULL)
            assert (
                "disk"
                in httpx.get(f"{self.floor.url}/healthz", trust_env=False, timeout=30).json()["failing"]
            )
            cancel = {
                "type": "cancel",
                "underlying": self.pit.underlying,
                "id": order["id"],
                "request_id": f"c{order['id']}",
            }
            assert of_type(self._send(cancel).json()["events"], "cancelled")

    def fail_over(self):
        """To a synchronous standby, which must have everything."""
        second = standby.Standby(self.floor)
        try:
            second.make_synchronous()
            second.take_over()
        finally:
            second.stop()

    def fail_over_lossily(self):
        """To a standby that has fallen behind. What is lost must be lost loudly."""
        began, second = time.monotonic(), standby.Standby(self.floor)
        second.fall_behind()
        alerts = Alert.objects.filter(kind="commits_lost", underlying=self.pit.underlying)
        earlier = _ask(alerts.count)
        self._send(entry("order", "buy", 1, self.pit.put(20), "0.01", tif="ioc"))
        try:
            second.take_over()
        finally:
            second.stop()
        self.lossy_spans.append((began, time.monotonic()))
        eventually(self.floor.healthy, seconds=90)
        eventually(lambda: _ask(alerts.count) > earlier, seconds=60)
        self._let_every_class_load()

    def empty_redis(self):
        client().connection_pool.disconnect()
        client().flushall()

    def drop_sockets(self):
        for mirror in self.mirrors:
            mirror.dropping = self.random.random() < 0.7

    def stall_sockets(self):
        for mirror in self.mirrors:
            mirror.stalled_until = time.monotonic() + self.random.uniform(0, 5)

    def _let_every_class_load(self):
        """Only Redis knows what was lost, and the next fault may empty it."""
        self._send(
            [{"type": "tick", "underlying": name} for name in _ask(directory.read).classes], self.pit.admin
        )

    def _send(self, commands, member=None):
        """The last fault's effects may linger, so it is sent until answered, as any client's is."""

        def answer():
            response = (member or self.pit.colleague).post(commands)
            assert response.status_code in (200, 503), response.text
            return response.status_code == 200 and response

        return eventually(answer, seconds=90)

    @contextmanager
    def _disk_full(self):
        self.machine.fill_disk(True)
        try:
            yield
        finally:
            self.machine.fill_disk(False)

    @contextmanager
    def _frozen(self, name):
        pid = self.floor.pid(name)
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)

    def _kill(self, name):
        old = self.floor.pid(name)
        os.kill(old, signal.SIGKILL)
        eventually(lambda: self.floor.pid(name) != old, seconds=90)


def _lane_owners():
    return _ask(lambda: {int(beat.worker.split()[-1]) for beat in LaneBeat.objects.all()})


def _ask(query):
    """No connection is kept, since the next fault may break it."""
    try:
        return query()
    finally:
        db.connection.close()
