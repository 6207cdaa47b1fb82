"""One real floor serves the whole run: `fbms up` in a child process, with this process on its database."""

import os
import secrets
import shutil
import tempfile
from pathlib import Path

import django
import pytest

from fbms.stack.folder import DataFolder

DATA = Path(tempfile.mkdtemp(prefix="fbms-test-"))
os.environ.update(
    DataFolder(DATA).embedded_urls(),
    DJANGO_SETTINGS_MODULE="fbms.settings",
    # Playwright's sync API keeps an event loop in this thread.
    DJANGO_ALLOW_ASYNC_UNSAFE="1",
    FBMS_HTTPS="0",
    FBMS_SECRET_KEY=secrets.token_urlsafe(50),
)
django.setup()

pytest_plugins = ["tests.support.browser"]


def pytest_unconfigure():
    shutil.rmtree(DATA)


@pytest.fixture(scope="session")
def floor():
    from django.db import connection

    from tests.support.stack import RunningFloor

    with RunningFloor("up", DATA, environment=os.environ) as running:
        yield running
        connection.close()
        connection.close_pool()


@pytest.fixture
def pit(floor):
    from tests.support.pit import Pit

    with Pit(floor.url) as made:
        yield made
