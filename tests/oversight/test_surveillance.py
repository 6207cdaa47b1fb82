"""Each alert, and a near miss of it."""

import datetime
import random

import pytest
from django.db import transaction
from django.utils import timezone

from fbms.alerts.models import Alert
from fbms.common import clock
from fbms.engine.commands import StartDay
from fbms.members.actors import SYSTEM
from fbms.oversight.control import malfunctions
from fbms.oversight.models import AccountDay, SurveyCursor
from fbms.oversight.surveillance import clearing, survey, tickets
from fbms.posttrade.corrections import bust, find_whole
from fbms.trading.models import Route
from tests.oversight.supervising import (
    MINUTE,
    agree,
    alerts,
    cross,
    malfunctions_undone,
    new_ticket,
    page,
    problems,
    read,
    route,
    split,
)
from tests.support.client import entry, of_type
from tests.support.stack import eventually

LONG_AGO = 1_500_000_000 * clock.SECOND


@pytest.fixture
def declare(pit):
    def from_until(started_at, ended_at=None):
        times = [clock.to_datetime(at) if at else None for at in (started_at, ended_at)]
        return malfunctions.declare("Screens froze", pit.supervisor.name, timezone.now(), *times)

    with malfunctions_undone(pit):
        yield from_until


def verbal(pit, price="1.05", instrument=None, by=None, because="malfunction", terms=(), **fields):
    """Gives the ticket's full id."""
    by = by or pit.broker
    ticket = new_ticket(by, "buy", 5, instrument or pit.call(30), price, **dict(terms))
    agree(by, "verbal", ticket, 5, price, pit.maker2.name, because=because, **fields)
    return f"{by.firm}:{ticket}"


def subjects(found):
    return [alert.subject for alert in found]


def notes(alert):
    return [note.text for note in alert.notes.all()]


def test_the_floors_own_worker_raises_a_flagged_verbal_trade(pit):
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    verbal(pit, "1.10")
    through_the_offer = verbal(pit, "1.11")
    [alert] = eventually(lambda: [*Alert.objects.filter(underlying=pit.underlying, kind="verbal_flagged")])
    assert (alert.subject, alert.firm) == (through_the_offer, pit.broker.firm)
    assert "a better offer of 1.10 for 10" in alert.message
    assert alert.trade == pit.broker.rows("trades")[0]["reference"]
    listed = read(pit, "search/crosses/", underlying=pit.underlying)
    assert "1.11 flagged" in listed
    assert "1.10 reported" in listed


def test_a_verbal_trade_outside_a_malfunction_and_one_declared_later(pit, declare):
    declare(LONG_AGO, LONG_AGO + MINUTE)
    verbal(pit, written_at=LONG_AGO)
    verbal(pit, written_at=LONG_AGO + MINUTE - 1)
    outside = [verbal(pit, written_at=LONG_AGO - 1), verbal(pit, written_at=LONG_AGO + MINUTE)]
    before, after = found = alerts(pit, "verbal_unexcused")
    assert subjects(found) == outside

    declare(LONG_AGO - MINUTE, LONG_AGO)
    [note] = notes(before)
    assert "has since declared: Screens froze" in note
    assert notes(after) == []


def test_a_malfunction_ended_at_an_earlier_time_no_longer_excuses(pit, declare):
    lasting = declare(LONG_AGO)
    verbal(pit, written_at=LONG_AGO + 1)
    too_late = verbal(pit)
    assert alerts(pit, "verbal_unexcused") == []
    malfunctions.end(lasting, pit.supervisor.name, timezone.now(), clock.to_datetime(LONG_AGO + MINUTE))
    assert subjects(alerts(pit, "verbal_unexcused")) == [too_late]


