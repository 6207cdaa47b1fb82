"""The `fbms` command itself: help, mistakes, and the commands that Django users reach for."""

import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import httpx
import pytest
from django.core.management import get_commands

from fbms import cli
from fbms.stack.backups import make_way
from tests.support.stack import clean_environment, fbms, service

BACKUP = (Path(__file__).parents[1] / "releases" / "0.1.0.backup").read_bytes()[:200]


@pytest.fixture
def run(monkeypatch, capsys):
    def in_this_process(*arguments):
        monkeypatch.setattr(sys, "argv", ["fbms", *arguments])
        monkeypatch.delitem(sys.modules, "fbms.settings", raising=False)  # as in a new process
        cli.main()
        return capsys.readouterr().out

    return in_this_process


@pytest.mark.parametrize("arguments", ["--version", "version", "verify --version", "up --version"])
def test_the_version_is_ours(run, arguments):
    assert run(*arguments.split()) == f"fbms {version('fbms')}\n"


@pytest.mark.parametrize("asking", ["--help", "help"])
def test_help_lists_every_command_of_ours(run, asking):
    ours = {name for name, app in get_commands().items() if app.startswith("fbms.")}
    listed = {line.split()[0] for line in run(asking).splitlines() if line.startswith("  ")}
    assert listed >= {*ours, "verify", "createsuperuser", "demo"}


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("verfy", "Did you mean verify?"),
        ("DEMO", "Did you mean demo?"),
        ("import-series", "Did you mean import_series?"),
        ("import", "Did you mean import_series?"),
        ("showmigration", "Did you mean showmigrations?"),
        ("zzz", "Unknown command: 'zzz'. `fbms --help`"),
        ("--data", "Put the command first"),
    ],
)
def test_a_mistyped_command_gets_a_suggestion_with_no_floor_at_hand(run, capsys, typed, said):
    with pytest.raises(SystemExit) as ended:
        run(typed)
    assert ended.value.code == 1
    assert said in capsys.readouterr().err


@pytest.mark.parametrize(("command", "status"), [("verify", 2), ("cat", 2), ("migrate", 1)])
def test_a_mistyped_folder_is_not_taken_for_a_finding(run, capsys, tmp_path, command, status):
    with pytest.raises(SystemExit) as ended:
        run(command, "--data", str(tmp_path / "absent"))
    assert ended.value.code == status
    assert "There is no floor in" in capsys.readouterr().err


def test_a_database_that_is_down_is_not_taken_for_a_finding(tmp_path):
    done = fbms("verify", env=clean_environment() | {"DATABASE_URL": f"postgresql:///none?host={tmp_path}"})
    assert done.returncode == 2
    assert "Cannot use the database" in done.stderr


def test_a_backup_keeps_the_one_before_it_and_any_other_file_for_good(tmp_path):
    file, said = tmp_path / "floor", []
    for content in (b"", b"notes", BACKUP + b"1", b"more notes", BACKUP + b"2"):
        file.write_bytes(content)
        said.append(make_way(file))
    kept = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert kept == {"floor.kept-1": b"notes", "floor.kept-2": b"more notes", "floor.previous": BACKUP + b"2"}
    assert said[0] == ""
    assert said[-1].endswith("floor.previous, in place of the one before it.")


def test_dbshell_reaches_the_embedded_server(pit, floor):
    query = f"SELECT role FROM members_user WHERE username = '{pit.clerk.name}'"
    done = fbms("dbshell", "--data", floor.data, "--", "-At", input=query)
    assert (done.returncode, done.stdout) == (0, "clerk\n"), done.stderr


def test_runserver_serves_a_running_floor_over_plain_http(pit, floor):
    options = {"environment": clean_environment(), "stdout": subprocess.PIPE, "text": True}
    with service("runserver", "127.0.0.1:0", "--noreload", "--data", floor.data, **options) as server:
        url = server.stdout.readline().split()[-1]
        cookies = {"sessionid": pit.broker.session_key}
        assert httpx.get(f"{url}/terminal/", cookies=cookies, timeout=60, trust_env=False).status_code == 200
        server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0
