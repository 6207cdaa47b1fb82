"""A stopped firm is party to no new trade, on any path."""

from fbms.common import clock
from fbms.engine.commands import CancelFirm
from fbms.members.models import Firm
from tests.engine.shorthand import Floor
from tests.support.client import of_type


def stop(member, stopped=True):
    """As if the supervisor's cancels had been lost."""
    Firm.objects.filter(code=member.firm).update(stopped=stopped)


def test_a_stopped_firm_is_no_contra_however_it_is_named(pit):
    pit.broker.ticket("buy", 50, pit.call(30), "1.00", id="t")
    pit.broker.send("represent", ticket="t")
    pit.broker2.ticket("sell", 5, pit.call(30), "1.00", id="theirs")
    pit.broker2.send("consent", ticket="theirs", to=pit.broker.firm)
    before = clock.now()
    stop(pit.maker)
    stop(pit.broker2)
    maker = {"id": pit.maker.name, "origin": "market_maker"}
    contras = [
        maker,
        maker | {"origin": "broker_dealer"},
        {"id": pit.broker2.name, "origin": "firm", "employer": ""},
        {"id": pit.broker2.firm, "origin": "firm"},
        {"ticket": "theirs", "firm": pit.broker2.firm},
    ]

    def agree(kind, contra, **more):
        terms = {"ticket": "t", "quantity": 5, "price": "1.00", "contras": [contra | {"quantity": 5}]}
        return pit.broker.send(kind, **terms, **more)

    for place, contra in enumerate(contras):
        verbal = {"because": "malfunction", "written_at": clock.now() if place % 2 else None}
        answers = [
            *agree("preview", contra),
            *agree("cross", contra, id=f"x{place}"),
            *agree("verbal", contra, id=f"v{place}", **verbal),
        ]
        assert [event["reason"] for event in answers] == ["firm_stopped"] * 3
    assert pit.broker.rows("trades") == []

    assert of_type(agree("verbal", maker, id="earlier", because="malfunction", written_at=before), "trade")
    stop(pit.maker, False)
    assert of_type(agree("cross", maker, id="resumed"), "trade")


def test_what_a_stopped_firm_has_resting_goes_before_anything_can_meet_it(pit):
    for _ in range(2):
        pit.maker.quote(pit.call(30), "1.00", "1.10")
        pit.maker.order("sell", 5, pit.call(30), "1.05", origin="market_maker")
        stop(pit.maker)
        assert not of_type(pit.broker.order("buy", 5, pit.call(30), "1.10", tif="ioc"), "trade")
        stop(pit.maker, False)
    assert [row["status"] for row in pit.maker.rows("orders")] == ["cancelled"] * 2


def test_a_waiting_cross_is_returned_before_the_firms_going_can_unblock_it():
    floor = Floor()
    floor.send(
        "quote firm=M member=A symbol=@C30 ask=0.95 ask_size=5",
        "ticket id=t origin=customer side=buy quantity=5 price=1.00 symbol=@C30",
        "represent ticket=t",
        "cross id=x ticket=t quantity=5 price=1.00 contras=M:market_maker:5",
    )
    returned, state = floor.engine.apply(CancelFirm(target="M", as_contra=True))
    assert (returned.reason, state.status) == ("firm_stopped", "returned")


def test_a_stopped_firms_pixl_ends_with_no_trade():
    floor = Floor()
    pair = "id=a origin=customer contra_id=b contra_origin=firm"
    [started, *_] = floor.send(f"pixl firm=F {pair} symbol=@C30 side=buy quantity=5 price=1.00")
    assert started["type"] != "rejected"
    caused = floor.send("cancel_firm target=F as_contra") + floor.send("tick at=5000")
    assert (len(of_type(caused, "cancelled")), of_type(caused, "trade")) == (2, [])
