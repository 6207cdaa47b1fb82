"""What each thing that happens on the floor is reported as."""

import datetime
from decimal import Decimal

import pytest

from book.orders import Party
from book.symbols import Contract
from fbms.common import clock
from fbms.engine.commands import Configure, EndDay, Open, StartDay
from fbms.marketops.classes import list_series
from fbms.members.actors import SYSTEM
from fbms.posttrade import contras, corrections
from fbms.posttrade.cat.notation import option_id
from fbms.posttrade.fills import all_fills
from fbms.trading.models import Trade
from tests.cat.filing import brief, checked, register, written
from tests.oversight.supervising import agree, cross, new_ticket, split
from tests.support.client import entry, of_type
from tests.support.pit import EXPIRIES, TODAY

TOMORROW = TODAY + datetime.timedelta(1)
ACME = {"account": "acme"}


@pytest.fixture
def pit(pit):
    register(pit.broker, "acme", "beta", "gamma", "house", pit.broker.firm)
    register(pit.broker2, "acme")
    for maker in (pit.maker, pit.maker2):
        register(maker, maker.name)
    return pit


def whole(trade):
    return corrections.find_whole(trade["reference"])


def test_an_order_is_received_routed_changed_and_cancelled(pit):
    pit.broker.order("buy", 10, pit.call(30), "1.05", id="o", route="dnr", **ACME)
    pit.broker2.order("sell", 3, pit.call(30), "1.05", **ACME)
    pit.broker2.order("sell", 2, pit.call(30), "1.10", **ACME)
    pit.broker.send("replace", id="o", quantity=12, price="1.10")
    pit.broker.send("cancel", id="o")
    pit.broker.send("cancel", id="o")
    new, route, *_ = records = checked(pit.broker)
    assert brief(records, "quantity", "price", "leavesQty", "cancelQty", "initiator", "manualFlag") == [
        "MONO 10 1.05 True",
        "MOOR 10 1.05 False",
        "MOOM 12 1.10 9 C True",
        "MOMR 12 1.10 False",
        "MOCR 7 False",
        "MOOC 0 7 C True",
    ]
    received = clock.to_datetime(pit.broker.rows("orders")[0]["received_at"])
    stamp = f"{received:%Y%m%dT%H%M%S.%f}"
    assert new == {
        "actionType": "NEW",
        "firmROEID": new["firmROEID"],
        "type": "MONO",
        **dict.fromkeys(("orderKeyDate", "eventTimestamp", "electronicTimestamp"), stamp),
        "orderID": "o",
        "optionID": f"{pit.underlying}270115C00030000",
        "manualFlag": True,
        "deptType": "A",
        "side": "B",
        "price": Decimal("1.05"),
        "quantity": 10,
        "orderType": "LMT",
        "timeInForce": {"DAY": int(stamp[:8])},
        "tradingSession": "REG",
        "handlingInstructions": {"DNRT": True},
        "openCloseIndicator": "Open",
        "firmDesignatedID": "id-ACME",
        "accountHolderType": "I",
        "representativeInd": "N",
        **dict.fromkeys(("electronicDupFlag", "affiliateFlag", "solicitationFlag"), False),
    }
    assert brief([route], "senderIMID", "destination", "routedOrderID", "exchOriginCode") == [
        "MOOR 123:FIRMA PHLX o 0"
    ]


def test_a_short_root_is_padded_to_six():
    assert option_id("F270115C00030000") == "F     270115C00030000"


def test_terms_and_who_sent_them(pit):
    call, paper_time = pit.call(30), clock.now() // clock.SECOND * clock.SECOND - 90 * clock.SECOND
    pit.broker.order("buy", 1, call, "1.00", tif="fok", origin="broker_dealer", **ACME)
    pit.broker.order("buy", 1, call, stop="2.00", tif="gtc", origin="firm")
    pit.broker.order("buy", 1, call, **ACME)
    pit.broker.ticket("buy", 1, call, "1.00", aon=True, not_held=True, **ACME)
    pit.broker.ticket(
        "buy", 1, call, "1.00", tie={"stock_price": "30.00", "delta": 50}, origin="firm", client="Acme"
    )
    pit.broker.ticket(
        "sell", 1, call, "0.01", cabinet=True, open_close="close", paper="7", written_at=paper_time, **ACME
    )
    records = [each for each in checked(pit.broker) if each["type"] != "MOOR"]
    assert brief(records, "orderType", "handlingInstructions", "senderIMID", "accountHolderType") == [
        "MOOA LMT {'FOK': True} 456:DEALER",
        "MONO MKT {'STOP': Decimal('2.00')} P",
        "MONO MKT I",
        "MOOC",
        "MONO LMT {'AON': True, 'NH': True} I",
        "MOOA LMT {'TTS': True} 456:DEALER",
        "MONO CAB I",
    ]
    assert [(*each["timeInForce"], each["manualFlag"]) for each in records[:2]] == [
        ("IOC", True),
        ("GTC", False),
    ]
    assert records[-1]["eventTimestamp"] == f"{clock.to_datetime(paper_time):%Y%m%dT%H%M%S}"


