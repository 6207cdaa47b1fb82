"""A writer of its own, on the real database, for a class that no lane serves."""

import secrets

import pytest
from django.db import DatabaseError

from fbms.alerts.models import Alert
from fbms.common import clock
from fbms.engine import commands
from fbms.engine.codec import decode_events, to_command
from fbms.engine.events import Trade
from fbms.engine.machine import Engine
from fbms.engine.versions import RULES_VERSION
from fbms.oversight.audit.verify.run import verify
from fbms.trading.batch import NOT_TAKEN, Waiting
from fbms.trading.models import Checkpoint, JournalEntry
from fbms.trading.server_faults import Superseded
from fbms.trading.store import Store
from fbms.trading.writer import ClassWriter
from tests.engine.shorthand import fields

SNAPSHOT_TWICE = (
    "ticket id=t origin=customer side=buy quantity=100 price=1.20 symbol=@C30",
    "represent ticket=t",
    "snapshot ticket=t",
    *(
        f"cross id=x{count} ticket=t quantity=50 price=1.20 contras=B:market_maker:50 snapshot"
        for count in (1, 2)
    ),
)


class Unserved:
    def __init__(self, underlying, store):
        self.underlying, self.store = underlying, store
        self.symbol = f"{underlying}270115C00030000"
        self.restart()
        self.write(
            commands.Configure(increments="penny"), commands.List(symbols=[self.symbol]), commands.Open()
        )

    def restart(self):
        self.writer = ClassWriter(self.underlying, self.store, lambda _: None)

    def write(self, *given, age_seconds=0):
        for command in given:
            command.underlying = self.underlying
        answers = self.writer.write(
            [Waiting(each, clock.steady() - age_seconds * clock.SECOND) for each in given]
        )
        return [None if answer == NOT_TAKEN else decode_events(answer) for answer in answers]

    def order(self, name, side="buy", quantity=10):
        terms = {"side": side, "quantity": quantity, "price": "1.00", "symbol": self.symbol}
        return commands.NewOrder(id=f"{self.underlying}:{name}", origin="customer", **terms)

    def buyers_of(self, quantity):
        [events] = self.write(self.order("seller", "sell", quantity))
        return [(event.buy.split(":")[1], event.quantity) for event in events if isinstance(event, Trade)]

    def alerts(self):
        return [alert.kind for alert in Alert.objects.filter(underlying=self.underlying).order_by("pk")]

    def journal(self):
        return JournalEntry.objects.filter(underlying=self.underlying).order_by("number")


@pytest.fixture
def unserved(floor):
    store = Store("test")
    yield Unserved(f"U{secrets.randbelow(10**5)}", store)
    store.close()


def test_a_writer_that_has_lost_its_class_cannot_write(unserved):
    old = unserved.writer
    unserved.restart()
    unserved.write(unserved.order("new"))
    unserved.writer = old
    with pytest.raises(Superseded):
        unserved.write(unserved.order("stale"))
    assert unserved.journal().filter(kind="order").count() == 1


def test_an_old_order_is_not_traded_but_an_old_cancel_is_taken(unserved):
    first = unserved.order("first")
    unserved.write(first)
    late, cancelled = unserved.write(unserved.order("late"), commands.Cancel(id=first.id), age_seconds=6)
    assert late is None
    assert cancelled[0].quantity == 10
    assert unserved.write(unserved.order("late"))[0][0].status == "open"


def test_priority_and_used_ids_survive_a_checkpoint_and_a_restart(unserved):
    gone = unserved.order("gone")
    unserved.write(gone, commands.Cancel(id=gone.id))
    unserved.write(unserved.order("first"))
    unserved.writer.checkpoints.save(unserved.writer.engine)
    _, [refusal] = unserved.write(unserved.order("second"), commands.Cancel(id=gone.id))
    unserved.restart()
    assert refusal.reason == "too_late"
    assert Checkpoint.objects.get(underlying=unserved.underlying).number == 6
    assert unserved.buyers_of(15) == [("first", 10), ("second", 5)]
    assert unserved.alerts() == []


