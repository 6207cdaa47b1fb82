"""A lane in this process, through outages, steps of the clock and a database that has lost commits."""

import secrets
from contextlib import closing

import pytest
from django.db import connection, transaction
from msgspec.json import decode

from fbms.alerts.models import Alert
from fbms.common import clock
from fbms.engine.codec import to_command
from fbms.trading import class_clock, disk, loaded_classes, publishing, reading, recovery
from fbms.trading.freshness import OUTAGE_SECONDS, Freshness
from fbms.trading.leases import STUCK_SECONDS
from fbms.trading.models import Auction, Checkpoint, JournalEntry
from fbms.trading.server_faults import Superseded
from fbms.trading.store import Store
from fbms.trading.writer import ClassWriter
from tests.engine.shorthand import fields, preamble
from tests.support.client import of_type
from tests.support.own_lane import Clocks, OwnLane

HOUR = 3600
VERTICAL = "legs=+1@C30,-1@C35"
QUOTES = (
    "quote member=A symbol=@C30 bid=2.00 bid_size=10 ask=2.10 ask_size=10",
    "quote member=A symbol=@C35 bid=1.00 bid_size=10 ask=1.10 ask_size=10",
)
LIFT = "order id=lift origin=firm side=buy quantity=1 price=2.10 symbol=@C30"
AUCTIONED = f"order id=cola origin=customer side=buy quantity=5 price=1.10 {VERTICAL}"


class QuotedClass:
    """A class of its own with a maker's quotes, driven in the worked cases' notation."""

    def __init__(self, store, **options):
        self.name, self.store = f"O{secrets.randbelow(10**5)}", store
        self.lane = OwnLane(store, **options)
        self.send(*preamble(), "configure cola_ms=5000", *QUOTES)

    def command(self, line):
        given = fields(line) | {"underlying": self.name}
        given |= {name: f"{self.name}:{given[name]}" for name in ("id", "ticket") if name in given}
        for holder in (given, *given.get("legs", ())):
            if "symbol" in holder:
                holder["symbol"] = holder["symbol"].replace("XYZ", self.name)
        if "symbols" in given:
            given["symbols"] = [symbol.replace("XYZ", self.name) for symbol in given["symbols"]]
        return to_command(given)

    def send(self, *lines):
        """The last one's events."""
        return decode(self.lane.step(*map(self.command, lines))[-1].answers[0])

    def kinds(self):
        return [*self.journal().values_list("kind", flat=True)]

    def journal(self):
        return JournalEntry.objects.filter(underlying=self.name).order_by("number")

    def events(self):
        return [event for row in self.journal() for event in decode(row.events)]

    def auctions_ended(self):
        self.lane.step()
        return Auction.objects.filter(underlying=self.name).count()


@pytest.fixture
def clocks(monkeypatch):
    return Clocks(monkeypatch)


@pytest.fixture
def store(floor):
    with closing(Store("test")) as made:
        yield made


@pytest.fixture
def quoted(clocks, store):
    return QuotedClass(store)


@pytest.fixture
def listed(monkeypatch):
    """The classes that the lane takes for its own."""
    names = []
    monkeypatch.setattr(loaded_classes, "classes_in", lambda _: names)
    return names


@pytest.mark.parametrize(("unserved", "trades"), [(1, 1), (OUTAGE_SECONDS + 1, 0)])
def test_quotes_survive_a_short_outage_and_not_a_long_one(quoted, listed, unserved, trades):
    listed.append(quoted.name)
    quoted.lane = OwnLane(quoted.store, unserved)
    assert len(of_type(quoted.send(LIFT), "trade")) == trades


def test_a_slow_start_is_an_outage_for_the_classes_that_it_delays(quoted, listed, clocks, monkeypatch):
    second = QuotedClass(quoted.store)
    listed += [quoted.name, second.name]
    load = ClassWriter._load

    def load_slowly(writer, head):
        load(writer, head)
        clocks.let_pass(OUTAGE_SECONDS * (writer.underlying == second.name))

    monkeypatch.setattr(ClassWriter, "_load", load_slowly)
    quoted.lane = second.lane = OwnLane(quoted.store, unserved_seconds=1)
    quoted.lane.step(quoted.command(LIFT), second.command("show symbol=@C30"))
    assert of_type(quoted.events(), "trade")
    assert second.kinds()[-1] == "drop_quotes"
    assert not of_type(second.send(LIFT), "trade")


