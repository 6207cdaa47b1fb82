"""Two web servers and two matching workers as separate commands, on the system's own PostgreSQL and Redis."""

import os
import pwd
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import httpx
import psycopg
import pytest

from tests.support.certificates import self_signed
from tests.support.client import Client, entry, of_type
from tests.support.stack import clean_environment, eventually, fbms, free_port, healthy, service

CLASSES = ("AAA", "BBB", "CCC", "DDD")
SET_UP = """
from knox.models import AuthToken
from fbms.members.models import Crowd, Firm, User
crowd, firm = Crowd.objects.create(name="1"), Firm.objects.create(code="F", name="F", clearing="0123")
for role in ("admin", "supervisor", "broker"):
    user = User.objects.create_user(role, role=role, firm=firm if role == "broker" else None)
    user.crowds.add(crowd)
    print(AuthToken.objects.create(user)[1])
"""


def answers(url):
    try:
        psycopg.connect(url).close()
    except psycopg.OperationalError:
        return False
    return True


@pytest.fixture
def environment():
    initdb = Path(shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb")))
    as_user = {"user": pwd.getpwnam("nobody").pw_uid} if os.geteuid() == 0 else {}
    with ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(prefix="fbms-external-", dir="/tmp"))
        os.chown(home, as_user.get("user", -1), -1)
        quiet = {"cwd": home, "stdout": subprocess.DEVNULL, **as_user}
        # With no locale, as in a bare container, its encoding is SQL_ASCII.
        subprocess.run(
            [initdb, "-D", "data", "-U", "fbms", "-A", "trust", "--no-locale", "-N"], check=True, **quiet
        )
        certificate, key = self_signed(Path(home))
        os.chown(key, as_user.get("user", -1), -1)
        Path(home, "data", "pg_hba.conf").write_text("hostssl all all 127.0.0.1/32 trust\n")
        tls = ["--ssl=on", f"--ssl_cert_file={certificate}", f"--ssl_key_file={key}"]
        database, redis = str(free_port()), str(free_port())
        for command in (
            [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", database, "-k", "", *tls],
            ["redis-server", "--bind", "127.0.0.1", "--port", redis, "--save", ""],
        ):
            stack.callback(stack.enter_context(subprocess.Popen(command, **quiet)).terminate)
        url = f"postgresql://fbms@127.0.0.1:{database}/postgres?sslmode=require"
        eventually(lambda: answers(url))
        settings = {"FBMS_SECRET_KEY": os.environ["FBMS_SECRET_KEY"], "FBMS_HTTPS": "0"}
        yield (
            clean_environment() | settings | {"DATABASE_URL": url, "REDIS_URL": f"redis://127.0.0.1:{redis}"}
        )


def lanes_by_worker(environment):
    with psycopg.connect(environment["DATABASE_URL"]) as database:
        rows = database.execute("SELECT worker, count(*) FROM trading_lanebeat GROUP BY worker").fetchall()
    return {int(worker.split()[-1]): lanes for worker, lanes in rows}


def test_classes_spread_over_two_workers_and_one_takes_over(environment, tmp_path):
    assert fbms("migrate", env=environment).returncode == 0
    tokens = fbms("shell", "--no-imports", "--command", SET_UP, env=environment).stdout.split()
    ports, metrics = [free_port(), free_port()], f"127.0.0.1:{free_port()}"
    urls = [f"http://127.0.0.1:{port}" for port in ports]
    with ExitStack() as stack:
        first = stack.enter_context(service("matching", environment=environment))
        second = stack.enter_context(service("matching", environment=environment | {"FBMS_METRICS": metrics}))
        for port in ports:
            stack.enter_context(service("web", "--port", port, environment=environment))
        eventually(lambda: lanes_by_worker(environment) == {first.pid: 2, second.pid: 2}, seconds=90)
        eventually(lambda: all(map(healthy, urls)), seconds=90)

        admin, supervisor, here = (Client(urls[0], token) for token in tokens)
        there = Client(urls[1], tokens[2])
        symbols = {name: f"{name}270115C00030000" for name in CLASSES}
        for name, symbol in symbols.items():
            admin.send("configure", underlying=name, increments="penny")
            admin.send("list", underlying=name, symbols=[symbol])
            supervisor.send("open", underlying=name)
            there.order("buy", 5, symbol, "1.00", id=name)

        watcher = stack.enter_context(there.socket())
        for name in CLASSES:
            watcher.subscribe(name)
        first.kill()
        sells = [entry("order", "sell", 5, symbol, "1.00") for symbol in symbols.values()]
        answer = eventually(lambda: (sent := here.post(sells)).status_code == 200 and sent.json())
        assert [trade["buy"] for trade in of_type(answer["events"], "trade")] == [*CLASSES]
        seen = set()
        while seen != set(CLASSES):
            seen |= {trade["buy"] for trade in of_type(watcher.events_until("trade"), "trade")}
        eventually(lambda: lanes_by_worker(environment) == {second.pid: 4})

        scraped = httpx.get(f"http://{metrics}/metrics", trust_env=False).text
        for name in ("fbms_request_seconds_bucket", 'fbms_inbox_requests{lane="0"}', "fbms_timer_lateness"):
            assert name in scraped
    check_backup_over_tls(environment, tmp_path)


def check_backup_over_tls(environment, folder):
    backup, newer = folder / "floor.backup", folder / "newer.backup"
    made = fbms("backup", backup, env=environment)
    assert made.returncode == 0, made.stderr
    with psycopg.connect(environment["DATABASE_URL"], autocommit=True) as database:
        database.execute("CREATE DATABASE copy")
        version = database.info.parameter_status("server_version").encode()
    copy = environment | {"DATABASE_URL": environment["DATABASE_URL"].replace("/postgres?", "/copy?")}
    newer.write_bytes(backup.read_bytes().replace(version, b"99" + version[2:], 1))
    assert "is from PostgreSQL 99, and this database is" in fbms("restore", newer, env=copy).stderr
    restored = fbms("restore", backup, env=copy)
    assert restored.returncode == 0, restored.stderr
    verified = fbms("verify", env=copy)
    assert (verified.returncode, CLASSES[0] in verified.stdout) == (0, True), verified.stderr
