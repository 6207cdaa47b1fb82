import random
import statistics
import sys
import time
from collections import Counter, defaultdict
from contextlib import ExitStack

from django.db import connection

from fbms.trading.models import Trade
from tests.faults.checks import check_answers, check_no_stale_quote_traded
from tests.faults.faults import Faults
from tests.faults.mirror import Mirror
from tests.faults.traffic import Roamer, Sender
from tests.support.classes import list_classes
from tests.support.pit import Pit
from tests.support.stack import eventually, fbms


def run(floor, machine, seed, count, classes):
    chance = random.Random(seed)
    with ExitStack() as stack:
        pits = [stack.enter_context(Pit(floor.url)) for _ in range(2)]
        symbols = list_classes(pits[0], "S", classes, series=1)
        connection.close()
        senders = [
            Sender(pit, member, chance.random(), by_socket=place % 2 == 0)
            for pit in pits
            for place, member in enumerate((pit.broker, pit.broker2, pit.maker, pit.router))
        ]
        senders += [
            Roamer(pits[0], member, chance.random(), symbols) for member in (pits[0].maker2, pits[0].broker)
        ]
        mirrors = [Mirror(member) for pit in pits for member in (pit.colleague, pit.supervisor)]
        for thread in (*senders, *mirrors):
            thread.start()
        faults = Faults(floor, machine, pits[0], mirrors, chance)
        recoveries = _inject(floor, faults, senders, count)
        _stop(senders)
        _check_terminals(mirrors)
        _stop(mirrors)
        lost = check_answers(senders, faults.lossy_spans)
        quotes_met = check_no_stale_quote_traded(faults.outages)
    verified = fbms("verify", "--data", floor.data)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    _report(recoveries, senders, mirrors, lost, quotes_met)


def _inject(floor, faults, senders, count):
    """Every kind comes once in each round. Gives the seconds until the floor was healthy, by kind."""
    recoveries, waiting = defaultdict(list), []
    for done in range(1, count + 1):
        waiting = waiting or faults.random.sample(faults.kinds, len(faults.kinds))
        time.sleep(faults.random.uniform(0.3, 1))
        inject, began = waiting.pop(), time.monotonic()
        inject()
        eventually(floor.healthy, seconds=90)
        recoveries[inject.__name__].append(time.monotonic() - began)
        print(f"{done} {inject.__name__}", file=sys.stderr, flush=True)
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


def _report(recoveries, senders, mirrors, lost, quotes_met):
    for kind, seconds in sorted(recoveries.items()):
        figures = f"median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s"
        print(f"{kind:26} {len(seconds):3} times; healthy again after {figures}")
    commands = sum(len(commands) for sender in senders for commands, *_ in sender.answered)
    venues = Counter(Trade.objects.values_list("venue", flat=True))
    assert {"book", "cross"} <= venues.keys(), venues
    print(f"{commands:,} commands answered, {sum(sender.resent for sender in senders):,} requests sent again")
    print(f"trades: {dict(venues)}; {sum(mirror.snapshots for mirror in mirrors)} snapshots taken")
    print(f"{lost:,} answered commands went in lossy failovers, each class's with an alert")
    print(f"{quotes_met:,} trades and routes met a quote, and none a stale one")
    print("No other lost, none applied twice, every terminal equal to a fresh snapshot, and verify passed.")