def test_a_frozen_lane_that_kept_its_engines_drops_its_quotes_too(quoted, clocks):
    clocks.let_pass(OUTAGE_SECONDS + 1)
    assert not of_type(quoted.send(LIFT), "trade")
    assert of_type(quoted.send(QUOTES[0]), "trade")
    assert quoted.kinds().count("drop_quotes") == 1


def test_nothing_that_was_waiting_trades_on_or_through_stale_quotes(quoted, clocks):
    ticket = "ticket id=t origin=firm side=buy quantity=5 price=2.20 symbol=@C30"
    cross = "cross id=x ticket=t quantity=5 price=2.20 contras=C:market_maker:5"
    assert (
        of_type(quoted.send(AUCTIONED, ticket, "represent ticket=t", cross), "cross_state")[0]["status"]
        == "waiting"
    )
    clocks.let_pass(OUTAGE_SECONDS + 1)
    assert quoted.auctions_ended() == 1
    events = quoted.events()
    assert of_type(events, "returned")
    assert of_type(events, "trade") == []


def test_a_freeze_in_the_middle_of_a_batch_lets_no_auction_end_on_stale_quotes(quoted, clocks, monkeypatch):
    quoted.send(AUCTIONED)
    look_up = quoted.store.look_up

    def freeze(*arguments, **named):
        clocks.let_pass(OUTAGE_SECONDS + 1)
        return look_up(*arguments, **named)

    monkeypatch.setattr(quoted.store, "look_up", freeze)
    assert of_type(quoted.send("cancel id=cola"), "cancelled")
    assert of_type(quoted.events(), "trade") == []


def test_a_full_disk_is_an_outage_but_takes_a_cancel_and_the_close(quoted, clocks, monkeypatch):
    quoted.send("order id=a origin=firm side=buy quantity=1 price=0.10 symbol=@C40")
    with monkeypatch.context() as patch:
        patch.setattr(disk, "is_full", lambda: True)
        assert of_type(quoted.send("cancel id=a"), "cancelled")
        for _ in range(3 * OUTAGE_SECONDS):
            clocks.let_pass(1)
            [reply] = quoted.lane.step(quoted.command(QUOTES[0]))
            assert reply.problem == disk.FULL
    assert quoted.kinds().count("drop_quotes") == 1
    assert not of_type(quoted.send(LIFT), "trade")
    monkeypatch.setattr(disk, "is_full", lambda: True)
    assert of_type(quoted.send("end_day"), "class_state")


def test_a_market_that_fell_silent_before_its_class_was_loaded_gets_no_route(quoted, clocks):
    quoted.send("away market=X symbol=@C40 ask=0.50 ask_size=5")
    clocks.let_pass(120)
    quoted.lane = OwnLane(quoted.store)
    assert not of_type(
        quoted.send("order id=a origin=firm side=buy quantity=1 price=0.50 symbol=@C40"), "routed"
    )


def test_a_long_replay_is_not_taken_for_a_hang(quoted, monkeypatch):
    quoted.lane, stalls, replay = OwnLane(quoted.store), [], recovery.replay

    def slowly(*arguments):
        stalls.append(quoted.lane.lease.stalled_seconds)
        quoted.lane.lease.stalled_seconds += STUCK_SECONDS - 10
        return replay(*arguments)

    Checkpoint.objects.filter(underlying=quoted.name).delete()
    monkeypatch.setattr(recovery, "_CHUNK", 2)
    monkeypatch.setattr(recovery, "replay", slowly)
    assert of_type(quoted.send(LIFT), "trade")
    assert len(stalls) > 2
    assert max(stalls) < 10


