from datetime import date

from book.specs import Spec
from fbms.engine.commands import List, StartDay
from fbms.listings.models import OptionClass, Root
from fbms.listings.roots import ensure_class
from fbms.marketops import roots
from fbms.marketops.classes import list_series
from fbms.marketops.planning import listed_symbols
from fbms.oversight.audit.verify.run import recorded_classes
from fbms.trading import gateway, reading
from tests.admin.forms import SETTINGS, ladder_fields
from tests.oversight.supervising import verified
from tests.support.client import of_type


def roots_page(pit):
    return f"listings/optionclass/{pit.option_class.pk}/roots/"


def test_an_admin_says_what_a_root_delivers_and_when_it_settles(pit, desk):
    root, terms = f"{pit.underlying[:5]}1", {"multiplier": 100, "shares": 25, "settlement": "am"}
    said = desk.post(roots_page(pit), terms, root=root.lower(), also="$12.50 cash")
    assert f"{root} 100 25 {pit.underlying} + $12.50 cash AM 0" in said
    assert "has that root" in desk.post(roots_page(pit), terms, root=root)
    assert "greater than or equal to 1" in desk.post(f"{roots_page(pit)}?root={root}", terms, multiplier=0)
    [(action, _, before, after)] = desk.trail()
    assert (action, before["shares"], after["shares"]) == ("specified", 100, 25)

    pit.system(StartDay(date=date(2027, 1, 15)))
    assert "its last day has passed" in desk.post("listings/series/ladder/", ladder_fields(pit, root=root))
    desk.post("listings/series/ladder/", ladder_fields(pit, root=root, expiries="2027-03-19"))
    assert "18 Mar 2027 (AM-settled)" in desk.get("listings/series/", q=f"{root[:6]:6} 270319C00050000")


def test_minis_and_adjusted_roots_get_the_usual_terms_however_they_were_listed(pit, desk):
    name = f"M{pit.underlying[1:5]}"
    option_class = ensure_class(name, pit.crowd, follows_calendar=False)
    list_series(option_class, [f"{name}7270115C00030000"])
    pit.admin.send("list", underlying=name, symbols=[f"{name}1270115C00030000"])
    # As a release with no specifications left it.
    Root.objects.create(name=f"{name}2", option_class=option_class)
    gateway.send(List(underlying=name, symbols=[f"{name}2270115C00030000"]))
    roots.specify_usual_roots()
    unknown = Spec(shares=None)
    assert reading.roots_of(name) == {f"{name}7": Spec(10, 10), f"{name}1": unknown, f"{name}2": unknown}
    assert "Nobody has entered what these adjusted roots deliver" in desk.get("")


def test_a_mistyped_root_can_be_removed_and_become_a_class_with_the_same_series(pit, desk):
    typo = f"Y{pit.underlying[1:]}"
    said = desk.post("listings/series/ladder/", ladder_fields(pit, root=typo))
    assert f"{typo} is a new root of {pit.underlying}" in said
    symbols = sorted(listed_symbols(pit.underlying) - {*pit.symbols})
    quoted, ordered = symbols[:2]
    pit.maker.send("quote", symbol=quoted, bid="1.00", bid_size=5)
    pit.broker.order("buy", 1, ordered, "1.00")
    assert "remove it under Roots" in desk.post("listings/optionclass/add/", SETTINGS, underlying=typo)

    assert "This cancels 1 open order" in desk.get(roots_page(pit), remove=typo)
    assert "is no longer a root" in desk.post(f"{roots_page(pit)}?remove={typo}")
    assert "" not in recorded_classes()  # which a verification of every class would find forged
    desk.post("listings/optionclass/add/", SETTINGS, underlying=typo, crowd=pit.crowd.pk)
    new = OptionClass.objects.get(underlying=typo)
    kept = pit.admin.post({"type": "list", "underlying": typo, "symbols": [ordered]})
    assert (kept.status_code, f"has records in the class {pit.underlying}" in kept.text) == (400, True)
    assert list_series(new, [each for each in symbols if each != ordered]) == len(symbols) - 1
    assert [(row["underlying"], row["bid"]) for row in pit.broker.rows("series", symbol=quoted)] == [
        (typo, None)
    ]
    assert verified(pit, typo)


def test_over_the_api_a_mistyped_root_is_free_once_its_series_are_delisted(pit):
    typo = f"Y{pit.underlying[1:]}"
    symbol = f"{typo}270115C00030000"
    for _ in range(2):
        pit.admin.send("list", underlying=pit.underlying, symbols=[symbol])
        assert pit.admin.post({"type": "configure", "underlying": typo}).status_code == 400
        pit.admin.send("delist", underlying=pit.underlying, symbols=[symbol])
    pit.admin.send("configure", underlying=typo)
    assert of_type(pit.admin.send("list", underlying=typo, symbols=[symbol]), "listed")[0]["symbols"] == [
        symbol
    ]
    pit.admin.send("delist", underlying=pit.underlying, symbols=[symbol], forget=[symbol])
    assert listed_symbols(typo) == {symbol}
    assert verified(pit, typo)
