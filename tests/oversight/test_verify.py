"""Tampering as the database's owner, each time on this module's own class and undone afterwards."""

import datetime
import random
import threading
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

from fbms.engine import checkpoint
from fbms.engine.codec import encode
from fbms.engine.commands import EndDay, Open, StartDay
from fbms.listings.models import Series
from fbms.oversight.audit import sealing
from fbms.oversight.audit.verify import journal, run
from fbms.oversight.audit.verify.closing import NotClosingHashes, closing_hashes, decode_closing_hashes
from fbms.oversight.audit.verify.run import recorded_classes, verify
from fbms.trading import hash_chain, models, reading, recovery
from fbms.trading.models import JournalEntry
from tests.oversight.audit_day import trade_a_day
from tests.support.client import entry
from tests.support.pit import TODAY, Pit
from tests.support.stack import eventually, fbms

CLASS_ROWS = "underlying = %(class)s"
BOOK_ROWS = "symbol LIKE '%%' || %(class)s || '%%'"


@pytest.fixture(scope="module")
def pit(floor):
    """Two days, with a checkpoint between them, and at the end a row that leaves no trace but itself."""
    with Pit(floor.url) as made:
        made.day = trade_a_day(made)
        made.broker.order("buy", 7, made.call(20), "0.50", id="overnight", tif="gtc")
        made.system(EndDay())
        saved = models.Checkpoint.objects.filter(underlying=made.underlying, number=last_number(made))
        eventually(saved.exists)
        made.system(StartDay(date=TODAY + datetime.timedelta(1)), Open())
        made.broker.order("buy", 1, made.call(20), "0.40", id="last")
        made.admin.send("tick")
        yield made


@pytest.fixture(autouse=True)
def unsealed(monkeypatch):
    """As before the day's seal, which the floor's jobs may make at any moment."""
    monkeypatch.setattr(run, "sealed_heads", lambda _: [])


@contextmanager
def as_owner(table):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
        yield cursor
        cursor.execute(f"ALTER TABLE {table} ENABLE TRIGGER USER")


@contextmanager
def tampered(pit, model, statement, **values):
    """Run a statement, in which `{table}` is the model's and `{ours}` picks the class's rows."""
    table, values = model._meta.db_table, values | {"class": pit.underlying}
    ours = BOOK_ROWS if model is models.BookState else CLASS_ROWS
    with as_owner(table) as cursor:
        cursor.execute(f"SELECT json_agg(kept)::text FROM {table} kept WHERE {ours}", values)
        [kept] = cursor.fetchone()
        cursor.execute(statement.format(table=table, ours=ours), values)
        assert cursor.rowcount
    try:
        yield
    finally:
        with as_owner(table) as cursor:
            cursor.execute(f"DELETE FROM {table} WHERE {ours}", values)
            cursor.execute(
                f"INSERT INTO {table} SELECT * FROM json_populate_recordset(null::{table}, %s)", [kept]
            )


@contextmanager
def rewritten(pit, first, change):
    """Change journal rows from `first` on, and give the chain new hashes as a careful forger would."""
    rows = [*JournalEntry.objects.filter(underlying=pit.underlying).order_by("number").values()]
    previous = hash_chain.FIRST_PREVIOUS
    for row in rows:
        if row["number"] >= first:
            change(row)
        previous = row["hash"] = hash_chain.link(previous, row)
    columns = ("command", "events", "sender", "rules", "kind", "hash")
    statement = (
        f"UPDATE {{table}} SET {', '.join(f'{name} = new.{name}' for name in columns)} "
        "FROM json_populate_recordset(null::{table}, %(rows)s) new WHERE {table}.id = new.id"
    )
    with tampered(pit, JournalEntry, statement, rows=encode(rows).decode()):
        yield


def copy_of(model, which, column, value):
    """A statement that inserts a row again, with one column changed."""
    others = ", ".join(
        f'"{field.name}"' for field in model._meta.concrete_fields if field.name not in ("id", column)
    )
    row = f"SELECT {value}, {others} FROM {{table}} WHERE {{ours}} AND {which} LIMIT 1"
    return f"INSERT INTO {{table}} ({column}, {others}) {row}"