def test_a_class_loaded_during_a_step_does_not_believe_it(quoted, clocks):
    quoted.send(AUCTIONED)
    clocks.step(HOUR)
    quoted.lane = OwnLane(quoted.store)
    quoted.send("tick")
    assert quoted.auctions_ended() == 0


def test_the_next_owner_is_told_of_an_outage_until_every_class_has_dropped_its_quotes(clocks):
    freshness = Freshness(clock.steady(), lambda: ["A", "B"])
    assert not freshness.take_stale("A")
    clocks.let_pass(OUTAGE_SECONDS + 1)
    assert [freshness.take_stale("A"), freshness.take_stale("A"), freshness.as_of] == [True, False, None]
    assert freshness.take_stale("B")
    assert freshness.as_of is not None


@pytest.mark.parametrize("step", [HOUR, -HOUR])
def test_an_auction_runs_its_time_through_a_step_of_the_clock(quoted, clocks, step):
    quoted.send("away market=X symbol=@C40 bid=0.50 bid_size=1", AUCTIONED)
    clocks.step(step)
    quoted.send("tick")
    assert quoted.auctions_ended() == 0
    clocks.let_pass(5)
    assert quoted.auctions_ended() == 1
    assert "drop_away" not in quoted.kinds()


def test_a_brief_step_forward_leaves_no_trace(quoted, clocks):
    clocks.step(HOUR)
    [state] = quoted.send("order id=a origin=firm side=buy quantity=1 price=0.10 symbol=@C40")
    clocks.step(-HOUR)
    assert state["at"] <= clock.now()


@pytest.mark.parametrize("restart", [False, True])
def test_a_class_left_an_hour_ahead_still_ends_its_auctions(quoted, clocks, monkeypatch, restart):
    monkeypatch.setattr(class_clock, "STEP_BELIEVED_AFTER", 0)
    quoted.send("away market=X symbol=@C40 bid=0.50 bid_size=1")
    clocks.step(HOUR)
    quoted.send("tick", "tick")
    clocks.step(-HOUR)
    assert of_type(quoted.send(AUCTIONED), "auction_started")[0]["at"] > clock.now() + 3000 * clock.SECOND
    assert (quoted.auctions_ended(), "drop_away" in quoted.kinds()) == (0, False)
    if restart:
        quoted.lane = OwnLane(quoted.store)
        quoted.send("show symbol=@C30")
    assert quoted.auctions_ended() == 0
    clocks.let_pass(5)
    assert quoted.auctions_ended() == 1


def test_a_class_that_is_ahead_gives_the_time_back_while_it_is_closed(quoted, clocks):
    clocks.step(-HOUR)
    quoted.send("end_day")
    clocks.let_pass(2 * HOUR)
    assert quoted.send("start_day date=2027-01-05")[-1]["at"] <= clock.now()


def test_lost_commits_raise_an_alert_and_stop_an_engine_that_is_ahead(store, clocks, monkeypatch):
    quoted = QuotedClass(store, announce=publishing.publish)
    kept = reading.head_of(quoted.name).number
    quoted.send("pull_quotes member=A")
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # past the append-only trigger
        quoted.journal().filter(number__gt=kept).delete()
        cursor.execute(
            "DELETE FROM trading_bookstate WHERE symbol LIKE %s AND number > %s", [f"{quoted.name}%", kept]
        )
        cursor.execute("SELECT pg_terminate_backend(%s, 10000)", [store._database.info.backend_pid])
    with pytest.raises(Superseded):
        quoted.send(LIFT)

    for _ in range(2):
        quoted.lane = OwnLane(store, announce=publishing.publish)
        assert not of_type(quoted.send(LIFT), "trade")
    [alert] = Alert.objects.filter(underlying=quoted.name)
    assert (alert.kind, alert.urgent) == ("commits_lost", True)
    assert f"through command {kept + 1}, but the database now ends at {kept}" in alert.message


def test_a_lane_whose_idle_connection_was_closed_goes_on_with_its_quotes(quoted):
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_terminate_backend(%s, 10000)", [quoted.store._database.info.backend_pid])
    assert of_type(quoted.send(LIFT), "trade")
