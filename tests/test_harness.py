"""The plugins in tests/support, each on a small suite of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]


def run_suite(folder, plugin, source, *options):
    (folder / "test_it.py").write_text(source)
    command = [sys.executable, "-m", "pytest", "-p", f"tests.support.{plugin}", "--rootdir=.", *options]
    environment = os.environ | {"PYTHONPATH": str(PROJECT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


STARTS_SERVERS = """
import shutil, subprocess, pytest

@pytest.fixture
def shared_floor():
    pass

def start(folder):
    (folder / "postgres").symlink_to(shutil.which("sh"))
    subprocess.run(f"{folder}/postgres -c 'sleep 2; true'; true", shell=True)

def test_unmarked(tmp_path):
    start(tmp_path)

@pytest.mark.own_servers
def test_marked(tmp_path):
    start(tmp_path)

def test_on_the_floor(shared_floor):
    pass

def test_runs_another_program():
    subprocess.run(["sleep", "0.2"])
"""


@pytest.mark.own_servers
def test_a_quick_test_that_starts_a_server_through_another_program_fails(tmp_path):
    said = run_suite(tmp_path, "needs", STARTS_SERVERS, "-m", "not servers")
    assert "1 failed, 1 passed, 2 deselected" in said
    assert "This quick test started postgres." in said
    assert "2 passed, 2 deselected" in run_suite(tmp_path, "needs", STARTS_SERVERS, "-m", "servers")


USES_FLOORS = """
import shutil, pytest
from tests.support.floor_logs import FloorLogs

def start(data, words):
    (data / "logs").mkdir()
    (data / "logs" / "web.log").write_text("line\\n" * 100 + words + " floor's last words")
    return FloorLogs("up", data)

@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    start(tmp_path_factory.mktemp("data"), "shared")

def test_passes(shared, tmp_path):
    start(tmp_path, "unrelated").close()

def test_fails(shared, tmp_path):
    start(tmp_path, "own").close()
    shutil.rmtree(tmp_path)
    assert False
"""


def test_a_failure_keeps_and_shows_the_logs_of_just_the_floors_that_it_used(tmp_path):
    said = run_suite(tmp_path, "floor_logs", USES_FLOORS)
    assert sorted(re.findall(r"(\w+) floor's last words", said)) == ["own", "shared"]
    kept = [Path(folder, "web.log").read_text() for folder in re.findall(r"Kept in (.*)", said)]
    assert [log.count("line") for log in kept] == [100, 100]


def test_a_seed_gives_its_own_order_every_time(tmp_path):
    def order(seed):
        source = "".join(f"def test_{number}(): pass\n" for number in range(10))
        return re.findall(
            r"::test_(\d)", run_suite(tmp_path, "order", source, "--co", "-q", "--shuffle", seed)
        )

    assert order("1") == order("1") != order("2")