def test_a_command_that_raises_is_set_aside_and_its_batch_goes_on(unserved, monkeypatch):
    apply = Engine.apply

    def half_apply(engine, command):
        events = apply(engine, command)
        if isinstance(command, commands.NewOrder) and command.id.endswith("poison"):
            raise ZeroDivisionError
        return events

    monkeypatch.setattr(Engine, "apply", half_apply)
    _, [refusal], _ = unserved.write(*map(unserved.order, ("before", "poison", "after")))
    assert refusal.reason == "set_aside"
    assert unserved.alerts() == ["set_aside"]
    assert unserved.buyers_of(30) == [("before", 10), ("after", 10)]


def test_a_class_that_keeps_raising_is_rebuilt_and_halted(unserved, monkeypatch):
    unserved.write(unserved.order("kept"))
    apply, healthy_through = Engine.apply, unserved.writer.engine.number

    def broken_timer(engine, command):
        if engine.number >= healthy_through and engine.market.settings.state == "open":
            raise ZeroDivisionError
        return apply(engine, command)

    monkeypatch.setattr(Engine, "apply", broken_timer)
    unserved.writer.write_own(commands.Tick())
    assert unserved.alerts() == ["set_aside", "class_rebuilt"]
    assert unserved.writer.engine.market.settings.state == "halted"
    assert [*unserved.writer.engine.market.orders] == [f"{unserved.underlying}:kept"]


def test_a_class_of_the_earlier_rules_trades_on_under_the_new(unserved):
    unserved.writer.engine.market.rules = 1
    snapshot_twice = [fields(line) for line in SNAPSHOT_TWICE]
    for each in snapshot_twice:
        each |= {name: f"{unserved.underlying}:{each[name]}" for name in ("id", "ticket") if name in each}
        each |= {"symbol": unserved.symbol} if "symbol" in each else {}
    *_, crossed_again = unserved.write(*map(to_command, snapshot_twice))
    assert Trade in map(type, crossed_again)
    unserved.write(unserved.order("first"), commands.Configure(cola_ms=400))
    for _ in range(2):
        unserved.restart()
    assert [*unserved.journal().values_list("kind", "rules")][-2:] == [("configure", 1), ("change_rules", 2)]
    assert (unserved.alerts(), unserved.buyers_of(10)) == ([], [("first", 10)])
    [report] = verify(unserved.underlying)
    assert (report.findings, report.replayed) == ([], report.rows)


def test_unknown_rules_rewrite_nothing_and_start_halted_from_what_was_recorded(unserved):
    unserved.writer.engine.market.rules = RULES_VERSION + 1
    unserved.write(unserved.order("first"), unserved.order("second"), unserved.order("part", "sell", 4))
    recorded = [*unserved.journal().values()]
    unserved.restart()
    assert unserved.writer.engine.market.settings.state == "halted"
    unserved.restart()
    *earlier, restore = unserved.journal().values()
    assert (earlier, restore["kind"], unserved.alerts()) == (recorded, "restore", ["class_rebuilt"])
    unserved.write(commands.Open())
    assert unserved.buyers_of(10) == [("first", 6), ("second", 4)]


def test_the_journal_cannot_be_changed(unserved):
    with pytest.raises(DatabaseError, match="never changed"):
        unserved.journal().update(sender="someone")
    with pytest.raises(DatabaseError, match="never changed"):
        unserved.journal().delete()


def test_a_command_too_big_for_the_database_is_set_aside_and_not_taken_for_an_outage(unserved):
    [refusal], [state] = unserved.write(
        commands.Risk(member=secrets.token_hex(3000), percent=100, window_ms=1000), unserved.order("after")
    )
    assert (refusal.reason, state.status) == ("set_aside", "open")