def test_the_other_grounds_for_a_verbal_trade_must_be_true(pit):
    def with_legs(count):
        legs = [(symbol, 1) for symbol in pit.symbols[:count]]
        return verbal(pit, f"{count}.00", legs, because="over_15_legs", leg_prices=["1.00"] * count)

    with_legs(16)
    verbal(pit, by=pit.maker, because="no_floor_broker", terms={"origin": "market_maker"})
    untrue = [with_legs(15), verbal(pit, because="no_floor_broker")]
    assert subjects(alerts(pit, "verbal_unexcused")) == untrue


def test_a_verbal_trade_is_tested_against_the_market_at_its_written_time(pit):
    [order] = of_type(pit.broker2.order("buy", 3, pit.call(30), "1.05"), "order_state")
    [gone] = of_type(pit.broker2.send("cancel", id=order["id"]), "cancelled")
    verbal(pit, written_at=order["at"] - 1)
    verbal(pit, written_at=gone["at"])
    verbal(pit, "1.06", written_at=order["at"])
    past_the_customer = verbal(pit, written_at=gone["at"] - 1)
    [alert] = alerts(pit, "verbal_off_market")
    assert alert.subject == past_the_customer
    assert "a customer bid of 1.05 for 3" in alert.message
    assert alerts(pit, "verbal_flagged") == []


def test_at_the_written_time_away_markets_count_and_all_or_none_only_against_its_like(pit):
    pit.router.send("away", market="AWAY", symbol=pit.call(30), ask="1.20", ask_size=5)
    at = pit.broker2.order("buy", 50, pit.call(30), "1.05", aon=True)[0]["at"]
    verbal(pit, written_at=at)
    verbal(pit, "1.20", written_at=at)
    faulty = [verbal(pit, written_at=at, terms={"aon": True}), verbal(pit, "1.21", written_at=at)]
    assert subjects(alerts(pit, "verbal_off_market")) == faulty


def test_a_verbal_buy_write_is_tested_leg_by_leg_at_its_written_time(pit):
    legs = [(pit.underlying, 1), (pit.call(30), -1)]
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    then = pit.router.send("stock", bid="30.00", ask="30.10")[0]["at"]
    pit.router.send("stock", bid="30.00", ask="31.00")
    verbal(pit, "29.05", legs, leg_prices=["30.10", "1.05"], written_at=then)
    above_the_stock = verbal(pit, "29.06", legs, leg_prices=["30.11", "1.05"], written_at=then)
    assert subjects(alerts(pit, "verbal_off_market")) == [above_the_stock]


def paper(pit, minutes_ago, **terms):
    written_at = clock.now() - minutes_ago * MINUTE
    ticket = new_ticket(pit.broker, "buy", 1, pit.call(30), "1.00", written_at=written_at, **terms)
    return f"{pit.broker.firm}:{ticket}"


def test_a_late_ticket(pit):
    paper(pit, 9)
    paper(pit, 11, not_held=True)
    late = paper(pit, 11)
    [alert] = alerts(pit, "late_ticket")
    assert alert.subject == late
    assert "11 min" in alert.message


def test_an_alert_is_closed_once_and_reopened_only_if_closed(pit):
    paper(pit, 11)
    [alert] = alerts(pit, "late_ticket")
    said = [
        problems(page(pit.supervisor, f"alerts/{alert.pk}/", {"action": action, "text": "Seen"}))
        for action in ("close", "close", "reopen", "reopen")
    ]
    refusal = "This alert is already {}. Add a note instead.".format
    assert said == [[], [refusal("closed")], [], [refusal("open")]]
    assert notes(alert) == ["Closed: Seen", "Reopened: Seen"]


def test_a_ticket_written_in_a_malfunction_is_late_only_from_its_end(pit, declare):
    now = clock.now()
    declare(now - 90 * MINUTE, now - 60 * MINUTE)
    declare(now - 40 * MINUTE, now - 9 * MINUTE)
    paper(pit, 30)
    late = paper(pit, 70)
    assert subjects(alerts(pit, "late_ticket")) == [late]


