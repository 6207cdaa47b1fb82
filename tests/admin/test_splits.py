import re
from datetime import date
from fractions import Fraction

import pytest

from book.specs import STANDARD, Spec
from fbms.alerts.models import Alert
from fbms.engine.commands import Configure, EndDay, Halt, StartDay
from fbms.listings.models import Adjustment, OptionClass
from fbms.marketops import adjusting, classes, splits
from fbms.marketops.planning import listed_symbols
from fbms.members.actors import SYSTEM
from fbms.trading import reading
from fbms.trading.errors import NotTaken
from tests.listings.test_trading_day import FRIDAY, THURSDAY, eastern, keep_day, kept  # noqa: F401
from tests.oversight.supervising import verified
from tests.support.client import of_type
from tests.support.pit import TODAY
from tests.support.stack import eventually

TOMORROW = date(2026, 12, 2)


@pytest.fixture(autouse=True)
def none_left_pending(request):
    yield
    if "pit" in request.fixturenames:
        Adjustment.objects.pending().update(status="withdrawn")


def ask(pit, desk, **fields):
    given = {"root": pit.underlying, "effective": TOMORROW} | fields
    return desk.post(f"listings/optionclass/{pit.option_class.pk}/adjust/", given)


def status_of(pit):
    return pit.option_class.adjustments.get().status


@pytest.mark.parametrize(
    ("old", "ratio", "new", "divides_strikes", "contracts"),
    [
        (STANDARD, "4/1", STANDARD, True, 4),
        (Spec(10, 10), "7/1", Spec(10, 10), True, 7),
        (STANDARD, "3/2", Spec(150, 150), True, 1),
        (STANDARD, "4/3", Spec(100, 133, "cash for 1/3 share"), False, 1),
        (STANDARD, "1/4", Spec(100, 25), False, 1),
        (Spec(100, 25, "$3 cash"), "2/1", Spec(100, 50, "$3 cash"), False, 1),
    ],
)
def test_a_split_leaves_a_holder_with_what_it_had(old, ratio, new, divides_strikes, contracts):
    assert splits._after_split(old, Fraction(ratio)) == (new, divides_strikes, contracts)


def test_a_split_is_previewed_waits_for_its_date_and_then_replaces_the_series(pit, desk):
    pit.broker.order("buy", 5, pit.call(20), "1.00", id="old", tif="gtc")
    pit.broker.order("buy", 1, [(pit.call(30), 1), (pit.call(35), -1)], "0.50", id="spread", tif="gtc")
    pit.system(Halt(symbol=pit.put(50), reason="News"))
    preview = ask(pit, desk, split="2 for 1")
    assert f"Each {pit.underlying} contract becomes 2 of {pit.underlying}" in preview
    assert "2 orders or tickets are open now" in preview
    assert f"15 Jan 27 25 C {pit.underlying} 15 Jan 27 12.5 C" in preview
    assert not pit.option_class.adjustments.exists()

    assert "Scheduled, by" in ask(pit, desk, split="2 for 1", confirmed="")
    assert "Withdraw that" in ask(pit, desk, split="3:1", confirmed="")
    adjusting.apply_due()
    assert listed_symbols(pit.underlying) == {*pit.symbols}

    pit.system(EndDay(keep_halts=True))
    eventually(lambda: status_of(pit) == "applied")
    assert pit.broker.rows("orders", live=True) == []
    rows = {row["symbol"]: row for row in pit.broker.rows("series")}
    assert len(rows) == len(pit.symbols)
    assert (rows[pit.call(20)]["adjusted_from"], rows[pit.call(20)]["bid"]) == (pit.call(40), None)
    assert [each for each, row in rows.items() if row["state"] == "halted"] == [pit.put(25)]
    done = desk.get(f"listings/adjustment/{pit.option_class.adjustments.get().pk}/change/")
    assert "Series replaced: 28. Orders and tickets cancelled: 2." in done
    assert [row[0] for row in desk.trail()] == ["scheduled", "applied"]
    assert verified(pit)


