"""The days here are far ahead, so the floor's own beat, which keeps the real day, leaves them alone."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from book.symbols import Contract
from fbms.common import clock
from fbms.engine.commands import Delist, EndDay, StartDay
from fbms.listings.calendar import Hours, usual_hours
from fbms.listings.models import DayHours, OptionClass
from fbms.marketops import trading_day
from fbms.marketops.classes import list_series
from fbms.marketops.trading_day import draw_rotation, keep_days
from fbms.trading import reading
from fbms.trading.models import Checkpoint, JournalEntry
from tests.support.client import of_type
from tests.support.pit import Pit
from tests.support.stack import eventually

THURSDAY, FRIDAY, SATURDAY, MONDAY = (date(2090, 3, day) for day in (2, 3, 4, 6))


def keep_day(option_class, now):
    """As `keep_days`, but leaving the floor's other classes alone."""
    trading_day._send(trading_day._steps([option_class.underlying], now)[0])


def eastern(day, hour, minute=0):
    return datetime.combine(day, time(hour, minute), clock.EASTERN)


class Kept:
    """A pit that follows the calendar, closed on the evening before `THURSDAY`."""

    def __init__(self, pit):
        self.pit = pit
        self.call, self.put = pit.call(30, date(2090, 6, 16)), pit.put(30, date(2090, 6, 16))
        self.expiring = Contract(pit.underlying, THURSDAY, "C", 30_000).symbol
        pit.system(Delist(symbols=pit.symbols), StartDay(date=date(2090, 3, 1)), EndDay())
        list_series(pit.option_class, [self.call, self.put, self.expiring])
        pit.option_class.follows_calendar = True
        self._seen = reading.latest_numbers([pit.underlying])[pit.underlying]

    def at(self, *when):
        checked = trading_day._classes_to_check(trading_day.moment_at(eastern(*when)))
        keep_day(self.pit.option_class, eastern(*when))
        steps = self.steps()
        assert not steps or self.pit.underlying in checked, "beat would have passed over it"
        return steps

    def steps(self):
        """What the system has journalled since this was last asked."""
        journal = JournalEntry.objects.filter(underlying=self.pit.underlying, number__gt=self._seen)
        rows = [*journal.order_by("number")]
        self._seen = rows[-1].number if rows else self._seen
        return [row.kind for row in rows if row.sender == "(system)"]

    @property
    def state(self):
        state = reading.class_state(self.pit.underlying)
        return state.date, state.state

    def state_of(self, symbol):
        return reading.depths_of([symbol])[0].state


@pytest.fixture
def kept(pit):
    made = Kept(pit)
    pit.option_class.save()
    yield made
    OptionClass.objects.filter(pk=pit.option_class.pk).update(follows_calendar=False)
    DayHours.objects.filter(date__year=2090).delete()


@pytest.mark.parametrize(
    ("day", "closes"),
    [
        ("2026-12-21", 16),
        ("2026-12-24", 13),
        ("2026-12-25", None),
        ("2026-11-27", 13),
        ("2026-12-26", None),
        ("2026-04-03", None),  # Good Friday
        ("2026-07-03", None),  # the Fourth is a Saturday
        ("2025-07-03", 13),
        ("2026-10-12", 16),  # Columbus Day closes only the banks
        ("2025-01-09", None),  # a national day of mourning
    ],
)
def test_the_usual_hours(day, closes):
    assert usual_hours(date.fromisoformat(day)) == (closes and Hours(time(9, 30), time(closes)))


def test_a_day_and_the_next(kept, pit):
    assert kept.at(THURSDAY, 0) == ["start_day"]
    pit.broker.order("buy", 5, kept.call, "1.00", id="first", tif="gtc")
    pit.broker.order("buy", 5, kept.call, "1.00", id="second", tif="gtc")
    pit.broker.order("buy", 5, kept.call, "1.01", id="day")
    pit.broker.order("buy", 5, kept.expiring, "1.00", id="expiring", tif="gtc")
    pit.broker.ticket("buy", 5, kept.call, "1.00")
    assert kept.at(THURSDAY, 9, 29) == []
    assert kept.at(THURSDAY, 9, 30) == ["open"]
    assert kept.at(THURSDAY, 15, 59) == []
    assert kept.at(THURSDAY, 16) == ["end_day"]
    assert kept.at(THURSDAY, 16) == []

    assert {order["id"] for order in pit.broker.rows("orders", live=True)} == {"first", "second"}
    assert pit.broker.rows("tickets", live=True) == []
    assert {row["symbol"] for row in pit.broker.rows("series")} == {kept.call, kept.put}
    end = JournalEntry.objects.filter(underlying=pit.underlying, kind="end_day").latest("number")
    eventually(Checkpoint.objects.filter(underlying=pit.underlying, number=end.number).exists)

    assert kept.at(FRIDAY, 9, 30) == ["start_day", "open"]
    pit.broker2.order("sell", 5, kept.call, "1.00")
    assert [order["id"] for order in pit.broker.rows("orders", live=True)] == ["second"]


