"""Tampering with the records outside the journal. Each test is one transaction, which is undone."""

from datetime import timedelta

import pytest
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from fbms.alerts.models import Alert
from fbms.alerts.raising import note_once, raise_alert
from fbms.common import clock
from fbms.members.models import BadgeState, Firm, FirmState
from fbms.oversight import alerts
from fbms.oversight.audit import sealing
from fbms.oversight.audit.verify import ledger as checks
from fbms.oversight.audit.verify.closing import SEALS, Closing, read_closing_hashes
from fbms.oversight.control import malfunctions
from fbms.posttrade import breaks
from fbms.trading.models import Trade
from fbms.trail import ledger
from fbms.trail.models import LedgerEntry, TrailEntry
from fbms.trail.recording import record
from tests.oversight.supervising import cross
from tests.support.pit import Pit
from tests.support.stack import settled_today


@pytest.fixture(scope="module")
def pit(floor):
    with Pit(floor.url) as made:
        made.stray = cross(made, 3, made.put(45), "1.00", contra="Passer-by")["reference"]
        breaks.review([*Trade.objects.filter(reference=made.stray)])
        yield made


class Records:
    """One of each kind, by its key. Other tests write past the ledger, so what they left is not counted."""

    def __init__(self, pit):
        self.known = {*self.all_findings([])}
        now, name = timezone.now(), pit.underlying
        record("kim", "changed", f"firm {name}", {"stopped": False}, {"stopped": True})
        trail = TrailEntry.objects.get(subject=f"firm {name}")
        for _ in range(2):
            raise_alert("same_account", name, "The account A both bought and sold.")
        self.alert = Alert.objects.get(kind="same_account", key=name)
        note_once([self.alert], "once", "Split since.")
        hours_ago = [now - timedelta(hours=hours) for hours in (2, 1)]
        self.keys = {
            "trail": trail.pk,
            "alert": self.alert.pk,
            "note": self.alert.notes.get().pk,
            "malfunction": malfunctions.declare("No power", "kim", now, *hours_ago).pk,
            "firm": FirmState.objects.get(code=pit.broker.firm).pk,
            "badge": BadgeState.objects.get(username=pit.broker.name).pk,
            "break": pit.stray,
        }

    def all_findings(self, seals):
        kept = [Closing(SEALS, each.key, each.number, each.hash) for each in seals]
        return [each.message for each in checks.check_ledger(kept, True, lambda: None).findings]

    def findings(self, *seals):
        return [each for each in self.all_findings(seals) if each not in self.known]


@pytest.fixture
def records(pit, monkeypatch):
    monkeypatch.setattr(checks, "_FINDINGS_PER_KIND", 100_000)
    with ledger.sole_chainer():
        yield Records(pit)
        transaction.set_rollback(True)


