"""Each test process has one real floor: `fbms up` in a child process, with this process on its database."""

import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.support.own_floor import leave_database, point_django_at

# The seeded flows make millions of objects, and the collector would walk them again and again.
gc.set_threshold(200_000, 20, 100)

DATA = Path(tempfile.mkdtemp(prefix="fbms-test-"))
point_django_at(DATA)
# Playwright's sync API keeps an event loop in this thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

pytest_plugins = [f"tests.support.{name}" for name in ("browser", "floor_logs", "needs", "order")]


def pytest_unconfigure():
    shutil.rmtree(DATA)


@pytest.fixture(scope="session")
def shared_floor():
    from tests.support.stack import RunningFloor

    with RunningFloor("up", DATA, environment=os.environ) as running:
        yield running
        leave_database()


@pytest.fixture(scope="session")
def floor(shared_floor):
    """The engine's tests have another `floor`, so it is `shared_floor` that tells who needs servers."""
    return shared_floor


@pytest.fixture(autouse=True)
def floor_left_in_order(request):
    """So that no test depends on which ran before it."""
    floor = "shared_floor" in request.fixturenames and request.getfixturevalue("shared_floor")
    yield
    if floor:
        from tests.support.stack import eventually
        from tests.support.strays import remove_stray_classes

        # The test may have killed a process, and waited only for its own lane to come back.
        eventually(lambda: floor.ended or floor.healthy(), seconds=120)
        if not floor.ended:  # Ctrl-C stops it too
            remove_stray_classes()


@pytest.fixture
def pit(floor):
    from tests.support.pit import Pit

    with Pit(floor.url) as made:
        yield made
