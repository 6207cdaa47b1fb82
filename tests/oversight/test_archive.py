"""`fbms archive`, on a floor of its own, since it takes every class's closed days."""

import subprocess
import sys

import pytest

from tests.support.stack import clean_environment

pytestmark = pytest.mark.own_servers


def test_closed_days_leave_the_database_and_nothing_is_lost():
    command = [sys.executable, "-m", "tests.oversight.archiving"]
    done = subprocess.run(command, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
