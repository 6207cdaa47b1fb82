"""Parts are killed in mid-flow. Every report still arrives once, and no order is doubled."""

import os
import random
import signal
import time
from collections import Counter
from contextlib import suppress

import pytest
from django.db import connection

from fbms.common import limits
from fbms.connections.concerns import first_unreported
from fbms.members.actors import SYSTEM
from fbms.posttrade import corrections
from fbms.trading.models import Order, Trade
from fbms.trading.reading import head_of
from tests.fix.client import order, says
from tests.support.stack import eventually


class Careful:
    """Does what a FIX engine does: logs on again, fills gaps both ways, and takes each number once."""

    def __init__(self, client):
        self.client, self.reports = client, []

    def send(self, fields):
        with suppress(OSError):
            self.client.send("D", fields)

    def read_until(self, done):
        client, asked_for = self.client, None
        while not done():
            wanted = client.next_in
            with suppress(ConnectionError):
                if not (message := client.read()):
                    message, asked_for = client.log_on(), None
                if not message:
                    continue
                if message[35] == "2":
                    client.resend(int(message[7]))
                if int(message[34]) > wanted and (asked_for or 0) < wanted:
                    asked_for = int(message[34])
                    client.send("2", {7: wanted, 16: 0})
                elif int(message[34]) == wanted and message[35] == "8":
                    self.reports.append(message)
                assert int(message[34]) >= wanted or message.get(43) == "Y", message

    def count(self, *statuses):
        return sum(each[150] in statuses for each in self.reports)


def close_its_connection():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'fbms fix'"
        )


@pytest.mark.parametrize("part", ["fix", "matching", "redis", "database connection"])
def test_a_kill_in_mid_flow_loses_and_doubles_nothing(floor, fix, pit, part):
    orders, seen_before = 120, random.Random(part).randint(5, 40)
    pit.broker2.order("sell", 1000, pit.call(30), "1.00")
    trader, drop = Careful(fix.connect(pit.broker)), Careful(fix.connect(pit.broker, "drop_copy"))
    for place in range(orders):
        trader.send(order(pit.call(30), "buy", 1, "1.00", f"11=o{place}"))
        if place == orders // 2:
            trader.read_until(lambda: len(trader.reports) >= seen_before)
            if part == "fix":
                fix.kill_and_restart()
            elif part == "database connection":
                close_its_connection()
            else:
                os.kill(floor.pid(part), signal.SIGKILL)
    trader.read_until(lambda: trader.count("2", "8") == orders)
    filled = trader.count("2")
    drop.read_until(lambda: drop.count("2") == filled)

    told = Counter((each[11], each[150]) for each in trader.reports)
    assert {*told.values()} == {1}
    assert len({name for name, _ in told}) == orders
    assert all(each[58].startswith("not_taken") for each in trader.reports if each[150] == "8")
    assert filled == trader.count("0") == Order.objects.filter(firm=pit.broker.firm).count() > 0
    assert [each[17] for each in drop.reports] == [each[17] for each in trader.reports if each[150] == "2"]
    assert not [each for each in trader.client.rest() if each[35] == "8" and 43 not in each]


def test_what_happens_while_the_service_is_down_is_reported(fix, pit):
    kept, careful = fix.connect(pit.broker), fix.connect(pit.broker, cancel_on_disconnect=True)
    kept.ask("D", order(pit.call(30), "buy", 5, "1.00", "11=a"))
    careful.ask("D", order(pit.call(35), "buy", 5, "1.00"))
    kept.rest()
    fix.process.kill()
    pit.broker2.order("sell", 2, pit.call(30), "1.00")
    fix.kill_and_restart()
    eventually(lambda: Order.objects.get(symbol=pit.call(35)).status == "cancelled")
    kept.log_on()
    assert says(kept.read(), "11=a 32=2 14=2 151=3")
    assert says(kept.ask("F", "11=b 41=a"), "150=4 14=2 6=1.00")
    fix.process.terminate()
    assert kept.read()[58] == "The service is stopping."
    kept.close()
    assert fix.process.wait(30) == 0
    fix.kill_and_restart()


def test_records_are_needed_until_the_service_has_reported_them_and_their_corrections(fix, pit, entry):
    def needed(through=None):
        return first_unreported({pit.underlying: through or head_of(pit.underlying).number})

    entry.ask("D", order(pit.call(30), "buy", 5, "1.00"))
    fix.process.kill()
    fix.process.wait()
    pit.broker2.order("sell", 2, pit.call(30), "1.05")
    before_the_fill = head_of(pit.underlying).number
    pit.broker2.order("sell", 2, pit.call(30), "1.00")
    while_down = [needed(before_the_fill), needed()]
    corrections.bust(corrections.WholeTrade(Trade.objects.get(symbol=pit.call(30))), "an error", SYSTEM)
    while_down.append(needed(before_the_fill))
    fix.kill_and_restart()
    assert while_down == [None, pit.underlying, pit.underlying]
    entry.log_on()
    assert needed() is None


def test_an_order_that_waits_too_long_is_refused_and_may_be_sent_again(floor, pit, entry):
    late = order(pit.call(30), "buy", 1, "1.00")
    entry.ask("D", order(pit.call(30), "buy", 1, "1.00", "11=a"))
    os.kill(worker := floor.pid("matching"), signal.SIGSTOP)
    try:
        entry.send("D", late)
        entry.send("F", "11=b 41=a")
        assert says(entry.ask("1", "112=both-are-read"), "35=0")
        time.sleep(limits.TOO_OLD_SECONDS + 0.1)  # the outage itself
    finally:
        os.kill(worker, signal.SIGCONT)
    answers = {each[11]: each for each in entry.rest()}
    assert answers[late[11]][58].startswith("not_taken: It waited more than 5 s")
    assert says(answers["b"], "150=4")
    assert says(entry.ask("D", late), "150=0")
