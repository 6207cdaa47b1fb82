"""What `archiving` checks, in order."""

import datetime
import io
import json
import os
import signal
import threading
import zipfile
from unittest.mock import patch

import httpx
import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection, transaction
from django.test import override_settings

from fbms.engine.commands import EndDay, Open, StartDay
from fbms.engine.records import Correct
from fbms.members.models import Client
from fbms.oversight.audit import sealing
from fbms.oversight.audit.verify.closing import closing_hashes, decode_closing_hashes
from fbms.oversight.audit.verify.ledger import differences
from fbms.oversight.audit.verify.run import verify
from fbms.posttrade.archive import files, purging, tables, writing
from fbms.posttrade.models import ArchivedCost
from fbms.posttrade.statements import Period, statement_of
from fbms.trading import reading
from fbms.trading.models import Archive, Checkpoint, JournalEntry, Trade
from tests.cat.checker import records_in
from tests.cat.filing import brief, written
from tests.cat.filing import page as cat_page
from tests.oversight.audit_day import trade_a_day
from tests.oversight.supervising import correct, cross, split
from tests.support.client import entry, of_type
from tests.support.connections import add_connection
from tests.support.pit import TODAY, Pit
from tests.support.stack import eventually, fbms

SECOND_DAY, THIRD_DAY = (TODAY + datetime.timedelta(days) for days in (1, 2))


class ThreeDays:
    def __init__(self, floor):
        self.floor, self.folder, self.pit = floor, floor.data / "archives", Pit(floor.url)
        pit = self.pit
        trade_a_day(pit)
        pit.broker.http.post(
            "/api/v1/clients/", json={"name": "Acme", "origin": "customer", "commission": "0.40"}
        )
        pit.broker.order("buy", 7, pit.put(20), "0.50", id="overnight", tif="gtc")
        pit.broker.ticket("buy", 1, pit.put(25), "0.50", id="on paper", paper="P7", client="Acme")
        pit.broker.order("buy", 1, pit.put(25), "0.50", ticket="on paper")
        pit.broker2.order("sell", 1, pit.put(25), "0.50")
        pit.broker.post([entry("order", side, 1, pit.put(50), "1.00") for side in ("buy", "sell") * 500])
        pit.broker2.order("sell", 1, pit.put(20), "0.50")
        pit.broker.send("replace", id="overnight", price="0.60")
        pit.broker2.order("sell", 1, pit.put(20), "0.60")
        pit.broker.send("replace", id="overnight", price="0.50", quantity=9)
        self.stray = cross(pit, 3, pit.put(45), "1.00", contra="Passer-by")
        first = Trade.objects.filter(symbol=pit.put(50)).first()
        self.next_day(SECOND_DAY)
        pit.system(Correct(trade=first.reference, action="bust", reason="Found the next day"))
        split(pit.broker, self.stray, "buy", (3, "LATE", "0123"))
        pit.broker.send("replace", id="overnight", price="3.01")  # refused, which CAT is told
        pit.broker2.order("sell", 2, pit.put(20), "0.50")
        self.next_day(THIRD_DAY)
        pit.maker.post(
            [{"type": "quote", "symbol": each, "ask": "9.00", "ask_size": 5} for each in pit.symbols]
        )
        self.clearing, self.closings = (
            self.get(f"reports/clearing.csv?day={TODAY}"),
            [*closing_hashes([pit.underlying])],
        )
        self.cat = self.cat_files()
        self.seal = sealing.seal("kim")
        self.trades = self.get("search/trades/?format=csv").splitlines()
        self.journal = self.get(f"journal/{pit.underlying}.jsonl")

    def next_day(self, day):
        self.pit.system(EndDay(), StartDay(date=day), Open())

    def get(self, path):
        cookies = {"sessionid": self.pit.supervisor.session_key}
        page = httpx.get(
            f"{self.pit.url}/oversight/{path}",
            cookies=cookies,
            trust_env=False,
            timeout=60,
            follow_redirects=True,
        )
        return page.raise_for_status().text

    def commissions(self):
        return [line.commission for line in statement_of(Client.objects.get(), Period.read(f"{TODAY:%Y-%m}"))]

    def cat_files(self):
        with override_settings(PRACTICE=True):
            first, second = (written(self.pit.broker, day)[0] for day in (TODAY, SECOND_DAY))
        assert brief(records_in(second)) == ["MOPA", "MOMR"]
        return first, second

    def archive(self, before):
        with patch("os.nice"):  # or each run would leave this process, and all that it starts, further behind
            call_command("archive", before=before, to=self.folder, stdout=io.StringIO())

    def findings(self):
        [report] = verify(self.pit.underlying, self.closings)
        return [finding.message for finding in report.findings]


