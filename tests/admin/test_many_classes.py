from datetime import time

import pytest

from fbms.listings.models import OptionClass
from fbms.marketops.classes import settings_of
from fbms.members.models import Crowd
from fbms.trading.models import JournalEntry
from tests.support.classes import list_classes


@pytest.fixture
def names(pit):
    return [*list_classes(pit, f"E{pit.underlying[2:]}", 3, series=1, opened=False)]


def edit(desk, names, **fields):
    """As after "select all" in a search for those tickers."""
    page = f"listings/optionclass/?q={','.join(names)},"
    return desk.post(page, fields, action="edit_together", select_across=1, _selected_action=0, confirmed="")


def test_the_fields_that_are_set_change_in_every_chosen_class_and_no_other(pit, desk, names):
    crowd = Crowd.objects.create(name=f"Other {pit.underlying}")
    fields = {"crowd": crowd.pk, "closes": "16:15", "increments": "all_penny", "price_protection": "off"}
    assert "Changed 2 of 2 classes" in edit(desk, names[:2], **fields)
    rows = OptionClass.objects.filter(underlying__in=names).values_list("crowd", "closes", "follows_calendar")
    assert [*rows] == [(crowd.pk, time(16, 15), False)] * 2 + [(pit.crowd.pk, time(16), False)]
    changed = settings_of(names[2]) | {"increments": "all_penny", "price_protection": False}
    assert [settings_of(name) == changed for name in names] == [True, True, False]
    before, after = (
        {"crowd": pit.crowd.name, "closes": "16:00:00"},
        {"crowd": crowd.name, "closes": "16:15:00"},
    )
    assert desk.trail()[0] == ("changed", f"class {names[0]}", before, after)
    assert [row[0] for row in desk.trail()] == ["changed", "changed", "configured", "configured"]

    assert "Changed 1 of 3 classes. Already so: 2" in edit(desk, names, **fields)
    assert JournalEntry.objects.filter(sender=desk.name, kind="configure").count() == 3


def test_one_class_that_cannot_take_a_change_stops_it_for_all(pit, desk, names):
    OptionClass.objects.filter(underlying=names[1]).update(crowd=None, closes=time(12))
    assert "Set at least one field" in edit(desk, names)
    shown = edit(desk, names, opens="13:00", specialist=pit.maker.name, cola_ms=300)
    assert f"{names[1]} would not open before the close" in shown
    assert f"The specialist would not be in the crowd of {names[1]}." in shown
    assert desk.trail() == []

    edit(desk, names, crowd=pit.crowd.pk, specialist=pit.maker.name)
    assert "would not be in the crowd" in edit(desk, names, crowd="(none)")
    assert {settings_of(name)["specialist"] for name in names} == {pit.maker.name}
    edit(desk, names, specialist="(none)")
    assert {settings_of(name)["specialist"] for name in names} == {None}