def as_owner(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # past every trigger
        cursor.execute(statement, values)
        assert cursor.rowcount
        cursor.execute("SET LOCAL session_replication_role = origin")


def chain_again(first):
    as_owner("UPDATE oversight_ledgerentry SET number = NULL WHERE number >= %s", first)
    ledger.chain_waiting()


def test_what_fbms_itself_changes_agrees(pit, records):
    first = sealing.seal("kim")
    alerts.assign(records.alert, "kim", "kim")
    alerts.close(records.alert, "Two customers", "kim")
    alerts.reopen(records.alert, "Perhaps not", "lee")
    lasting = malfunctions.declare("No network", "kim", timezone.now())
    malfunctions.end(lasting, "kim", timezone.now())
    Firm.objects.filter(code=pit.broker.firm).update(clearing="0999")
    assert records.findings(first) == []
    assert records.findings(first, sealing.seal("kim")) == []


@pytest.mark.parametrize(
    ("name", "column", "unique"),
    [
        ("trail", "actor", "id"),
        ("alert", "assigned_to", "key"),
        ("note", "text", "key"),
        ("malfunction", "reason", "id"),
        ("firm", "clearing", "id"),
        ("badge", "badge", "id"),
        ("break", "underlying", "reference"),
    ],
)
def test_a_record_that_was_changed_inserted_or_removed_is_named_even_before_a_seal(
    records, name, column, unique
):
    kind, key = checks.KINDS[name], records.keys[name]
    ours = f"WHERE {kind.key} = %s"
    as_owner(f"UPDATE {kind.rows} SET {column} = 'forged' {ours}", key)
    [changed] = records.findings()
    assert changed.startswith(f"{kind.title} {key} ")
    assert f'was changed: {column} is "forged" and should be' in changed

    copy = f"jsonb_populate_record(r, jsonb_build_object('{kind.key}', -1, '{unique}', -1))"
    as_owner(f"INSERT INTO {kind.rows} SELECT ({copy}).* FROM {kind.rows} r {ours}", key)
    as_owner(f"DELETE FROM {kind.rows} {ours}", key)
    sealing.seal("kim")  # which must not take either in
    inserted, removed = sorted(records.findings(), key=lambda each: each.endswith("removed."))
    assert inserted.startswith(f"{kind.title} -1 ")
    assert inserted.endswith("was inserted.")
    assert removed == changed.partition(" was changed")[0] + " was removed."


def test_a_plain_update_is_found_and_a_later_honest_one_does_not_hide_it(records):
    Alert.objects.filter(pk=records.alert.pk).update(closed_at=timezone.now())
    alerts.assign(records.alert, "kim", "kim")
    [finding] = records.findings()
    assert f"Alert {records.alert.pk} (same_account) was changed: closed_at is" in finding


def test_the_ledger_refuses_changes(records):
    made = LedgerEntry.objects.filter(pk=sealing.seal("kim").pk)
    for change in (made.delete, lambda: made.update(facts="{}")):
        with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
            change()


def test_an_entry_changed_with_its_record_breaks_the_chain_and_a_new_chain_misses_the_seal(records):
    kept, entry = sealing.seal("kim"), LedgerEntry.objects.get(kind="trail", key=records.keys["trail"])
    as_owner("UPDATE oversight_trailentry SET actor = 'lee' WHERE id = %s", entry.key)
    as_owner("UPDATE oversight_ledgerentry SET facts = replace(facts, 'kim', 'lee') WHERE id = %s", entry.pk)
    [finding] = records.findings()
    assert finding.startswith(f"Ledger entry {entry.number} (trail {entry.key}) was changed")
    chain_again(entry.number)
    assert records.findings() == []
    [finding] = records.findings(kept)
    assert finding.startswith(f"The seal of {kept.key} is not in the ledger: the records were rewritten")


def test_an_entry_removed_with_its_record_leaves_a_gap_and_an_end_cut_off_misses_the_seal(records):
    sealing.seal("kim")
    record("kim", "signed in", "from the last place")
    kept, last = sealing.seal("kim"), TrailEntry.objects.get(subject="from the last place")
    entry = LedgerEntry.objects.get(kind="trail", key=last.pk)
    as_owner("DELETE FROM oversight_trailentry WHERE id = %s", last.pk)
    as_owner("DELETE FROM oversight_ledgerentry WHERE id = %s", entry.pk)
    [finding] = records.findings()
    assert finding.startswith(f"Ledger entry {entry.number} was removed")
    as_owner("DELETE FROM oversight_ledgerentry WHERE id = %s", kept.pk)
    assert records.findings() == []
    [finding] = records.findings(kept)
    assert "the ledger was cut short" in finding


def test_a_forger_cannot_reach_under_a_kept_seal_with_new_entries(records):
    kept = sealing.seal("kim")
    with ledger.entering():
        Alert.objects.filter(pk=records.alert.pk).update(message="Nothing happened.")
        TrailEntry.objects.create(at=kept.at - 3_600 * clock.SECOND, actor="lee", action="signed in")
    backdated, rewritten = records.findings(kept)
    assert f"was inserted: it is dated before the seal of {kept.key}" in backdated
    assert rewritten.endswith("was changed by a later entry that FBMS would never make.")
    ledger.chain_waiting()
    assert records.findings(kept) == [backdated, rewritten]


def test_an_entry_that_is_no_longer_json_is_a_finding(records):
    as_owner(
        "UPDATE oversight_ledgerentry SET facts = '{' WHERE kind = 'note' AND key = %s",
        str(records.keys["note"]),
    )
    assert records.findings() == ["A ledger entry of the kind note was changed: it is not JSON."]


def test_the_jobs_make_one_seal_a_day_and_enter_only_the_classes_that_moved(pit, records, monkeypatch):
    settled_today()
    sealing.seal("kim")
    tomorrow = clock.today() + timedelta(1)
    heads = checks.sealed_heads(pit.underlying)
    monkeypatch.setattr(clock, "today", lambda: tomorrow)
    for _ in range(2):
        sealing.keep_sealed()
    [made] = sealing.seals().filter(key=str(tomorrow))
    assert sealing.maker_of(made) == "(system)"
    assert checks.sealed_heads(pit.underlying) == heads
    assert max(each.number for each in heads) > 1


def test_a_file_may_hold_seals_whole_or_bare():
    whole, bare = read_closing_hashes(f"class,day,number,hash\n(seal),2027-01-04,7,{'a' * 64}\n {'B' * 64}\n")
    assert (whole, bare) == (Closing(SEALS, "2027-01-04", 7, "a" * 64), Closing(SEALS, "", 0, "b" * 64))
