import random
import statistics
import time
from collections import Counter, defaultdict
from contextlib import ExitStack

from django.db import connection
from msgspec.json import decode, encode

from fbms.engine.codec import decode_command, decode_events
from fbms.trading import directory
from fbms.trading.models import JournalEntry, Trade
from fbms.trading.visibility import visible
from tests.faults.faults import Faults
from tests.faults.mirror import Mirror
from tests.faults.traffic import Sender
from tests.support.pit import Pit
from tests.support.stack import eventually, fbms


def run(floor, seed, count):
    chance = random.Random(seed)
    with ExitStack() as stack:
        pits = [stack.enter_context(Pit(floor.url)) for _ in range(2)]
        connection.close()
        senders = [
            Sender(pit, member, chance.random(), by_socket=place % 2 == 0)
            for pit in pits
            for place, member in enumerate((pit.broker, pit.broker2, pit.maker, pit.router))
        ]
        mirrors = [Mirror(member) for pit in pits for member in (pit.colleague, pit.supervisor)]
        for thread in (*senders, *mirrors):
            thread.start()
        recoveries = _inject(floor, Faults(floor, mirrors, chance), senders, count)
        _stop(senders)
        _check_terminals(mirrors)
        _stop(mirrors)
        _check_answers(senders)
    verified = fbms("verify", "--data", floor.data)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    _report(recoveries, senders, mirrors)


def _inject(floor, faults, senders, count):
    """Every kind comes once in each round. Gives the seconds until the floor was healthy, by kind."""
    recoveries, waiting = defaultdict(list), []
    for _ in range(count):
        waiting = waiting or faults.random.sample(faults.kinds, len(faults.kinds))
        time.sleep(faults.random.uniform(0.3, 1))
        inject, began = waiting.pop(), time.monotonic()
        inject()
        eventually(floor.healthy, seconds=90)
        recoveries[inject.__name__].append(time.monotonic() - began)
        # Some faults land on clients that are still recovering, and the rest on full traffic.
        if faults.random.random() < 0.5:
            _wait_for_answers(senders)
    _wait_for_answers(senders)
    return recoveries


def _wait_for_answers(senders):
    counts = [(sender, len(sender.answered)) for sender in senders]
    eventually(lambda: all(each.failure or len(each.answered) > count for each, count in counts), seconds=90)


def _stop(threads):
    for thread in threads:
        thread.stopping = True
    for thread in threads:
        thread.join(60)
        assert not thread.is_alive()
        if thread.failure:
            raise thread.failure


def _check_terminals(mirrors):
    for mirror in mirrors:

        def caught_up(mirror=mirror):
            assert not mirror.failure, mirror.failure
            fresh = mirror.fresh_picture()
            settled = not fresh.auctions and all(
                each["status"] != "waiting" for each in fresh.states.values()
            )
            return settled and mirror.picture and mirror.picture.number == fresh.number and fresh

        fresh = eventually(caught_up, seconds=60)
        mirror.picture.check_equals(fresh)


def _check_answers(senders):
    """Every answered command is in the journal exactly once, with the events that its sender was given."""
    journal = defaultdict(list)
    for row in JournalEntry.objects.iterator():
        journal[decode_command(row.command).request_id].append(row)
    for sender in senders:
        viewer = directory.read().actors[sender.member.name]
        for commands, answer in sender.answered:
            rows = [journal[command["request_id"]] for command in commands]
            assert [*map(len, rows)] == [1] * len(commands), commands
            caused = [event for [row] in rows for event in decode_events(row.events)]
            assert decode(encode(visible(sender.pit.underlying, caused, viewer, answers=True))) == answer


def _report(recoveries, senders, mirrors):
    for kind, seconds in sorted(recoveries.items()):
        figures = f"median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s"
        print(f"{kind:14} {len(seconds):3} times; healthy again after {figures}")
    commands = sum(len(commands) for sender in senders for commands, _ in sender.answered)
    venues = Counter(Trade.objects.values_list("venue", flat=True))
    assert {"book", "cross"} <= venues.keys(), venues
    print(f"{commands:,} commands answered, {sum(sender.resent for sender in senders):,} requests sent again")
    print(f"trades: {dict(venues)}; {sum(mirror.snapshots for mirror in mirrors)} snapshots taken")
    print("None lost, none applied twice, every terminal equal to a fresh snapshot, and verify passed.")
