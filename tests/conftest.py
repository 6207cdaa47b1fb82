"""One real floor serves the whole run: `fbms up` in a child process, with this process on its database."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.support.own_floor import leave_database, point_django_at

DATA = Path(tempfile.mkdtemp(prefix="fbms-test-"))
point_django_at(DATA)
# Playwright's sync API keeps an event loop in this thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

pytest_plugins = ["tests.support.browser"]


def pytest_unconfigure():
    shutil.rmtree(DATA)


@pytest.fixture(scope="session")
def floor():
    from tests.support.stack import RunningFloor

    with RunningFloor("up", DATA, environment=os.environ) as running:
        yield running
        leave_database()


@pytest.fixture
def pit(floor):
    from tests.support.pit import Pit
    from tests.support.stack import eventually

    # An earlier test may have killed a process, and waited only for its own lane to come back.
    eventually(floor.healthy, seconds=120)
    with Pit(floor.url) as made:
        yield made