def report_on(pit, against=()):
    [report] = verify(pit.underlying, against)
    return report


def findings(pit, against=()):
    return [finding.message for finding in report_on(pit, against).findings]


def last_number(pit):
    return reading.head_of(pit.underlying).number


def number_of(pit, own_id):
    return models.Order.objects.get(key=pit.day.key(own_id)).first_number


@pytest.mark.parametrize("page_rows", [3, 1000])
def test_untouched_records_agree_and_every_row_is_replayed(pit, monkeypatch, page_rows):
    monkeypatch.setattr(journal, "_PAGE_ROWS", page_rows)
    report = report_on(pit, [*closing_hashes([pit.underlying])])
    head = reading.head_of(pit.underlying)
    assert report.findings == []
    assert (report.rows, report.replayed, report.hash) == (head.number, head.number, head.hash)
    assert report.closing_hashes == 2


@pytest.mark.parametrize(
    "change",
    [
        "command = replace(command, '25', '26')",
        "events = events || ' '",
        "sender = 'somebody'",
        "at = at + 1",
        "day = day + 1",
        "hash = reverse(hash)",
    ],
)
def test_a_changed_journal_row_is_named(pit, change):
    number = number_of(pit, "taker")
    with tampered(pit, JournalEntry, f"UPDATE {{table}} SET {change} WHERE {{ours}} AND number = {number}"):
        [finding] = findings(pit)
    assert finding.startswith(f"Journal row {number} was changed")


@pytest.mark.parametrize(
    ("which", "first"), [("number = 6", 6), ("number = 1", 1), ("number > 8", 9), ("true", 1)]
)
def test_a_removed_journal_row_is_named(pit, which, first):
    with tampered(pit, JournalEntry, f"DELETE FROM {{table}} WHERE {{ours}} AND {which}"):
        [finding] = findings(pit)
        assert pit.underlying in recorded_classes()
    assert finding.startswith(f"Journal row {first} was removed")


def test_an_end_removed_after_the_checkpoint_shows_in_the_tables(pit):
    first = number_of(pit, "last")
    with tampered(pit, JournalEntry, f"DELETE FROM {{table}} WHERE {{ours}} AND number >= {first}"):
        [finding] = findings(pit)
    assert finding.startswith(f"Journal row {first} was removed")


@pytest.mark.parametrize("place", ["start", "end"])
def test_an_inserted_journal_row_is_named(pit, place):
    number = last_number(pit) + 1 if place == "end" else 0
    with tampered(pit, JournalEntry, copy_of(JournalEntry, "number = 4", "number", number)):
        [finding] = findings(pit)
    assert finding.startswith(f"Journal row {number} was")
    assert "inserted" in finding


TABLE_CASES = [
    (models.Order, "account = 'other'", "key LIKE '%%:taker'", ":taker", "account is other"),
    (
        models.Order,
        "state = replace(state, '1.10', '1.11')",
        "key LIKE '%%:taker'",
        ":taker",
        "state differs",
    ),
    (models.Ticket, "origin = 'firm'", "true", "Ticket", "origin is firm and should be customer"),
    (models.Cross, "status = 'executed'", "key LIKE '%%:low'", ":low", "should be returned"),
    (models.Route, "market = 'ISE'", "true", "Route", "should be CBOE"),
    (models.Trade, "price = price + 1", "venue = 'cross'", "Trade", "price is 211 and should be 210"),
    (models.Amendment, "kind = 'bust'", "kind = 'reprice'", "amendment", "should be reprice"),
    (models.Auction, "volume = 9", "volume = 4", "auction", "volume is 9"),
    (models.Condition, "live = false", "kind = 'class_state'", "class_state", "live is False"),
    (
        models.BookState,
        "depth = replace(depth, '2.06', '2.07')",
        "depth LIKE '%%2.06%%'",
        "book",
        "depth differs",
    ),
    (Series, "listed = false", "strike_mills = 20000", "Series", "listed is False"),
]


