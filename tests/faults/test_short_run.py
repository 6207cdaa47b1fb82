import subprocess
import sys

import pytest

from tests.support.stack import clean_environment


@pytest.mark.timeout(600)
def test_nothing_is_lost_or_doubled_under_one_fault_of_each_kind():
    command = [sys.executable, "-m", "tests.faults", "--faults", "17", "--classes", "12"]
    done = subprocess.run(command, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("1 times") == 17
