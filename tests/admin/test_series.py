import datetime

from fbms.engine.commands import EndDay, Halt
from fbms.listings.models import OptionClass, Series
from fbms.marketops.classes import list_series
from fbms.marketops.ladders import monthly_expiries
from fbms.marketops.planning import listed_symbols
from fbms.trading import reading
from fbms.trading.models import Order, Ticket
from tests.admin.forms import ladder_fields


def states_of(*symbols):
    return [depth.state for depth in reading.depths_of(symbols)]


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
