"""Keeps the logs of every floor that a failing test used, and prints their ends.

Each floor files its logs in a folder that the environment names, so a child program's counts too.
"""

import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest

_REGISTER = "TEST_FLOOR_LOGS"
_KEPT_IN = "build/failed-tests"
_LINES_SHOWN = 20
_LINE_CHARACTERS = 3000  # a whole traceback is one line of JSON


class FloorLogs:
    """One run of a floor: what it printed, and its data folder's logs."""

    def __init__(self, command, data):
        self._register = os.environ.get(_REGISTER)
        self._folder = Path(tempfile.mkdtemp(prefix=f"{command}-", dir=self._register))
        self.output = self._folder / "output.log"
        self._logs = self._folder / "logs"
        self._logs.symlink_to(data.absolute() / "logs")

    def close(self):
        """A test may delete the data folder before it is known to have failed."""
        if not self._register:
            shutil.rmtree(self._folder)
            return
        originals = self._logs.readlink()
        self._logs.unlink()
        self._logs.mkdir()
        for log in originals.glob("*.log"):
            shutil.copy(log, self._logs)


def pytest_configure(config):
    register = tempfile.TemporaryDirectory(prefix="fbms-test-logs-")
    config.add_cleanup(register.cleanup)
    os.environ[_REGISTER] = register.name
    config.pluginmanager.register(Keeper(Path(register.name)))


class Keeper:
    def __init__(self, register):
        self._register = register
        self._before_test = set()
        self._by_fixture = {}

    def pytest_runtest_logstart(self):
        self._before_test = self._floors()

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        before = self._floors()
        try:
            return (yield)
        finally:
            self._by_fixture[fixturedef.argname] = self._floors() - before

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item):
        report = yield
        if report.failed:
            shared = (self._by_fixture.get(name, ()) for name in item.fixturenames)
            home = item.config.rootpath / _KEPT_IN / re.sub(r"[^\w.]+", "-", item.nodeid)[-200:]
            shutil.rmtree(home, ignore_errors=True)
            for floor in sorted((self._floors() - self._before_test).union(*shared)):
                kept = _keep(floor, home / floor.name)
                report.sections.append((f"Logs of floor {floor.name}", _ends(kept)))
        return report

    def _floors(self):
        return {*self._register.iterdir()}


def _keep(floor, folder):
    folder.mkdir(parents=True)
    for log in (*floor.glob("*.log"), *(floor / "logs").glob("*.log")):
        shutil.copy(log, folder)
    return folder


def _ends(folder):
    shown = [f"Kept in {folder}"]
    for log in sorted(folder.iterdir()):
        if lines := log.read_text(errors="replace").splitlines()[-_LINES_SHOWN:]:
            shown += [f"\n{log.name} ends:", *map(_shortened, lines)]
    return "\n".join(shown)


def _shortened(line):
    half = _LINE_CHARACTERS // 2
    return line if len(line) <= _LINE_CHARACTERS else f"{line[:half]} … {line[-half:]}"