def test_times_are_eastern_in_any_zone(kept, pit):
    keep_day(pit.option_class, datetime(2090, 3, 2, 14, 29, tzinfo=UTC))
    assert kept.state == (THURSDAY, "pre_open")
    keep_day(pit.option_class, datetime(2090, 3, 13, 13, 30, tzinfo=UTC))  # the clocks have gone forward
    assert kept.state == (date(2090, 3, 13), "open")


def test_the_odd_lot_order_is_drawn_daily_and_journalled(kept, pit):
    kept.at(THURSDAY, 8)
    start = JournalEntry.objects.filter(underlying=pit.underlying, kind="start_day").latest("number")
    assert json.loads(start.command)["rotation"] == draw_rotation(pit.underlying, THURSDAY)
    drawn = {tuple(draw_rotation(pit.underlying, date(2090 + year, 1, 3))) for year in range(40)}
    assert drawn == {(pit.maker.name, pit.maker2.name), (pit.maker2.name, pit.maker.name)}


def test_runs_at_once_do_each_step_once(kept, pit):
    def run(now):
        try:
            keep_day(pit.option_class, now)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        [*threads.map(run, [eastern(THURSDAY, 9)] * 4)]
        [*threads.map(run, [eastern(THURSDAY, 10)] * 4)]
        [*threads.map(run, [eastern(THURSDAY, 16)] * 4)]
    assert kept.steps() == ["start_day", "open", "end_day"]


def test_it_catches_up_and_never_opens_a_day_that_is_over(kept, pit):
    kept.at(THURSDAY, 10)
    pit.broker.order("buy", 5, kept.call, "1.00")
    assert kept.at(FRIDAY, 11) == ["end_day", "start_day", "open"]
    assert pit.broker.rows("orders", live=True) == []
    assert kept.at(SATURDAY, 11) == ["end_day"]
    assert kept.at(MONDAY, 17) == []
    assert kept.state == (FRIDAY, "closed")


def test_a_halted_series_stays_halted_until_a_supervisor_opens_it(kept, pit):
    kept.at(THURSDAY, 8)
    pit.supervisor.send("halt", symbol=kept.put, reason="News")
    for day in (THURSDAY, FRIDAY):
        kept.at(day, 10)
        assert (kept.state_of(kept.call), kept.state_of(kept.put)) == ("open", "halted")


def test_a_halted_class_ends_its_day_and_stays_halted(kept, pit):
    kept.at(THURSDAY, 10)
    pit.broker.order("buy", 5, kept.call, "1.00")
    pit.supervisor.send("halt", reason="News")
    assert kept.at(THURSDAY, 11) == []
    assert kept.at(THURSDAY, 16) == ["end_day"]
    assert kept.at(THURSDAY, 17) == []
    assert pit.broker.rows("orders", live=True) == []
    kept.at(FRIDAY, 10)
    assert (kept.state, kept.state_of(kept.call)) == ((FRIDAY, "halted"), "halted")


def test_a_series_opens_once_its_away_market_uncrosses(kept, pit):
    kept.at(THURSDAY, 8)
    pit.router.send("away", market="X", symbol=kept.call, bid="1.10", bid_size=5)
    pit.router.send("away", market="Y", symbol=kept.call, ask="1.05", ask_size=5)
    kept.at(THURSDAY, 10)
    assert (kept.state_of(kept.call), kept.state_of(kept.put)) == ("pre_open", "open")
    assert kept.at(THURSDAY, 10, 1) == []
    pit.router.send("away", market="Y", symbol=kept.call, ask="1.15", ask_size=5)
    assert kept.at(THURSDAY, 10, 2) == ["open"]
    assert kept.state_of(kept.call) == "open"
    assert kept.at(THURSDAY, 10, 3) == []


