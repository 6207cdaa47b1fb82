import gzip
import json
import tarfile
from pathlib import Path

import pytest

from fbms.listings.chains import read_chain
from tests.releases.record import interface
from tests.support.client import Client, of_type
from tests.support.pit import TODAY
from tests.support.stack import RunningFloor, eventually, fbms

RELEASES = sorted(path.stem for path in Path(__file__).parent.glob("*.backup"))
QUEUES = {"oversight.AwaitedClearing"}  # a running floor works these off
LOOK_INSIDE = """
import json
from django.test import Client
from knox.models import AuthToken
from fbms.members.models import User
from tests.releases.record import count_rows
tokens = {user.username: AuthToken.objects.create(user)[1] for user in User.objects.all()}
browser = Client()
browser.force_login(User.objects.get(role="supervisor"), "django.contrib.auth.backends.ModelBackend")
print(json.dumps([count_rows(), tokens, browser.cookies["sessionid"].value]))
"""
END_DAY = """
from fbms.connections.models import Connection
from fbms.engine.commands import EndDay
from fbms.trading import gateway
gateway.send(EndDay(underlying=%r))
Connection.objects.update(is_active=False)  # or archiving would wait for the FIX service
"""


def holds(now, then):
    """Fields may have been added since."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(name in now and holds(now[name], then[name]) for name in then)
    if isinstance(then, list):
        return isinstance(now, list) and len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_all_that_a_program_could_name_in_any_release_is_still_there():
    now = {*interface().splitlines()}
    for release in RELEASES:
        then = gzip.decompress(Path(__file__).with_name(f"{release}.interface.gz").read_bytes())
        assert [name for name in then.splitlines() if name not in now] == []


def test_the_chain_reader_answers_to_the_name_that_the_first_release_documented():
    [row] = read_chain(b"XYZ270115C00030000", "chain.txt", day_first=None, underlying=None).rows
    assert row.contract.symbol == "XYZ270115C00030000"


@pytest.mark.parametrize("stored", ["backup", "folder"])
@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_stored_opens_whole_and_trades_on(release, stored, tmp_path):
    backup, data = Path(__file__).with_name(f"{release}.backup"), tmp_path / "data"
    recorded = json.loads(gzip.decompress(backup.with_suffix(".json.gz").read_bytes()))
    if stored == "backup":
        restored = fbms("restore", backup, "--data", data)
        assert restored.returncode == 0, restored.stderr
    else:
        with tarfile.open(backup.with_suffix(".folder.tar.xz")) as folder:
            folder.extraction_filter = lambda member, _: member  # it is our own, and its modes matter
            folder.extractall(data)
        before = fbms("verify", "--data", data, "--save", tmp_path / "seal.csv")
        assert before.returncode == 0, before.stdout + before.stderr
    with RunningFloor("up", data) as floor:
        inside = fbms("shell", "--no-imports", "--command", LOOK_INSIDE, "--data", data)
        counts, tokens, session = json.loads(inside.stdout)
        assert {label for label, count in recorded["counts"].items() if counts[label] < count} <= QUEUES
        supervisor, broker = (
            Client(floor.url, tokens[name], recorded["underlying"]) for name in recorded["users"].values()
        )
        for name, rows in recorded["lists"].items():
            if name == "series":  # their quotes have gone stale since
                rows = [{"symbol": row["symbol"], "volume": row["volume"]} for row in rows]
            assert rows
            assert holds(supervisor.rows(name, limit=1000), rows), name
        cookie = {"Cookie": f"sessionid={session}"}
        cleared = supervisor.http.get(f"/oversight/reports/clearing.csv?day={TODAY}", headers=cookie)
        assert cleared.content == gzip.decompress(backup.with_suffix(".clearing.csv.gz").read_bytes())
        crosses = supervisor.http.get("/oversight/search/crosses/?format=jsonl", headers=cookie)
        assert json.loads(crosses.text.splitlines()[0])["badge"]
        [repriced] = broker.rows("tickets", id="voice")
        assert repriced["average_price"] == "1.05"
        eventually(lambda: broker.rows("series", symbol=repriced["symbol"])[0]["last"] == "1.05")
        trades = of_type(broker.order("sell", 15, recorded["resting_in"], "1.00", id="after"), "trade")
        assert [(trade["buy"], trade["quantity"]) for trade in trades] == [("first", 10), ("second", 5)]
        if stored == "backup":
            fbms("shell", "--no-imports", "--command", END_DAY % recorded["underlying"], "--data", data)
            archived = fbms("archive", "--before", "2099-01-01", "--to", tmp_path / "old", "--data", data)
            assert "Wrote and checked" in archived.stdout, archived.stdout + archived.stderr
        against = ("--against", tmp_path / "seal.csv") if stored == "folder" else ()
        verified = fbms("verify", "--data", data, *against)
        assert "Ledger: agrees" in verified.stdout, verified.stdout + verified.stderr
        assert verified.returncode == 0, verified.stdout + verified.stderr