@pytest.mark.parametrize(("model", "change", "which", "name", "detail"), TABLE_CASES)
def test_a_stored_row_that_was_changed_or_removed_is_named(pit, model, change, which, name, detail):
    with tampered(pit, model, f"UPDATE {{table}} SET {change} WHERE {{ours}} AND {which}"):
        [changed] = findings(pit)
    with tampered(pit, model, f"DELETE FROM {{table}} WHERE {{ours}} AND {which}"):
        [removed] = findings(pit)
    assert name in changed
    assert detail in changed
    assert removed == changed.partition(" was changed")[0] + " was removed."


@pytest.mark.parametrize(
    ("model", "forged"), [(models.Trade, "reference || '0'"), (models.Amendment, "reference")]
)
def test_a_stored_row_that_was_inserted_is_named(pit, model, forged):
    with tampered(pit, model, copy_of(model, f"reference = '{pit.day.crossed}'", "reference", forged)):
        [finding] = findings(pit)
    assert pit.day.crossed in finding
    assert finding.endswith("was inserted.")


def test_a_book_recorded_again_is_no_fault_until_it_could_undo_a_change_of_state(pit):
    listed = models.BookState.objects.filter(symbol=pit.put(30)).earliest("number")
    opened = models.BookState.objects.filter(symbol=pit.underlying).earliest("number")

    def copied_to(number):
        this_book = f"symbol = '{listed.symbol}' AND number = {listed.number}"
        with tampered(pit, models.BookState, copy_of(models.BookState, this_book, "number", number)):
            return findings(pit)

    assert copied_to(listed.number + 1) == []
    [finding] = copied_to(opened.number)
    assert listed.symbol in finding
    [finding] = copied_to(9999)
    assert finding.endswith(f"the book of {listed.symbol} comes from row 9999.")


def test_a_strategys_book_recorded_again_is_never_a_fault(pit):
    books = models.BookState.objects.filter(symbol__startswith=f"+1*{pit.underlying}")
    last = books.latest("number")
    this_book = f"symbol = '{last.symbol}' AND number = {last.number}"
    with tampered(pit, models.BookState, copy_of(models.BookState, this_book, "number", last_number(pit))):
        assert findings(pit) == []


def test_a_changed_state_of_the_whole_class_is_named(pit):
    change = "UPDATE {table} SET depth = replace(depth, 'closed', 'open') WHERE symbol = %(class)s"
    with tampered(pit, models.BookState, change):
        [finding] = findings(pit)
    assert f"The book of {pit.underlying} " in finding


def test_a_changed_checkpoint_is_named(pit):
    saved = models.Checkpoint.objects.get(underlying=pit.underlying)
    engine = checkpoint.restore(bytes(saved.data))
    engine.market.orders[pit.day.key("overnight")].left = 700
    for data in (checkpoint.save(engine), b"rubbish"):
        with tampered(pit, models.Checkpoint, "UPDATE {table} SET data = %(data)s WHERE {ours}", data=data):
            [finding] = findings(pit)
        assert finding.startswith(f"The checkpoint at row {saved.number} was changed")


def test_new_hashes_do_not_hide_events_that_the_rules_would_not_give(pit):
    number = number_of(pit, "taker")
    with rewritten(pit, number, lambda row: row.update(events=row["events"].replace('"1.10"', '"1.09"'))):
        [finding] = findings(pit)
    assert finding.startswith(f"Journal row {number} was changed: a replay gives other events")


def test_only_closing_hashes_show_a_chain_that_was_rewritten_or_shortened_with_care(pit):
    kept, last = [*closing_hashes([pit.underlying])], last_number(pit)
    assert [(each.day, each.number) for each in kept] == [("2026-12-01", last - 4), ("2026-12-02", last)]
    with rewritten(pit, last, lambda row: row.update(sender="somebody")):
        assert findings(pit) == []
        assert findings(pit, kept)[0].endswith(f"rewritten between rows {last - 3} and {last}.")
    with tampered(pit, JournalEntry, f"DELETE FROM {{table}} WHERE {{ours}} AND number = {last}"):
        assert findings(pit) == []
        assert findings(pit, kept)[0].startswith(f"Journal row {last} was removed")


