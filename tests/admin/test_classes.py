"""A class's settings, hours, opening and close."""

import datetime
import json

from fbms.engine.commands import Delist, EndDay, Halt, List, StartDay
from fbms.listings.models import DayHours, OptionClass
from fbms.trading import reading
from fbms.trading.models import JournalEntry
from tests.admin.forms import SETTINGS
from tests.support.client import of_type
from tests.support.stack import settled_today


def test_a_new_class_is_configured_by_a_journalled_command_from_its_admin(pit, desk):
    name = f"N{pit.underlying[1:]}"
    fields = SETTINGS | {"crowd": pit.crowd.pk, "specialist": pit.maker.name, "cola_ms": 250}
    desk.post("listings/optionclass/add/", fields, underlying=name.lower())
    state = reading.class_state(name)
    assert (state.increments, state.specialist, state.cola_ms) == ("penny", pit.maker.name, 250)
    assert [*JournalEntry.objects.filter(underlying=name).values_list("kind", "sender")] == [
        ("configure", desk.name)
    ]


def test_only_the_settings_changed_are_sent_and_they_bind_at_once(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/change/"
    desk.post(page, SETTINGS, crowd=pit.crowd.pk)
    desk.post(page, SETTINGS, crowd=pit.crowd.pk, increments="standard")
    [sent] = JournalEntry.objects.filter(underlying=pit.underlying, sender=desk.name)
    assert json.loads(sent.command).keys() & SETTINGS.keys() == {"increments"}
    assert of_type(pit.broker.order("buy", 1, pit.call(30), "1.01"), "rejected")
    assert desk.trail() == [
        ("configured", f"class {pit.underlying}", {"increments": "penny"}, {"increments": "standard"})
    ]
    assert "is not in this class's crowd" in desk.post(page, SETTINGS, specialist=pit.maker.name)


def test_a_class_has_hours_of_its_own(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/change/"
    assert "must open before it closes" in desk.post(page, SETTINGS, crowd=pit.crowd.pk, closes="09:00")
    desk.post(page, SETTINGS, crowd=pit.crowd.pk, opens="09:30", closes="16:15")
    assert "09:30 to 16:15" in desk.get("listings/optionclass/", q=pit.underlying)
    assert [row[2:] for row in desk.trail()] == [({"closes": "16:00:00"}, {"closes": "16:15:00"})]


def test_a_days_hours_are_overridden(pit, desk):
    page, day = "listings/dayhours/add/", "2099-03-02"
    assert "must open before it closes" in desk.post(page, date=day, opens="12:00", closes="10:00")
    try:
        assert "10:00 to 12:00 09:30 to 16:00" in desk.post(page, date=day, opens="10:00", closes="12:00")
        assert desk.trail()[0][:2] == ("added", f"hours of {day}")
    finally:
        DayHours.objects.filter(date=day).delete()


def test_open_now_starts_a_closed_class_today_and_never_lifts_a_halt(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/open/"
    pit.system(Halt(reason="News"))
    assert "was not opened" in desk.post(page)
    assert reading.class_state(pit.underlying).state == "halted"

    name, today = f"N{pit.underlying[1:]}", settled_today()
    desk.post("listings/optionclass/add/", SETTINGS, underlying=name, crowd=pit.crowd.pk)
    new = OptionClass.objects.get(underlying=name)
    assert f"{name} is open" in desk.post(f"listings/optionclass/{new.pk}/open/")
    state = reading.class_state(name)
    assert (state.state, state.date) == ("open", today)


def test_a_class_on_an_old_chain_opens_on_its_own_next_day(pit, desk):
    old = pit.call(30, datetime.date(2019, 9, 20))
    pit.system(
        Delist(symbols=pit.symbols), StartDay(date=datetime.date(2019, 8, 30)), List(symbols=[old]), EndDay()
    )
    page = f"listings/optionclass/{pit.option_class.pk}/open/"
    assert "Tuesday 3 September 2019" in desk.get(page)
    desk.post(page)
    assert reading.depths_of([old])[0].state == "open"


def test_end_day_closes_a_class_that_is_off_the_calendar_once(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/"
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="today")
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="stays", tif="gtc")
    assert "End day" in desk.get(f"{page}change/")
    assert "This cancels 1 day order or ticket" in desk.get(f"{page}end-day/")
    pit.router.send("away", market="AWAY", symbol=pit.put(30), ask="1.00", ask_size=5)
    [routed] = of_type(pit.broker.order("buy", 5, pit.put(30), "1.00"), "routed")
    assert "0, and what comes back of 5 routed" in desk.get(f"{page}end-day/")
    assert "has ended" in desk.post(f"{page}end-day/")
    pit.router.send("route_result", route=f"{pit.broker.firm}:{routed['route']}", quantity=0)
    assert [order["id"] for order in pit.broker.rows("orders", live=True)] == ["stays"]
    assert reading.class_state(pit.underlying).state == "closed"
    assert "End day" not in desk.get(f"{page}change/")
    assert "has no day running" in desk.post(f"{page}end-day/")
