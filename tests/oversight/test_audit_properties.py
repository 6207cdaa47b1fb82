"""A seeded mix of every kind of command, sent through the real floor and then audited."""

import json
import random
import re
from contextlib import suppress

import pytest

from fbms.engine.codec import decode_events, to_command
from fbms.engine.commands import Configure
from fbms.engine.events import Execution
from fbms.marketops.classes import list_series
from fbms.oversight.audit.book import book_after
from fbms.oversight.audit.chart import Chart
from fbms.oversight.audit.explain import sharings_of
from fbms.oversight.audit.narration import attempt_of, tell_command, tell_events
from fbms.oversight.audit.timeline import Timeline
from fbms.oversight.audit.verify.run import verify
from fbms.trading import gateway
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.ids import with_references
from fbms.trading.models import JournalEntry, Order, Ticket, Trade
from tests.engine.recalled_flows import recalled_commands
from tests.support.pit import Pit


@pytest.fixture(scope="module")
def pit(floor):
    with Pit(floor.url) as made:
        given = json.loads(json.dumps(recalled_commands(3, 700)).replace("XYZ", made.underlying))
        list_series(made.option_class, next(each["symbols"] for each in given if each["type"] == "list"))
        commands = [to_command(each) for each in given]
        commands.insert(1, Configure(cola_ms=1, coop_ms=1, pixl_ms=1))
        for start in range(0, len(commands), 25):
            with suppress(gateway.Refused):
                made.system(
                    *(each for each in commands[start : start + 25] if COMMAND_TABLE[type(each)].journalled)
                )
        yield made


def journal(pit):
    for entry in JournalEntry.objects.filter(underlying=pit.underlying):
        yield entry, [*with_references(pit.underlying, decode_events(entry.events))]


def test_it_verifies(pit):
    [report] = verify(pit.underlying)
    assert report.findings == []
    assert report.replayed > 600


def test_everything_reads_in_words(pit):
    for entry, caused in journal(pit):
        for text in (tell_command(attempt_of(entry.command)), *(line.text for line in tell_events(caused))):
            assert text
            assert not re.search(r"[{}_*]|None|UNSET|False|True", text), text


def test_every_trade_is_explained_by_a_share_that_covers_it(pit):
    venues = set()
    for entry, caused in journal(pit):
        for trade, reference in (pair for pair in caused if isinstance(pair[0], Execution)):
            shares = [
                sum(each.got for each in sharing.allocated.standing if each.id == sharing.party)
                for sharing in sharings_of(reference, entry)
                if sharing.party
            ]
            assert shares, reference
            assert min(shares) >= trade.quantity, reference
            venues.add(trade.venue)
    assert len(venues) >= 4


def test_a_timeline_has_all_of_its_subjects_trades_and_an_orders_no_others(pit):
    trades = [
        *Trade.objects.filter(underlying=pit.underlying).values_list("reference", "buy_key", "sell_key")
    ]
    orders, tickets = (
        model.objects.filter(underlying=pit.underlying).order_by("pk") for model in (Order, Ticket)
    )
    for subject in (*orders[::3], *tickets):
        steps = Timeline(subject.key).steps()
        shown = {line.trade for step in steps for line in step.lines if line.trade}
        own = {reference for reference, *keys in trades if subject.key in keys}
        assert shown == own if isinstance(subject, Order) else shown >= own
        assert [step.at for step in steps] == sorted(step.at for step in steps)


def test_stepping_through_a_book_meets_each_change_and_the_chart_stays_in_its_frame(pit):
    symbol = Trade.objects.filter(underlying=pit.underlying, leg=0).order_by("pk").first().symbol
    instant, met, chance = book_after(symbol, 0), [], random.Random(3)
    while instant.next:
        met += instant.changes[instant.place + 1 :][: chance.randint(1, 15)]
        instant = book_after(symbol, met[-1].number)
        assert [instant.previous, instant.current] == [None, *met][-2:]
        chart = Chart(instant.changes)
        assert all(
            chart.left < dot.x < chart.right and chart.top < dot.y < chart.bottom for dot in chart.dots
        )
    printed = sorted(trade.quantity for change in met for trade in change.prints)
    assert printed == sorted(
        Trade.objects.filter(symbol=symbol, market="").values_list("quantity", flat=True)
    )
