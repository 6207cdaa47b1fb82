import gzip
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.support.own_floor import leave_database, point_django_at
from tests.support.stack import RunningFloor, eventually, fbms

LISTS = ("series", "orders", "tickets", "crosses", "routes", "trades")


def make_history(floor):
    from fbms.alerts.models import Alert
    from fbms.engine.records import Correct
    from fbms.trading.models import Condition, Cross
    from tests.faults.traffic import Sender
    from tests.support.pit import Pit

    pit = Pit(floor.url)
    members = (pit.broker, pit.broker2, pit.maker, pit.router)
    senders = [Sender(pit, member, seed, by_socket=False) for seed, member in enumerate(members)]
    for sender in senders:
        sender.start()
    venues = {"book", "cross", "cola", "away"}
    eventually(lambda: venues <= {row["venue"] for row in pit.supervisor.rows("trades", limit=1000)}, 120)
    for sender in senders:
        sender.stopping = True
        sender.join()

    pit.broker.ticket("buy", 10, pit.put(45), "1.00", id="voice", paper="P000001")
    contras = [{"id": pit.maker.name, "origin": "market_maker", "quantity": 10}]
    terms = {"quantity": 10, "price": "1.00", "contras": contras, "because": "malfunction"}
    pit.broker.send("verbal", id="v", ticket="voice", **terms)
    [trade] = pit.broker.rows("trades", order="voice")
    parts = [{"quantity": size, "account": f"A{size}", "clearing": "0456"} for size in (6, 4)]
    split = {"trade": trade["reference"], "side": "buy", "parts": parts}
    pit.broker.http.post("/api/v1/splits/", json=split).raise_for_status()
    pit.system(Correct(trade=trade["reference"], action="reprice", price="1.05", reason="Keyed wrongly"))
    for name in ("first", "second"):
        pit.broker.order("buy", 10, pit.put(50), "1.00", id=name, tif="gtc")
    eventually(Alert.objects.exists)
    trade_over_fix(floor, pit)
    timed = (Condition.objects.filter(kind="auction", live=True), Cross.objects.filter(live=True))
    eventually(lambda: not any(rows.exists() for rows in timed))
    return pit


def trade_over_fix(floor, pit):
    """It leaves an open order, an offer, and a drop copy's reports waiting."""
    from tests.fix.client import order
    from tests.fix.serving import Service

    with Service(floor.data / "logs" / "fix.log") as service:
        service.connect(pit.broker, "drop_copy", log_on=False)
        client = service.connect(pit.broker)
        pit.broker2.order("sell", 2, pit.put(40), "1.00")
        client.send("D", order(pit.put(40), "buy", 5, "1.00"))
        client.send("D", order(pit.put(40), "buy", 5, "1.00", "21=3"))
        assert [each[150] for each in client.rest()] == ["0", "1", "A"]


def interface():
    command = [sys.executable, "-m", "tests.releases.interface"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def count_rows():
    from django.apps import apps

    ours = [model for model in apps.get_models() if model.__module__.startswith("fbms.")]
    return {model._meta.label: model.objects.count() for model in ours}


def main():
    backup = Path(__file__).with_name(f"{version('fbms')}.backup")
    assert not backup.exists(), f"{backup} is already recorded"
    with tempfile.TemporaryDirectory(prefix="fbms-release-") as data:
        point_django_at(Path(data))
        with RunningFloor("up", data, environment=os.environ) as floor:
            pit = make_history(floor)
            from knox.models import AuthToken

            from tests.oversight.supervising import page

            recorded = {
                "users": {"supervisor": pit.supervisor.name, "broker": pit.broker.name},
                "underlying": pit.underlying,
                "resting_in": pit.put(50),
                "lists": {name: pit.supervisor.rows(name, limit=1000) for name in LISTS},
                "counts": count_rows(),
            }
            cleared = page(pit.supervisor, "reports/clearing.csv").content
            backup.with_suffix(".clearing.csv.gz").write_bytes(gzip.compress(cleared))
            AuthToken.objects.all().delete()
            leave_database()
            assert fbms("backup", backup, "--data", data).returncode == 0
        with tarfile.open(backup.with_suffix(".folder.tar.xz"), "w:xz") as folder:
            folder.add(data, ".", filter=lambda member: None if member.name.endswith(".log") else member)
    backup.with_suffix(".interface.gz").write_bytes(gzip.compress(interface()))
    backup.with_suffix(".json.gz").write_bytes(gzip.compress(json.dumps(recorded).encode()))


if __name__ == "__main__":
    main()