def bytes_used():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT sum(pg_total_relation_size(name)) FROM unnest(%s::text[]) name",
            [[each.name for each in tables.PURGED]],
        )
        return cursor.fetchone()[0]


def days_that_a_fix_connection_has_not_been_told_of_stay(days):
    """The steps after this one show that an inactive connection holds nothing back."""
    drop_copy = add_connection(days.pit, kind="drop_copy", made_at=0)
    with pytest.raises(CommandError, match=f"yet to report what happened in {days.pit.underlying}"):
        days.archive(SECOND_DAY)
    assert not Archive.objects.exists()
    drop_copy.is_active = False
    drop_copy.save()


def a_file_that_does_not_read_back_removes_nothing(days):
    rows, read_back = JournalEntry.objects.count(), writing._read_back

    def spoil(path, *rest):
        path.write_bytes(path.read_bytes().replace(b"PK\x03\x04", b"PK\x03\x05", 1))
        read_back(path, *rest)

    with patch.object(writing, "_read_back", spoil), pytest.raises(files.ArchiveFault):
        days.archive(SECOND_DAY)
    assert (JournalEntry.objects.count(), Archive.objects.count(), [*days.folder.iterdir()]) == (rows, 0, [])


def a_crash_part_way_loses_nothing(days):
    days.bytes_before, shrink = bytes_used(), purging._shrink

    def crash_after_the_trades(table, removed):
        shrink(table, removed)
        if table.model is Trade:
            raise KeyboardInterrupt

    Checkpoint.objects.all().delete()  # so the command has to make one
    with patch.object(purging, "_shrink", crash_after_the_trades), pytest.raises(KeyboardInterrupt):
        days.archive(SECOND_DAY)
    assert not Archive.objects.get().purged
    assert days.findings() == []
    assert days.get(f"reports/clearing.csv?day={TODAY}") == days.clearing
    assert days.commissions() == [40]
    assert days.cat_files() == days.cat


def the_next_run_finishes_while_the_floor_trades_and_gives_the_space_back(days):
    pit, done, statuses = days.pit, threading.Event(), set()

    def keep_trading():
        while not done.wait(0.2):
            statuses.add(
                pit.broker.post(entry("order", "buy", 1, pit.call(20), "0.01", tif="ioc")).status_code
            )

    trading = threading.Thread(target=keep_trading)
    trading.start()
    finished = fbms("archive", "--before", "2030-01-01", "--to", days.folder, "--data", days.floor.data)
    done.set()
    trading.join()
    assert (finished.returncode, statuses) == (0, {200}), finished.stdout + finished.stderr
    assert [each.purged for each in Archive.objects.all()] == [True, True]
    assert {*JournalEntry.objects.exclude(day=THIRD_DAY).values_list("kind", flat=True)} == {"end_day"}
    assert bytes_used() < days.bytes_before / 2
    assert days.findings() == []


def a_supervisor_still_gets_the_archived_days(days):
    assert days.get(f"reports/clearing.csv?day={TODAY}") == days.clearing
    assert days.commissions() == [40]
    assert days.cat_files() == days.cat
    assert days.get(f"journal/{days.pit.underlying}.jsonl").startswith(days.journal)
    archived = [
        line
        for day in (TODAY, SECOND_DAY)
        for line in days.get(f"archives/trades/?day={day}&format=csv").splitlines()
    ]
    assert {*archived} == {*days.trades}
    tickets = map(json.loads, days.get(f"archives/tickets/?day={TODAY}&format=jsonl").splitlines())
    assert [each["average_price"] for each in tickets if each["paper"] == "P7"] == ["0.50"]
    assert "Busted trade" in days.get(
        f"archives/journal/?day={SECOND_DAY}&format=csv&underlying={days.pit.underlying}"
    )
    assert "1 Dec 2026" in days.get("archives/")
    for page in (
        "search/",
        f"timeline/?key={days.pit.broker.firm}:overnight",
        f"reports/?day={TODAY}",
        f"book/?series={days.pit.put(20)}",
    ):
        assert "through 2 Dec 2026" in days.get(page)