def test_a_sealed_class_cannot_be_rewritten_or_shortened_even_with_care(pit, monkeypatch):
    monkeypatch.undo()
    last = last_number(pit)
    with transaction.atomic():  # undone, so that the other tests find the class unsealed
        sealing.seal("kim")
        heads = run.sealed_heads(pit.underlying)
        transaction.set_rollback(True)
    monkeypatch.setattr(run, "sealed_heads", lambda _: heads)
    assert findings(pit) == []
    with rewritten(pit, last, lambda row: row.update(sender="somebody")):
        assert "does not have the hash that was sealed" in findings(pit)[0]
    with tampered(pit, JournalEntry, f"DELETE FROM {{table}} WHERE {{ours}} AND number = {last}"):
        assert findings(pit)[0].endswith(f"the ledger has the class through row {last}.")


def test_rows_of_other_rules_are_checked_by_hash_and_their_tables_from_their_events(pit):
    with rewritten(pit, 1, lambda row: row.update(rules=0)):
        report = report_on(pit)
        with tampered(pit, models.Trade, "UPDATE {table} SET quantity = 1 WHERE {ours} AND venue = 'cross'"):
            [finding] = findings(pit)
    assert (report.findings, report.rows, report.replayed) == ([], last_number(pit), 0)
    assert pit.day.crossed in finding


def test_the_replay_starts_at_the_last_restore(floor):
    with Pit(floor.url) as pit:
        pit.broker.order("buy", 5, pit.call(30), "1.00", id="kept")
        pit.broker.order("buy", 5, pit.call(30), "0.90", id="gone")
        pit.broker.send("cancel", id="gone")
        pit.system(
            recovery.recorded_state(pit.underlying, reading.head_of(pit.underlying), "A test."), Open()
        )
        assert pit.broker.send("cancel", id="gone")[0]["reason"] == "too_late"
        pit.broker2.order("sell", 2, pit.call(30), "1.00")
        report = report_on(pit)
    assert (report.findings, report.rows, report.replayed) == ([], last_number(pit), 4)


def test_there_is_no_false_alarm_while_the_floor_trades(floor):
    chance, stop = random.Random(6), threading.Event()

    def trade(pit):
        while not stop.is_set():
            side, symbol = chance.choice(["buy", "sell"]), pit.call(chance.choice([30, 35]))
            what = symbol if chance.random() < 0.8 else [(pit.call(30), 1), (pit.call(35), -1)]
            price = f"1.0{chance.randrange(6)}" if what is symbol else f"0.0{chance.randrange(4)}"
            pit.broker.post([entry("order", side, chance.randint(1, 9), what, price) for _ in range(3)])

    with Pit(floor.url) as pit:
        trader = threading.Thread(target=trade, args=[pit])
        trader.start()
        try:
            reports = []
            while len({each.rows for each in reports}) < 6 and trader.is_alive():
                reports.append(report_on(pit))
            assert trader.is_alive()
        finally:
            stop.set()
            trader.join()
    assert [report.findings for report in reports] == [[]] * len(reports)
    assert models.Trade.objects.filter(underlying=pit.underlying).exists()


def test_the_command_exits_0_only_if_all_agrees(pit, floor, tmp_path):
    kept, last = tmp_path / "hashes.csv", last_number(pit)
    command = ("verify", "--data", floor.data, "--class", pit.underlying)
    clean = fbms(*command, "--save", kept)
    assert (clean.returncode, clean.stderr) == (0, "")
    assert clean.stdout == f"{pit.underlying}: agrees ({last} rows, {last} replayed)\nAll agrees.\n"
    with tampered(pit, JournalEntry, f"DELETE FROM {{table}} WHERE {{ours}} AND number = {last}"):
        shortened = fbms(*command, "--against", kept)
    assert shortened.returncode == 1
    assert f"{pit.underlying}: Journal row {last} was removed" in shortened.stdout


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (b"", "no closing hashes"),
        (b"\xff\xfe", "not UTF-8"),
        (b"class,day,number,hash\nXYZ,,1,abc", "Line 2"),
    ],
)
def test_a_file_that_is_not_closing_hashes_is_refused(data, problem):
    with pytest.raises(NotClosingHashes, match=problem):
        decode_closing_hashes(data)
