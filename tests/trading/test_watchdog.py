"""What would otherwise fail in silence: the jobs, the trading day, the disk and the clock."""

import os
import signal
from collections import Counter
from contextlib import nullcontext
from datetime import date, timedelta
from math import ceil
from types import SimpleNamespace

import httpx
import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from knox.models import AuthToken

from fbms.alerts.models import Alert
from fbms.celery import app
from fbms.engine.commands import StartDay
from fbms.listings.models import OptionClass
from fbms.marketops import scheduler, trading_day
from fbms.marketops.watchdog import Watchdog
from fbms.members.tasks import clear_expired
from fbms.trading import disk, health
from fbms.trading.models import PartStatus
from tests.support.own_lane import Clocks
from tests.support.stack import eventually


def failing(floor, query=""):
    answer = httpx.get(f"{floor.url}/healthz{query}", trust_env=False, timeout=30)
    assert answer.status_code == (503 if answer.json()["failing"] else 200)
    return answer.json()["failing"]


@pytest.fixture
def overdue(pit):
    """Its day is long over, and it holds a day order. Gives a function that puts it on the calendar."""
    pit.system(StartDay(date=date(2015, 11, 2)))
    pit.broker.order("buy", 5, pit.call(30), "1.00")
    row = OptionClass.objects.filter(pk=pit.option_class.pk)
    yield lambda: row.update(follows_calendar=True)
    row.update(follows_calendar=False)


def test_with_no_jobs_worker_the_close_is_still_made_and_everyone_is_told(pit, floor, overdue):
    runs = PartStatus.objects.filter(part="jobs").values_list("runs", flat=True)
    eventually(runs.filter(runs__gt=3).exists, seconds=60)  # so the watchdog has seen them run
    os.kill(floor.pid("jobs"), signal.SIGSTOP)
    try:
        overdue()
        eventually(lambda: pit.broker.rows("orders", live=True) == [], seconds=60)
        late = Alert.objects.get(kind="day_late", key="close 2015-11-02 16:00")
        assert "was missed" in late.message
        eventually(lambda: failing(floor) == ["jobs"], seconds=60)
        assert failing(floor, "?only=trading") == []
        assert "No jobs worker" in eventually(Alert.objects.filter(kind="jobs_stopped").last).message
        assert 0 < scheduler.jobs_waiting() < 2 * len(settings.JOBS)
    finally:
        os.kill(floor.pid("jobs"), signal.SIGCONT)
    eventually(floor.healthy)
    eventually(Alert.objects.filter(kind="jobs_stopped").last().notes.exists)


def test_the_health_check_fails_while_a_close_is_overdue(pit, overdue, monkeypatch):
    monkeypatch.setattr(trading_day, "_send", lambda _: None)
    monkeypatch.setattr(trading_day, "_classes_to_check", lambda _: [pit.underlying])
    # In a transaction, where the floor's own jobs do not put it right.
    with transaction.atomic():
        monkeypatch.setattr(trading_day.reading, "one_instant", nullcontext)
        trading_day.keep_days()
        assert "day" in health.failing_parts()
        monkeypatch.setattr(trading_day, "_classes_to_check", lambda _: [])
        trading_day.keep_days()
        assert "day" not in health.failing_parts()
        transaction.set_rollback(True)


def test_the_schedule_goes_by_no_time_of_day_and_lets_nothing_expire(monkeypatch):
    sent, now = [], SimpleNamespace(seconds=1000.0)
    monkeypatch.setattr(app, "send_task", lambda task, **options: sent.append((task, options)))
    monkeypatch.setattr(scheduler, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    monkeypatch.setattr(scheduler, "jobs_waiting", lambda: 0)
    beat = scheduler.Scheduler(app)
    while now.seconds < 1010:
        now.seconds += beat.tick()
    assert Counter(task for task, _ in sent) == {
        task: ceil(10 / every) for task, every in settings.JOBS.items()
    }
    assert not any("expires" in options for _, options in sent)
    app.loader.import_default_modules()
    assert settings.JOBS.keys() <= app.tasks.keys()


@pytest.mark.parametrize(
    ("free_mib", "total_mib", "low", "full"),
    [
        (200, 500, False, False),
        (100, 500, True, False),
        (60, 500, True, True),
        (900, 10_000, True, False),
        (9_000, 1_000_000, False, False),
    ],
)
def test_a_disk_is_low_well_before_it_is_full(monkeypatch, free_mib, total_mib, low, full):
    monkeypatch.setattr(disk, "_room", lambda: (free_mib * disk.MIB, total_mib * disk.MIB))
    assert (disk.is_low(), disk.is_full()) == (low, full)


def test_a_filling_disk_and_a_stepped_clock_raise_an_alert_each_time(floor, monkeypatch):
    clocks = Clocks(monkeypatch)
    watchdog, before = Watchdog(), Alert.objects.order_by("pk").values_list("pk", flat=True).last() or 0
    clocks.step(-3600)
    for free_mib in (500, 100, 100, 10, 10, 500, 10, 500):
        monkeypatch.setattr(disk, "_room", lambda free=free_mib: (free * disk.MIB, 1000 * disk.MIB))
        watchdog.look_at_the_disk()
        watchdog.look_at_the_clock()
    raised = Alert.objects.filter(pk__gt=before, underlying="").order_by("pk")
    assert [alert.kind for alert in raised] == ["clock_stepped", *["disk_low", "disk_full"] * 2]
    assert [alert.notes.count() for alert in raised] == [0, 1, 1, 1, 1]
    assert "back by 3,600 s" in raised[0].message


def test_expired_logins_and_tokens_are_cleared(pit):
    past, keys = timezone.now() - timedelta(seconds=1), [pit.broker.session_key, pit.maker.session_key]
    Session.objects.filter(pk=keys[0]).update(expire_date=past)
    AuthToken.objects.filter(user=pit.broker.user).update(expiry=past)
    clear_expired()
    assert [session.pk for session in Session.objects.filter(pk__in=keys)] == keys[1:]
    assert [token.user for token in AuthToken.objects.filter(user__in=[pit.broker.user, pit.maker.user])] == [
        pit.maker.user
    ]