def a_new_worker_trades_on_and_no_id_is_free_again(days):
    pit = days.pit
    os.kill(days.floor.pid("matching"), signal.SIGKILL)
    order = entry("order", "sell", 5, pit.put(20), "0.50")
    answer = eventually(
        lambda: (sent := pit.broker2.post(order)).status_code == 200 and sent.json(), seconds=90
    )
    assert [trade["quantity"] for trade in of_type(answer["events"], "trade")] == [5]
    assert pit.broker.rows("orders", id="overnight")[0]["average_price"] == "0.511111"
    assert len(reading.depths_of(pit.symbols)) == len(pit.symbols)
    [again] = pit.broker.ticket("buy", 1, pit.put(25), "0.50", id="on paper")
    assert (again["reason"], f"used on {TODAY}" in again["message"]) == ("duplicate_id", True)
    assert pit.broker.ticket("buy", 1, pit.put(25), "0.50", paper="P7")[0]["reason"] == "duplicate_paper"
    assert days.findings() == []


def a_break_outlasts_its_day_and_can_still_be_put_right(days):
    pit, stray = days.pit, days.stray
    assert stray["reference"] in days.get("breaks/")
    assert "has been archived" in days.get(f"trades/{stray['reference']}/")
    assert correct(pit, stray, "contra", side="sell", who=f"maker {pit.maker.name}", origin="firm") == []
    assert stray["reference"] not in days.get("breaks/")
    cleared = days.get(f"reports/clearing.csv?day={TODAY}").splitlines()
    [changed] = {*cleared} - {*days.clearing.splitlines()}
    assert f"corrected,firm,{pit.maker.name}" in changed
    assert days.findings() == []


def the_seal_outlasts_archiving_and_shows_a_class_that_was_erased_whole(days):
    kept, out = days.floor.data / "kept.xlsx", io.StringIO()
    with Pit(days.floor.url) as erased:
        erased.broker.order("buy", 1, erased.put(20), "0.50")
    with patch("os.nice"):
        call_command("verify", seal=[days.seal.hash], save=kept, stdout=out)
        assert "entries, seals met: 1)" in out.getvalue()
        with transaction.atomic():
            ArchivedCost.objects.update(cost=1)
            assert "The archived cost of" in next(differences("costs"))
            transaction.set_rollback(True)
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL session_replication_role = replica")  # past every trigger
            for model in apps.get_models():
                if any(field.name == "underlying" for field in model._meta.fields):
                    cursor.execute(
                        f"DELETE FROM {model._meta.db_table} WHERE underlying = %s", [erased.underlying]
                    )
            cursor.execute("DELETE FROM trading_bookstate WHERE starts_with(symbol, %s)", [erased.underlying])
        with pytest.raises(CommandError, match=f"The records of {erased.underlying} do not agree"):
            call_command("verify", stdout=out)
    assert f"{erased.underlying}: Journal row 1 was removed, with all after it: the ledger" in out.getvalue()
    assert decode_closing_hashes(kept.read_bytes()).count("(seal)") == sealing.seals().count()


def a_missing_or_changed_file_is_found(days):
    path = files.path_of(Archive.objects.earliest("pk"))
    whole = path.read_bytes()
    path.unlink()
    assert "is missing" in days.findings()[0]
    assert "is missing" in days.get(f"archives/orders/?day={TODAY}&format=csv")
    assert cat_page(days.pit.supervisor, "", day=TODAY).status_code == 503
    path.write_bytes(whole[:-1] + b"!")
    assert "has been changed" in days.findings()[0]
    path.write_bytes(whole)


def a_forgery_is_found_even_with_a_new_hash_on_record(days):
    archive = Archive.objects.earliest("pk")
    path = files.path_of(archive)
    whole = path.read_bytes()
    for folder, finding in (("trades/", "are not those that its journal makes"), ("journal/", "was changed")):
        with zipfile.ZipFile(io.BytesIO(whole)) as original, zipfile.ZipFile(path, "w") as forged:
            for name in original.namelist():
                data = original.read(name)
                forged.writestr(name, data.replace(b"1.00", b"1.01", 1) if name.startswith(folder) else data)
        archive.sha256 = files.sha256_of(path)
        archive.save()
        assert finding in days.findings()[0]


STEPS = (
    days_that_a_fix_connection_has_not_been_told_of_stay,
    a_file_that_does_not_read_back_removes_nothing,
    a_crash_part_way_loses_nothing,
    the_next_run_finishes_while_the_floor_trades_and_gives_the_space_back,
    a_supervisor_still_gets_the_archived_days,
    a_new_worker_trades_on_and_no_id_is_free_again,
    a_break_outlasts_its_day_and_can_still_be_put_right,
    the_seal_outlasts_archiving_and_shows_a_class_that_was_erased_whole,
    a_missing_or_changed_file_is_found,
    a_forgery_is_found_even_with_a_new_hash_on_record,
)