def test_an_uneven_split_takes_a_new_root_at_once(pit, desk):
    pit.broker.ticket("buy", 5, pit.call(20), "1.00")
    assert "as soon as you confirm" in ask(pit, desk, split="3-for-2", effective=TODAY)
    assert "Orders and tickets cancelled: 1." in ask(
        pit, desk, split="3-for-2", effective=TODAY, confirmed=""
    )
    [row] = pit.broker.rows("series", symbol=f"{pit.underlying[:5]}1270115C00013330")
    facts = (row["state"], row["multiplier"], row["deliverable"], row["adjusted_from"])
    assert facts == ("open", 150, f"150 {pit.underlying}", pit.call(20))
    assert of_type(pit.broker.order("buy", 1, pit.call(20), "1.00"), "rejected")


def test_a_new_ticker_gets_a_class_like_the_old(pit, desk):
    ticker = f"R{pit.underlying[1:]}"
    ask(pit, desk, new_underlying=ticker, effective=TODAY, confirmed="")
    assert (listed_symbols(pit.underlying), status_of(pit)) == (set(), "applied")
    assert listed_symbols(ticker) == {ticker + symbol[6:] for symbol in pit.symbols}
    assert OptionClass.objects.get(underlying=ticker).crowd == pit.crowd
    assert reading.class_state(ticker).increments == "penny"


def test_a_bad_adjustment_names_its_fault(pit, desk):
    other = OptionClass.objects.create(underlying=f"N{pit.underlying[1:]}", follows_calendar=False)
    for fields, message in [
        ({}, "That changes nothing"),
        ({"split": "two"}, "Write it in whole numbers"),
        ({"split": "2:0"}, "Write it in whole numbers"),
        ({"split": "9999:1"}, "strike of zero"),
        ({"split": "999:1"}, "would both become"),
        ({"split": "1:4", "new_root": pit.underlying}, "needs another root"),
        ({"new_root": other.underlying}, f"belongs to the class {other}"),
        ({"split": "2:1", "effective": "2026-11-30"}, "has passed"),
        ({"split": "2:1", "effective": "2028-01-03"}, "expires before then"),
    ]:
        assert message in ask(pit, desk, confirmed="", **fields)
    assert not pit.option_class.adjustments.exists()


def test_a_withdrawn_split_does_nothing_and_one_that_cannot_be_applied_halts_its_class(pit, desk):
    ask(pit, desk, split="2:1", confirmed="")
    first = pit.option_class.adjustments.get()
    assert "changed nothing" in desk.post(f"listings/adjustment/{first.pk}/change/", withdraw="")
    root = f"{pit.underlying[:5]}1"
    ask(pit, desk, split="1:4", new_root=root, confirmed="")
    pit.system(Configure(roots={root: Spec(10, 10)}))
    classes.list_series(pit.option_class, [f"{root}270115C00030000"])
    pit.system(StartDay(date=TOMORROW))
    adjusting.apply_through(pit.option_class, TOMORROW)
    alert = eventually(Alert.objects.filter(kind="adjustment_failed", underlying=pit.underlying).first)
    assert re.search(f"is halted. {root} already has series", alert.message)
    assert reading.class_state(pit.underlying).state == "halted"
    assert listed_symbols(pit.underlying) > {*pit.symbols}


def test_a_class_opens_only_after_its_split_which_is_finished_once_if_interrupted(kept, pit, monkeypatch):  # noqa: F811
    def lose_the_answer(option_class, symbols, actor):
        real(option_class, symbols[:1], actor)
        raise NotTaken("No answer")

    adjusting.schedule(splits.propose(pit.option_class, pit.underlying, FRIDAY, Fraction(2)), SYSTEM)
    assert kept.at(THURSDAY, 10) == ["start_day", "open"]
    assert kept.at(FRIDAY, 10) == ["end_day", "start_day"]
    real = classes.list_series
    monkeypatch.setattr(classes, "list_series", lose_the_answer)
    with pytest.raises(NotTaken):
        adjusting.apply_through(pit.option_class, FRIDAY)
    monkeypatch.undo()
    adjusting.apply_through(pit.option_class, FRIDAY)
    assert listed_symbols(pit.underlying) == {
        each.replace("00030000", "00015000") for each in (kept.call, kept.put)
    }
    assert kept.steps().count("delist") == 1
    keep_day(pit.option_class, eastern(FRIDAY, 10))
    assert kept.state == (FRIDAY, "open")