def test_a_multi_leg_order_has_sides_on_its_legs_and_a_negative_credit(pit):
    buy_write = [(pit.underlying, 1), (pit.call(30), -1)]
    pit.broker.order("buy", 5, [(pit.call(35), 1), (pit.call(30), -2)], "-1.00", id="o", origin="firm")
    pit.broker.send("replace", id="o", price="-0.90")
    for position in ("open", "close"):
        pit.broker.ticket("sell", 2, buy_write, "28.00", open_close=position, **ACME)
    records = checked(pit.broker)
    assert brief(records, "price") == [
        *("MLNO -1.00", "MLOR -1.00", "MLOM -0.90", "MLMR -0.90", "MLNO -28.00", "MLNO -28.00")
    ]
    legs = [[(leg["side"], leg["legRatioQuantity"]) for leg in each["legDetails"]] for each in records]
    assert legs == [*[[("S", 2), ("B", 1)]] * 4, [("SS", 100), ("B", 1)], [("SL", 100), ("B", 1)]]


def test_legs_that_do_not_fit_in_a_line_go_on_in_a_supplement(pit):
    symbols = [Contract(pit.underlying, EXPIRIES[0], "C", strike * 1000).symbol for strike in range(101, 201)]
    list_series(pit.option_class, symbols)
    pit.broker.ticket("buy", 1, [(each, 1) for each in symbols], "100.00", id='é, "x" ' * 11, **ACME)
    new, supplement = checked(pit.broker)
    assert [leg["optionID"] for leg in new["legDetails"] + supplement["legDetails"]] == symbols
    assert new["orderID"].startswith("%C3%A9%2C %22x%22 ")


def test_a_ticket_is_worked_on_the_book_and_in_the_crowd(pit):
    call = pit.call(30)
    ticket = new_ticket(pit.broker, "buy", 200, call, "1.10", id="t", **ACME)
    pit.broker.order("buy", 20, call, "1.00", id="w", ticket=ticket)
    pit.broker.send("replace", id="w", quantity=15)
    pit.broker.send("represent", ticket=ticket)
    agree(pit.broker, "cross", ticket, 10, "1.06", pit.maker.name, split=4)
    for price in ("1.03", "1.04"):
        pit.broker2.order("sell", 3, call, price, **ACME)
    agree(pit.broker, "cross", ticket, 30, "1.05", pit.maker.name, clear_book=True)
    agree(pit.broker, "verbal", ticket, 5, "1.05", "Passer-by", because="malfunction")
    pit.broker.send("cancel", id=ticket)
    assert brief(checked(pit.broker), "quantity", "price", "cancelQty") == [
        *("MONO 200 1.10", "MOOR 20 1.00", "MOMR 15 1.00", "MOOT 4 1.05", "MOOT 6 1.06"),
        *("MOOR 6 1.04", "MOOT 24 1.05", "MOOT 5 1.05", "MOCR 15", "MOOC 155"),
    ]
    assert brief(checked(pit.broker2)) == ["MONO", "MOOR"] * 2
    assert brief(trades := checked(pit.maker), "quantity", "capacity") == [
        "MOOT 4 P",
        "MOOT 6 P",
        "MOOT 24 P",
    ]
    assert trades[0]["sellDetails"][0]["firmDesignatedID"] == f"id-{pit.maker.name.upper()}"


