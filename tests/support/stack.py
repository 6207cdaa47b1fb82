"""A whole floor in a child process, as a user would start it."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from fbms.common import clock
from tests.support.floor_logs import FloorLogs

_OURS = ("DATABASE_URL", "REDIS_URL", "FBMS_", "DJANGO_")


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}


def eventually(check, seconds=30):
    """Wait for `check` to give something true, and return it."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, f"still {found!r} after {seconds} s"
        time.sleep(0.05)
    return found


def settled_today():
    """The Eastern date, once it is sure to last another minute."""
    eventually(lambda: clock.to_datetime(clock.now() + 60 * clock.SECOND).date() == clock.today(), seconds=90)
    return clock.today()


def fbms(*arguments, **options):
    """Run a command to its end."""
    options.setdefault("env", clean_environment())
    command = [sys.executable, "-m", "fbms", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


@contextmanager
def service(*arguments, environment=os.environ, **options):
    """One more `fbms matching` or `fbms web`, killed at the end."""
    command = [sys.executable, "-m", "fbms", *map(str, arguments)]
    with subprocess.Popen(command, env=environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def healthy(url):
    try:
        return httpx.get(f"{url}/healthz", timeout=15, trust_env=False, verify=False).status_code == 200
    except httpx.TransportError:
        return False


class RunningFloor:
    def __init__(self, command, data, *arguments, environment=None, python=(sys.executable,)):
        self.data, self._kind = Path(data), command
        self._command = [*python, "-m", "fbms", command, "--data", data, "--port", 0, *arguments]
        self._environment = environment or clean_environment()

    def __enter__(self):
        self._logs = FloorLogs(self._kind, self.data)
        with self._logs.output.open("w") as output:
            self.process = subprocess.Popen(
                [*map(str, self._command)], env=self._environment, stdout=output, stderr=subprocess.STDOUT
            )
        try:
            self.url = eventually(self._printed_url, seconds=120)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(60)
        finally:
            self.process.kill()
            self._logs.close()

    @property
    def output(self):
        return self._logs.output.read_text()

    @property
    def ended(self):
        return self.process.poll() is not None

    def pid(self, name):
        """Of `postgres`, `redis`, `matching`, `web`, `jobs` or `beat`."""
        return int((self.data / "logs" / f"{name}.pid").read_text())

    def log(self, name):
        return (self.data / "logs" / f"{name}.log").read_text()

    def healthy(self):
        return healthy(self.url)

    def _printed_url(self):
        assert self.process.poll() is None, self.output
        found = re.search(r"(http://127\.0\.0\.1:\d+)\S*\s", self.output)
        return found and found[1]