def test_late_clearing_details(pit):
    bare = cross(pit, 5, pit.call(30), "1.00")
    cross(pit, 5, pit.call(30), "1.00", account="A1")
    split(pit.broker, cross(pit, 5, pit.call(30), "1.00"), "buy", (5, "A1", "0123"))
    busted = cross(pit, 5, pit.call(30), "1.00")
    bust(find_whole(busted["reference"]), "Error", SYSTEM)
    pit.maker.quote(pit.put(30), None, "1.00")
    assert of_type(pit.broker.order("buy", 5, pit.put(30), "1.00"), "trade")

    assert alerts(pit, "late_clearing", bare["at"] + 5 * MINUTE) == []
    [alert] = alerts(pit, "late_clearing", clock.now() + 5 * MINUTE + clearing.COMMIT_SLACK)
    assert (alert.trade, alert.subject) == (bare["reference"], f"{pit.broker.firm}:{bare['buy']}")

    split(pit.broker, bare, "buy", (5, "A1", "0123"))
    assert alerts(pit, "late_clearing") == [alert]
    assert "gave the details" in notes(alert)[0]


def test_snapshots_often_left_unused(pit):
    def take(member, unused, used):
        ticket = new_ticket(member, "buy", 50, pit.call(30), "1.00")
        member.send("represent", ticket=ticket)
        for place in range(unused + used):
            member.send("snapshot", ticket=ticket)
            if place < used:
                agree(member, "cross", ticket, 1, "1.00", pit.maker.name, snapshot=True)

    started = clock.now()
    take(pit.colleague, unused=4, used=0)
    take(pit.broker2, unused=5, used=5)
    take(pit.broker, unused=5, used=4)
    assert alerts(pit, "snapshots_unused", started + 30 * clock.SECOND) == []
    [alert] = alerts(pit, "snapshots_unused", clock.now() + 31 * clock.SECOND)
    assert alert.message.startswith(f"{pit.broker.name} left 5 of 9 snapshots unused")


def test_an_origin_changed_after_entry(pit):
    ticket = new_ticket(pit.broker, "buy", 5, pit.call(30), "1.00", origin="firm")
    pit.broker.send("replace", id=ticket, origin="firm", quantity=6)
    assert pit.broker.send("replace", id=ticket, origin="customer", quantity=0)[0]["type"] == "rejected"
    assert alerts(pit, "origin_changed") == []
    pit.broker.send("replace", id=ticket, origin="customer")
    pit.broker.send("replace", id=ticket, origin="customer", price="1.01")
    [alert] = alerts(pit, "origin_changed")
    assert alert.message.endswith("from firm to customer.")


def test_the_same_account_on_both_sides(pit):
    def trade(seller, sold_for, bought_for):
        seller.order("sell", 5, pit.call(30), "1.00", account=sold_for)
        return of_type(pit.broker.order("buy", 5, pit.call(30), "1.00", account=bought_for), "trade")[0]

    trade(pit.broker2, "A1", "A1")
    trade(pit.colleague, "", "")
    apart = trade(pit.colleague, "A1", "A2")
    wash = trade(pit.colleague, "A1", "A1")
    assert [alert.trade for alert in alerts(pit, "same_account")] == [wash["reference"]]

    split(pit.broker, apart, "buy", (4, "A2", "0123"), (1, "A1", "0123"))
    assert [alert.trade for alert in alerts(pit, "same_account")] == [wash["reference"], apart["reference"]]


def place(pit, count, account="A1", origin="customer", member=None):
    orders = [
        entry("order", "buy", 1, pit.call(30), "0.05", account=account, origin=origin, tif="ioc")
        for _ in range(count)
    ]
    assert (member or pit.broker).post(orders).status_code == 200