def test_an_admin_sets_a_days_hours(kept):
    DayHours.objects.create(date=THURSDAY, closed=True)
    DayHours.objects.create(date=SATURDAY, opens=time(11), closes=time(12))
    assert kept.at(THURSDAY, 10) == []
    assert kept.at(SATURDAY, 10) == ["start_day"]
    assert kept.at(SATURDAY, 11) == ["open"]
    assert kept.at(SATURDAY, 12) == ["end_day"]
    DayHours.objects.filter(date=SATURDAY).update(closes=time(13))
    assert kept.at(SATURDAY, 12, 5) == ["start_day", "open"]
    assert kept.at(SATURDAY, 13) == ["end_day"]
    with pytest.raises(ValidationError, match="open before it closes"):
        DayHours(date=MONDAY, opens=time(16), closes=time(9)).full_clean()


def test_what_people_do_by_hand_stands_until_the_next_day(kept, pit):
    kept.at(THURSDAY, 10)
    pit.admin.send("end_day")
    assert kept.at(THURSDAY, 11) == []
    pit.supervisor.send("open")
    assert of_type(pit.broker.order("buy", 5, kept.call, "1.00"), "order_state")[0]["left"] == 5
    assert kept.at(THURSDAY, 17) == []
    assert kept.at(FRIDAY, 8) == ["end_day", "start_day"]
    assert pit.broker.rows("orders", live=True) == []


def test_a_class_off_the_calendar_is_left_alone(kept, pit):
    opening = trading_day.moment_at(eastern(THURSDAY, 10))
    assert pit.underlying in trading_day._classes_to_check(opening)
    OptionClass.objects.filter(pk=pit.option_class.pk).update(follows_calendar=False)
    assert pit.underlying not in trading_day._classes_to_check(opening)


def test_one_class_in_trouble_does_not_stop_another(kept, pit, floor, monkeypatch):
    with Pit(floor.url) as other:
        troubled = Kept(other)

    def draw(underlying, day):
        if underlying == other.underlying:
            raise RuntimeError("trouble")
        return []

    monkeypatch.setattr(trading_day, "draw_rotation", draw)
    monkeypatch.setattr(trading_day, "_classes_to_check", lambda _: [other.underlying, pit.underlying])
    keep_days(eastern(THURSDAY, 10))
    assert (kept.steps(), troubled.steps()) == (["start_day", "open"], [])


def test_beat_ends_a_day_that_was_missed(pit):
    pit.system(StartDay(date=date(2015, 12, 1)))
    pit.broker.order("buy", 5, pit.call(30), "1.00")
    following = OptionClass.objects.filter(pk=pit.option_class.pk)
    following.update(follows_calendar=True)
    try:
        eventually(lambda: pit.broker.rows("orders", live=True) == [])
    finally:
        following.update(follows_calendar=False)


@pytest.mark.parametrize(
    ("floors", "own", "kept_to"),
    [
        ("09:30 16:00", "09:30 16:15", "09:30 16:15"),
        ("09:30 13:00", "09:30 16:15", "09:30 13:15"),
        ("09:30 13:00", "10:00 15:00", "10:00 13:00"),
        ("11:00 17:00", "09:00 15:00", "10:30 15:00"),
        ("00:10 23:50", "09:00 16:15", "00:00 23:59"),
        ("09:30 13:00", "14:00 16:00", ""),
    ],
)
def test_a_classs_hours_on_an_unusual_day(floors, own, kept_to):
    def hours(text):
        return Hours(*map(time.fromisoformat, text.split())) if text else None

    assert hours(floors).for_class(hours(own)) == hours(kept_to)


def test_a_class_closes_at_its_own_time_on_half_days_too(kept, pit):
    OptionClass.objects.filter(pk=pit.option_class.pk).update(closes=time(16, 15))
    DayHours.objects.create(date=FRIDAY, closes=time(13))
    for day, hour in ((THURSDAY, 16), (FRIDAY, 13)):
        assert kept.at(day, 10) == ["start_day", "open"]
        assert kept.at(day, hour, 14) == []
        assert kept.at(day, hour, 15) == ["end_day"]
