"""Sorts tests by whether they need servers, and fails one that starts a server without saying so."""

import sys
import threading
from contextlib import suppress

import psutil
import pytest

_SERVER_FIXTURES = {"shared_floor", "chromium"}
_SERVER_PROGRAMS = ("postgres", "initdb", "redis-server", "valkey-server", "chrom")
# Their subject is starting and stopping floors.
_SERVER_FOLDERS = ("tests/faults/", "tests/releases/", "tests/stack/")
_SPAWNS = {"subprocess.Popen", "os.posix_spawn", "os.fork", "os.system"}


def pytest_configure(config):
    config.addinivalue_line("markers", "own_servers: starts a floor or another server itself")
    config.addinivalue_line("markers", "servers: given to every test that `make quick` leaves out")
    config.pluginmanager.register(Guard())


def pytest_itemcollected(item):
    if item.nodeid.startswith(_SERVER_FOLDERS):
        item.add_marker("own_servers")
    if item.get_closest_marker("own_servers") or _SERVER_FIXTURES & {*item.fixturenames}:
        item.add_marker("servers")


class Guard:
    """Watches real processes, so a server is seen however many programs stand between it and the test."""

    def __init__(self):
        self._guarding, self._lookout = False, None
        sys.addaudithook(self._notice_spawn)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item):
        return (yield from self._guard(item))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        return (yield from self._guard(item))

    def _guard(self, item):
        self._guarding = not item.get_closest_marker("servers")
        try:
            return (yield)
        finally:
            lookout, self._guarding, self._lookout = self._lookout, False, None
            if lookout and (seen := lookout.finish()):
                advice = "Take the `floor` fixture, or mark it `@pytest.mark.own_servers`."
                pytest.fail(f"This quick test started {', '.join(sorted(seen))}. {advice}", pytrace=False)

    def _notice_spawn(self, event, _):
        if event in _SPAWNS and self._guarding and not self._lookout:
            self._lookout = Lookout()
            self._lookout.start()


class Lookout(threading.Thread):
    """Notes the servers among the processes that descend from this one, and are newer than itself."""

    def __init__(self):
        super().__init__(daemon=True)
        self._earlier, self._seen = {*psutil.Process().children()}, set()
        self._finished = threading.Event()

    def run(self):
        while not self._finished.wait(0.1):
            self._look()

    def finish(self):
        self._finished.set()
        self.join()
        self._look()
        return self._seen

    def _look(self):
        for child in {*psutil.Process().children()} - self._earlier:
            with suppress(psutil.NoSuchProcess):
                for process in (child, *child.children(recursive=True)):
                    if (name := process.name()).startswith(_SERVER_PROGRAMS):
                        self._seen.add(name)
