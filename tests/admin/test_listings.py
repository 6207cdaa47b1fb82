import datetime
import json

from fbms.engine.commands import Delist, EndDay, Halt, List, StartDay
from fbms.listings.models import OptionClass, Series
from fbms.marketops.classes import list_series
from fbms.marketops.ladders import monthly_expiries
from fbms.marketops.planning import listed_symbols
from fbms.trading import reading
from fbms.trading.models import JournalEntry, Order, Ticket
from tests.support.client import of_type
from tests.support.stack import settled_today

SETTINGS = {"increments": "penny", "cola_ms": 500, "coop_ms": 1000, "pixl_ms": 500, "price_protection": "on"}


def ladder_fields(pit, **changes):
    strikes = {"lowest": "50", "highest": "55.5", "step": "2.5", "rights": "CP"}
    return {"option_class": pit.underlying.lower(), "expiries": "2027-01-15, 2027-03-19"} | strikes | changes


def states_of(*symbols):
    return [depth.state for depth in reading.depths_of(symbols)]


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


def test_a_ladder_lists_each_strike_in_each_expiry_and_is_harmless_to_repeat(pit, desk):
    before = listed_symbols(pit.underlying)
    said = desk.post("listings/series/ladder/", ladder_fields(pit))
    assert f"Listed 10 new series in {pit.underlying}. Already listed: 2." in said
    assert listed_symbols(pit.underlying) - before == {
        f"{pit.underlying}{expiry}{right}{strike:08d}"
        for expiry in ("270115", "270319")
        for strike in (50_000, 52_500, 55_000)
        for right in "CP"
    } - {pit.call(50), pit.put(50)}
    assert "Listed 0 new series" in desk.post("listings/series/ladder/", ladder_fields(pit))


def test_a_bad_ladder_names_its_fault_and_lists_nothing(pit, desk):
    other = OptionClass.objects.create(underlying=f"N{pit.underlying[1:]}", follows_calendar=False)
    for changes, message in [
        ({"expiries": "2027-01-15, Friday"}, "“Friday” is not a date"),
        ({"expiries": "2027-01-15, 2026-11-30"}, "2026-11-30 has passed"),
        ({"expiries": "2127-01-17"}, "too far off"),
        ({"expiries": "2027-01-17"}, "2027-01-17 is a Sunday. The trading day before it is 2027-01-15."),
        ({"expiries": "2027-03-26"}, "2027-03-26 is a holiday. The trading day before it is 2027-03-25."),
        ({"highest": "5"}, "below the lowest"),
        ({"step": "0"}, "greater than or equal to 0.001"),
        ({"highest": "99999", "step": "0.001"}, "a ladder may have 5,000"),
        ({"highest": "100000"}, "no more than 5 digits"),
        ({"option_class": "nope9"}, "There is no class NOPE9."),
        ({"root": "1X"}, "a letter first"),
        ({"root": other.underlying}, f"belongs to the class {other}"),
    ]:
        assert message in desk.post("listings/series/ladder/", ladder_fields(pit, **changes))
    assert listed_symbols(pit.underlying) == {*pit.symbols}


def test_one_series_is_listed_under_its_own_root(pit, desk):
    root = f"{pit.underlying[:5]}1"
    terms = {"expiry": "2027-01-15", "strike": "7.125", "right": "P", "root": root}
    desk.post("listings/series/one/", terms, option_class=pit.underlying)
    assert Series.objects.get(symbol=f"{root}270115P00007125").underlying == pit.underlying


def test_a_new_series_takes_its_classs_state_and_a_halted_one_stays_halted(pit):
    pit.system(Halt(symbol=pit.call(30)))
    assert list_series(pit.option_class, [pit.call(30), pit.call(60)]) == 1
    assert states_of(pit.call(30), pit.call(60)) == ["halted", "open"]
    pit.system(EndDay())
    list_series(pit.option_class, [pit.call(65)])
    assert states_of(pit.call(65)) == ["closed"]


def test_delisting_names_what_it_will_cancel_and_waits_to_be_confirmed(pit, desk):
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="single")
    pit.broker.order("buy", 1, [(pit.call(30), 1), (pit.call(35), -1)], "0.50", id="spread")
    pit.broker.ticket("sell", 5, pit.call(30), "2.00", id="paper")
    pit.broker.order("buy", 1, pit.call(35), "1.00", id="safe")
    choice = {"action": "delist", "_selected_action": pit.call(30), "select_across": 0}

    def live():
        rows = [
            row for model in (Order, Ticket) for row in model.objects.filter(firm=pit.broker.firm, live=True)
        ]
        return {row.key for row in rows}

    before, asked = live(), desk.post("listings/series/", choice)
    named = {key for key in before if key in asked}
    assert (len(before), len(named), live()) == (4, 3, before)
    assert "Orders and tickets cancelled: 3." in desk.post("listings/series/", choice, confirmed="")
    assert live() == before - named == {f"{pit.broker.firm}:safe"}
    assert listed_symbols(pit.underlying) == {*pit.symbols} - {pit.call(30)}


def test_a_whole_expiry_is_delisted_through_its_filter(pit, desk):
    page = f"listings/series/?underlying={pit.underlying}&expiry=2027-02-19"
    desk.post(page, action="delist", _selected_action=pit.symbols[-1], select_across=1, confirmed="")
    assert listed_symbols(pit.underlying) == {symbol for symbol in pit.symbols if "270115" in symbol}


def test_a_monthly_expiry_moves_off_a_holiday():
    found = monthly_expiries(datetime.date(2027, 5, 22), 2)
    assert found == [datetime.date(2027, 6, 17), datetime.date(2027, 7, 16)]


def test_a_class_has_hours_of_its_own(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/change/"
    assert "must open before it closes" in desk.post(page, SETTINGS, crowd=pit.crowd.pk, closes="09:00")
    desk.post(page, SETTINGS, crowd=pit.crowd.pk, opens="09:30", closes="16:15")
    assert "09:30 to 16:15" in desk.get("listings/optionclass/", q=pit.underlying)
    assert [row[2:] for row in desk.trail()] == [({"closes": "16:00:00"}, {"closes": "16:15:00"})]


def test_end_day_closes_a_class_that_is_off_the_calendar_once(pit, desk):
    page = f"listings/optionclass/{pit.option_class.pk}/"
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="today")
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="stays", tif="gtc")
    assert "End day" in desk.get(f"{page}change/")
    assert "This cancels 1 day order or ticket" in desk.get(f"{page}end-day/")
    assert "has ended" in desk.post(f"{page}end-day/")
    assert [order["id"] for order in pit.broker.rows("orders", live=True)] == ["stays"]
    assert reading.class_state(pit.underlying).state == "closed"
    assert "End day" not in desk.get(f"{page}change/")
    assert "has no day running" in desk.post(f"{page}end-day/")


def test_a_class_on_an_old_chain_opens_on_its_own_next_day(pit, desk):
    old = pit.call(30, datetime.date(2019, 9, 20))
    pit.system(
        Delist(symbols=pit.symbols), StartDay(date=datetime.date(2019, 8, 30)), List(symbols=[old]), EndDay()
    )
    page = f"listings/optionclass/{pit.option_class.pk}/open/"
    assert "Tuesday 3 September 2019" in desk.get(page)
    desk.post(page)
    assert states_of(old) == ["open"]
