import io
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
from django.core.management import call_command

from fbms.stack.folder import DataFolder
from fbms.stack.processes import Child
from tests.support.client import Client, of_type
from tests.support.stack import RunningFloor, clean_environment, eventually, fbms

PROCESSES = ("postgres", "redis", "matching", "web", "jobs", "beat")


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().rpartition(")")[2].split()[0] != "Z"


@contextmanager
def killed_server_in(home):
    """Its lock file stays, and so does its pid until something reaps it."""
    with subprocess.Popen(["true"], user=home.stat().st_uid) as unreaped:
        (home / "postmaster.pid").write_text(f"{unreaped.pid}\n")
        os.chown(home / "postmaster.pid", home.stat().st_uid, -1)
        yield


def test_a_data_folder_is_claimed_only_once_its_earlier_processes_have_ended(tmp_path):
    folder = DataFolder(tmp_path)
    folder.logs.mkdir()
    leftover = Child("web", ["sh", "-c", "sleep 0.3; echo ended"], folder.logs)
    leftover.start()
    assert folder.claim()
    assert leftover.log.read_text() == "ended\n"
    leftover.finish()
    folder.release()


def test_a_stop_signal_that_comes_during_a_fork_still_stops_the_floor(tmp_path):
    program = """
import os, pathlib, signal
from fbms.stack import processes, stopping
stopping.stop_on_signals()
os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGTERM))
with processes.ProcessGroup() as group:
    group.start(processes.Child("child", ["sleep", "60"], pathlib.Path()))
    group.keep_alive()
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, timeout=30)
    assert not (tmp_path / "child.pid").exists()


def odd_lot_goes_to(supervisor, broker, symbol):
    [trade] = of_type(broker.order("buy", 1, symbol, "1.00"), "trade")
    [row] = supervisor.rows("trades", reference=trade["reference"])
    return row["sides"][1]["id"].partition(":")[2]


def test_a_busy_port_and_a_data_folder_in_use_are_named(floor, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = fbms("up", "--data", tmp_path / "data", "--port", port)
    assert (refused.returncode, refused.stderr) == (
        1,
        f"Port {port} is in use. Choose another with --port.\n",
    )
    refused = fbms("up", "--data", floor.data, "--port", 0)
    assert refused.returncode == 1
    assert f"{floor.data} is in use" in refused.stderr


def test_the_production_settings_pass_djangos_deployment_check():
    checked = fbms("check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr


def test_the_migrations_match_the_models(floor):
    said = io.StringIO()
    call_command("makemigrations", dry_run=True, interactive=False, stdout=said)
    assert said.getvalue() == "No changes detected\n"


def test_health_names_the_part_that_does_not_answer(floor):
    os.kill(floor.pid("matching"), signal.SIGSTOP)
    try:
        eventually(lambda: not floor.healthy())
        answer = httpx.get(f"{floor.url}/healthz", trust_env=False)
    finally:
        os.kill(floor.pid("matching"), signal.SIGCONT)
        eventually(floor.healthy)
    assert (answer.status_code, answer.json()["failing"]) == (503, ["worker"])


def test_a_backup_restores_whole_and_stopping_leaves_nothing_running(pit, floor, tmp_path):
    pit.broker.order("buy", 10, pit.call(30), "1.00", id="first")
    pit.broker2.order("buy", 10, pit.call(30), "1.00", id="second")
    for maker in (pit.maker, pit.maker2):
        maker.order("sell", 10, pit.put(30), "1.00", origin="market_maker", id=maker.name)
    assert odd_lot_goes_to(pit.supervisor, pit.broker, pit.put(30)) == pit.maker.name
    # Too long for a socket's path, and with a space in it.
    data, backup = tmp_path / ("a long name " * 8), tmp_path / "floor.backup"
    backup.write_text("not a backup")
    assert "is now" in fbms("backup", backup, "--data", floor.data).stdout
    assert "is in use" in fbms("restore", backup, "--data", floor.data).stderr
    restored = fbms("restore", backup, "--data", data)
    assert restored.returncode == 0, restored.stderr
    assert "not empty" in fbms("restore", backup, "--data", data).stderr

    with killed_server_in(data / "postgres"), RunningFloor("up", data) as copy:
        broker = Client(copy.url, pit.broker.token, pit.underlying)
        assert broker.rows("orders") == pit.broker.rows("orders")
        [trade] = of_type(broker.order("sell", 4, pit.call(30), "1.00"), "trade")
        assert trade["buy"] == "first"
        assert odd_lot_goes_to(Client(copy.url, pit.supervisor.token), broker, pit.put(30)) == pit.maker2.name
        eventually(lambda: (data / "logs" / "beat.pid").exists())
        pids = [copy.pid(name) for name in PROCESSES]
        assert {json.loads(line)["level"] for line in copy.log("matching").splitlines()} >= {"INFO"}
    assert copy.process.returncode == 0
    assert [pid for pid in pids if is_running(pid)] == []
    verified = fbms("verify", "--data", data, "--class", pit.underlying)
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_the_demo_keeps_out_of_a_real_floors_database(pit, tmp_path):
    environment = clean_environment() | {"DATABASE_URL": os.environ["DATABASE_URL"]}
    refused = fbms("demo", "--quiet", "--data", tmp_path, "--port", 0, env=environment)
    assert (refused.returncode, "holds a real floor" in refused.stderr) == (1, True)