def test_the_professional_rule_warns_over_350_and_alerts_over_390(pit):
    place(pit, 349)
    ticket = new_ticket(pit.broker, "buy", 9, pit.call(30), "0.05", account="A1")
    assert of_type(
        pit.broker.order("buy", 1, pit.call(30), "0.05", account="A1", ticket=ticket), "order_state"
    )
    assert of_type(pit.broker.order("buy", 1, pit.call(30), "3.01", account="A1"), "rejected")
    place(pit, 1, member=pit.broker2)
    assert alerts(pit, "professional_near") == []
    place(pit, 1)
    assert len(alerts(pit, "professional_near")) == 1
    place(pit, 39)
    place(pit, 1, origin="professional")
    assert alerts(pit, "professional") == []
    place(pit, 1)
    [alert] = alerts(pit, "professional")
    assert "392.0 orders a day in December 2026 (392 in 1 trading day)" in alert.message


def test_the_average_is_over_the_months_trading_days_and_last_month_counts(pit):
    def counted(account, day, orders):
        AccountDay.objects.create(
            firm=pit.broker.firm, account=account.upper(), day=day, underlying="", orders=orders
        )

    # November 2026 has 20 trading days, and 7 December is the fifth of its month.
    counted("at", datetime.date(2026, 12, 1), 5 * 390 - 1)
    counted("over", datetime.date(2026, 12, 1), 5 * 390)
    counted("was at", datetime.date(2026, 11, 2), 20 * 390)
    counted("was over", datetime.date(2026, 11, 2), 20 * 390 + 1)
    counted("long ago", datetime.date(2026, 10, 30), 99_999)
    pit.system(StartDay(date=datetime.date(2026, 12, 7)))
    for account in ("at", "over", "was at", "was over", "long ago"):
        place(pit, 1, account)
    assert [alert.message.partition(" (")[0] for alert in alerts(pit, "professional")] == [
        "The account OVER averages 390.2 orders a day in December 2026",
        "The account WAS OVER averages 390.1 orders a day in November 2026",
    ]


def test_a_route_with_no_answer(pit):
    pit.router.send("route_result", route=route(pit), quantity=10)
    silent = Route.objects.get(key=route(pit))
    assert alerts(pit, "route_unanswered", silent.received_at + 10 * clock.SECOND) == []
    [alert] = alerts(pit, "route_unanswered", silent.received_at + 10 * clock.SECOND + 1)
    assert alert.subject == silent.order

    pit.router.send("route_result", route=silent.key, quantity=4)
    assert alerts(pit, "route_unanswered", clock.now() + MINUTE) == [alert]
    assert notes(alert)[0].endswith("with 4 filled.")


def test_refused_route_results(pit):
    sent = route(pit)
    for result in ({"quantity": 11}, {"quantity": 10, "price": "2.01"}, {"quantity": 10}, {"quantity": 9}):
        pit.router.send("route_result", route=sent, **result)
    pit.router.send("route_result", route="nobody's", quantity=1)
    assert subjects(alerts(pit, "bad_route_result")) == [sent.rpartition(".")[0]] * 3 + [""]


def test_however_the_passes_fall_each_command_counts_once(pit, monkeypatch):
    chance = random.Random(6)
    for _ in range(8):
        monkeypatch.setattr(survey, "COMMANDS_PER_PASS", chance.randint(1, 9))
        place(pit, 5)
        for _ in range(chance.randint(0, 2)):
            survey.survey(clock.now(), [pit.underlying])
    alerts(pit, "professional")
    assert AccountDay.objects.get(underlying=pit.underlying).orders == 40


def test_a_check_that_raises_is_told_and_loses_nothing(pit, monkeypatch):
    def faulty(stretch):
        raise ValueError("a fault")

    alerts(pit, "late_ticket")
    with monkeypatch.context() as patched, transaction.atomic():
        # Our lock keeps the floor's own worker off the class.
        before = SurveyCursor.objects.select_for_update().get(underlying=pit.underlying).number
        late = paper(pit, 11)
        patched.setattr(survey, "_CHECKS", (tickets.check_late_tickets, faulty))
        assert survey.survey(clock.now(), [pit.underlying]) == set()
        assert SurveyCursor.objects.get(underlying=pit.underlying).number == before
    assert len(alerts(pit, "surveillance_stuck")) == 1
    assert subjects(alerts(pit, "late_ticket")) == [late]