def test_each_firm_reports_its_own_sides_of_a_cross(pit):
    legs = [(pit.call(30), 1), (pit.call(35), -2)]
    ticket = new_ticket(pit.broker, "buy", 1000, legs, "0.50", **ACME)
    other = new_ticket(pit.broker2, "sell", 600, legs, "0.50", **ACME)
    pit.broker2.send("consent", ticket=other, to=pit.broker.firm)
    named = [
        {"ticket": other, "firm": pit.broker2.firm, "quantity": 600},
        {"id": "House", "origin": "firm", "quantity": 400},
    ]
    agree(pit.broker, "cross", ticket, 1000, "0.50", named, qcc=True, leg_prices=["2.50", "1.00"])
    columns = ("sideDetailsInd", "quantity", "price", "capacity")
    assert brief(checked(pit.broker2), *columns) == [
        *("MLNO 600 -0.50", "MOOT SELL 600 2.50 A", "MOOT BUY 1200 1.00 A")
    ]
    assert sorted(brief(checked(pit.broker), *columns)) == [
        *("MLNO 1000 0.50", "MLNO 400 -0.50", "MOOT BUY 400 2.50 A", "MOOT BUY 600 2.50 A"),
        *("MOOT BUY 800 1.00 P", "MOOT SELL 1200 1.00 A", "MOOT SELL 400 2.50 P", "MOOT SELL 800 1.00 A"),
    ]


def test_auctions_and_what_the_exchange_turns_down(pit):
    pit.system(Configure(pixl_ms=3_600_000))
    terms = {"symbol": pit.call(30), "quantity": 10, "price": "1.05"}
    pair = {"origin": "customer", "open_close": "open", "clearing": "0123", "side": "buy", **terms, **ACME}
    pair |= {"contra_origin": "firm", "contra_open_close": "open", "contra_clearing": "0123"}
    pit.broker.send("pixl", id="a", contra_id="i", match_to="1.03", **pair)
    pit.maker.send("pixl_response", id="r", side="sell", **terms)
    pit.broker.send("pixl", id="b", contra_id="j", **pair)
    pit.broker.send("cancel", id="a")
    pit.broker.send("replace", id="a", quantity=20)
    for fault in ({"id": "a"}, {"ticket": "none"}, {"price": "-1.00"}, {"symbol": pit.call(31)}):
        not_reported = entry("order", "buy", 1, pit.call(30), "1.00", **ACME) | fault
        assert of_type(pit.broker.send("order", **not_reported), "rejected")
    records = checked(pit.broker)
    assert [
        line.partition("~")[0] for line in brief(records, "routeRejectedFlag", "quantity", "orderID")
    ] == [
        *("MONO 10 a", "MOOR False 10 a", "MONO 10 i", "MOOR False 10 i"),
        *("MONO 10 b", "MOOR True 10 b", "MOOC b", "MONO 10 j", "MOOR True 10 j", "MOOC j"),
        *("MOOCR a", "MOCR True a", "MOMR True 20 a"),
    ]
    assert records[1]["pairedOrderID"] == records[3]["pairedOrderID"]
    assert records[3]["handlingInstructions"] == {"APCL": Decimal("1.03")}
    assert brief(checked(pit.maker), "handlingInstructions", "manualFlag") == [
        f"{kind} {{'AOK': True, 'AucResp': 'NOAUCID'}} False" for kind in ("MONO", "MOOR")
    ]


def test_an_order_that_is_out_on_a_route_is_cancelled_once(pit):
    pit.router.send("away", market="AWAY", symbol=pit.put(40), ask="2.00", ask_size=14)
    for name in ("mine", "theirs"):
        pit.broker.order("buy", 10, pit.put(40), "2.00", id=name, **ACME)
    pit.broker.send("cancel", id="mine")
    pit.supervisor.send("cancel", id="theirs")
    for name in ("mine", "theirs"):
        assert of_type(
            pit.router.send("route_result", route=f"{pit.broker.firm}:{name}.1", quantity=0), "route_state"
        )
    assert brief(checked(pit.broker)[4:], "orderID", "cancelQty", "initiator") == [
        *("MOCR mine 10", "MOOC mine 10 C", "MOOC theirs 10 F")
    ]


def test_what_a_clients_system_sends_is_electronic_and_what_is_declined_is_not_reported(pit):
    call, dealer = pit.call(30), {"origin": "broker_dealer", **ACME}
    pit.broker.order("buy", 1, call, "1.00", id="o", client_order_id="theirs", **dealer)
    pit.broker.send("cancel", id="o", reason="the connection was lost")
    for name in ("taken", "declined", "waiting"):
        pit.broker.ticket(
            "buy", 9, call, "1.00", id=name, client_order_id=f"{name}-1", offered=True, **dealer
        )
    pit.broker.send("decline", ticket="declined")
    pit.broker.send("accept", ticket="taken")
    pit.broker.order("buy", 9, call, "1.00", id="w", ticket="taken", **dealer)
    pit.broker.send("replace", id="taken", price="0.90", client_order_id="taken-2")
    pit.broker.send("cancel", id="taken", client_order_id="taken-3")
    records = checked(pit.broker)
    assert not any(each["manualFlag"] for each in records)
    assert brief(records, "orderID", "routedOrderID", "initiator") == [
        *("MOOA o theirs", "MOOR o o", "MOCR o o", "MOOC o F", "MOOA taken taken-1", "MOOR taken w"),
        *("MOCR taken w", "MOOM taken taken-2 C", "MOOC taken C", "MOOA waiting waiting-1"),
    ]


def test_splits_are_allocations_that_follow_corrections(pit):
    trade = cross(pit, 10, pit.call(30), "1.00", **ACME)
    split(pit.broker, trade, "buy", (5, "acme", "0123"), (3, "beta", "0123"), (2, "gamma", "0999"))
    split(pit.broker, trade, "buy", (5, "acme", "0123"), (5, "gamma", "0123"))
    corrections.reprice(whole(trade), 95, None, "Wrong price", SYSTEM)
    corrections.bust(whole(trade), "Wrong series", SYSTEM)
    assert brief(
        checked(pit.broker)[1:], "quantity", "price", "firmDesignatedID", "allocationType", "cancelFlag"
    ) == [
        "MOOT 10 0.95 True",
        *(
            "MOPA 5 1.00 id-ACME CUS False",
            "MOPA 3 1.00 id-BETA CUS False",
            "MOPA 2 1.00 id-GAMMA CMTA False",
        ),
        *("MOAA 5 1.00 id-GAMMA CUS False", "MOAA 2 1.00 id-GAMMA CMTA True"),
        *("MOAA 5 0.95 id-ACME CUS False", "MOAA 5 0.95 id-GAMMA CUS False"),
        *("MOAA 5 0.95 id-ACME CUS True", "MOAA 5 0.95 id-GAMMA CUS True"),
    ]


def test_a_later_day_links_to_an_earlier_one_and_never_changes_its_file(pit):
    pit.broker.order("buy", 7, pit.put(20), "0.50", id="overnight", tif="gtc", **ACME)
    pit.broker.order("buy", 7, pit.put(20), "0.40", **ACME)
    busted, resized, moved = (cross(pit, 10, pit.call(30), "1.00", **ACME) for _ in range(3))
    split(pit.broker, resized, "buy", (6, "acme", "0123"), (4, "beta", "0123"))
    pit.system(EndDay(), StartDay(date=TOMORROW), Open())
    first_day = [written(each) for each in (pit.broker, pit.maker, pit.maker2)]
    pit.broker.send("replace", id="overnight", price="3.01")
    pit.broker.send("cancel", id="overnight")
    corrections.bust(whole(busted), "Found the next day", SYSTEM)
    corrections.resize(whole(resized), 5, "Misheard", SYSTEM)
    split(pit.maker, resized, "sell", (5, pit.maker.name, "0123"))
    [_, sold] = all_fills([Trade.objects.filter(reference=moved["reference"])])
    contras.reassign(sold, Party("market_maker", pit.maker2.name, pit.maker2.firm), "Misheard", SYSTEM)
    columns = ("actionType", "quantity", "cancelFlag")
    assert brief(checked(pit.broker, TODAY, TOMORROW), *columns) == [
        *("MOMR NEW 7", "MOCR NEW", "MOOC NEW", "MOOT COR 10 True", "MOOT COR 5 False"),
        *("MOAA NEW 3 False", "MOAA NEW 2 False"),
    ]
    assert brief(checked(pit.maker, TODAY, TOMORROW), *columns) == [
        *("MOOT COR 10 True", "MOOT COR 5 False", "MOPA NEW 5 False", "MOOT COR 10 True")
    ]
    assert brief(checked(pit.maker2, TODAY, TOMORROW), *columns) == ["MOOT NEW 10 False"]
    assert [written(each) for each in (pit.broker, pit.maker, pit.maker2)] == first_day
