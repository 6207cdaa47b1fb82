"""PHLX Rule 1092 as recalled."""

import re

import pytest

from fbms.engine.commands import Halt, Open
from fbms.posttrade import error_rule as rule
from fbms.posttrade.corrections import find_whole
from tests.oversight.supervising import agree, alerts, new_ticket, page, problems, read, verified
from tests.support.client import of_type


@pytest.mark.parametrize(
    ("theoretical", "obvious", "catastrophic"),
    [
        (199, 25, 50),
        (200, 40, 100),
        (500, 40, 100),
        (501, 50, 150),
        (2_000, 80, 200),
        (10_000, 150, 300),
        (10_001, 200, 400),
    ],
)
def test_a_trade_qualifies_from_the_tables_amount(theoretical, obvious, catastrophic):
    for kind, amount in (("obvious", obvious), ("catastrophic", catastrophic)):
        assert [rule.qualifies(kind, "buy", theoretical + amount - less, theoretical) for less in (0, 1)] == [
            True,
            False,
        ]
        assert [
            rule.qualifies(kind, "sell", theoretical - amount + more, theoretical) for more in (0, 1)
        ] == [True, False]


@pytest.mark.parametrize(
    ("side", "price", "theoretical", "contracts", "adjusted"),
    [
        ("buy", 200, 100, 50, 115),
        ("buy", 200, 100, 51, 130),
        ("buy", 200, 100, 1_000, 137),
        ("buy", 200, 100, 1_001, 145),
        ("sell", 100, 300, 250, 240),
        ("buy", 125, 100, 100, None),
    ],
)
def test_an_obvious_errors_adjustment_grows_with_size_and_never_hurts(
    side, price, theoretical, contracts, adjusted
):
    remedy = rule.for_an_obvious_error(side, price, theoretical, contracts, any_customer=False)
    assert (remedy.bust, remedy.price) == (False, adjusted)


def swept(pit, buyer, seller, limit="2.00"):
    """A market buy takes the offer of 1.00, and then 60 at 2.00. Gives that trade's reference."""
    pit.maker.quote(pit.call(30), "0.90", "1.00", size=1)
    pit.broker2.order("sell", 60, pit.call(30), limit, origin=seller)
    return of_type(pit.broker.order("buy", 61, pit.call(30), origin=buyer), "trade")[-1]["reference"]


def rule_on(pit, reference, ruling, seen=0, **prices):
    form = {"error-seen": seen, "error-ruling": ruling}
    return problems(page(pit.supervisor, f"trades/{reference}/error/", form, **prices))


def test_a_swept_price_is_listed_shown_and_adjusted(pit):
    reference = swept(pit, "firm", "broker_dealer")
    [alert] = alerts(pit, "obvious_error")
    assert (alert.trade, alert.firm) == (reference, pit.broker.firm)
    assert alert.message.endswith(
        "the national offer was 1.00. On the buyer's complaint the error is catastrophic."
    )
    assert "Buyer's theoretical price 1.00 catastrophic error" in read(pit, f"trades/{reference}/")
    shown = read(pit, f"trades/{reference}/error/")
    assert "Obvious 0.25 1.30 : the theoretical price plus 0.30" in shown
    assert re.search(r"Catastrophic 0.50 1.50 : the theoretical price plus 0.50 [\d-]+ 08:30 Adjust", shown)

    assert rule_on(pit, reference, "sell obvious") == [
        "The rule does not give that. Check the trade, then send again."
    ]
    assert rule_on(pit, reference, "buy obvious") == []
    assert find_whole(reference).leg_prices() == [130]
    assert rule_on(pit, reference, "buy obvious")
    assert verified(pit)


def test_a_customers_trade_is_busted_and_so_is_one_adjusted_past_a_customers_limit(pit):
    reference = swept(pit, "firm", "customer")
    shown = read(pit, f"trades/{reference}/error/")
    assert "A bust : a customer is a party" in shown
    assert "A bust : the adjustment would pass a customer's limit" in shown
    assert rule_on(pit, reference, "buy catastrophic") == []
    assert find_whole(reference).unbusted == []


def test_a_trade_that_a_move_set_off_is_judged_by_the_market_that_it_found(pit):
    call = pit.call(30)
    pit.maker.quote(call, "2.00", "2.10")
    pit.broker2.order("buy", 1, call, "0.60", origin="firm")
    pit.broker.order("sell", 11, call, stop="1.50", origin="firm")
    pit.maker.quote(call, "1.00", "1.10")

    trades = {row["price"]: row["reference"] for row in pit.broker.rows("trades")}
    assert trades.keys() == {"1.00", "0.60"}
    [alert] = alerts(pit, "obvious_error")
    assert alert.trade == trades["0.60"]
    assert alert.message.endswith("bid was 1.00. On the seller's complaint the error is obvious.")
    for reference in trades.values():
        assert "Seller's theoretical price 1.00" in read(pit, f"trades/{reference}/")
    assert verified(pit)


def test_the_supervisor_sets_the_price_of_an_opening(pit):
    pit.system(Halt())
    pit.broker.order("buy", 5, pit.call(30), "4.00", origin="firm")
    pit.broker2.order("sell", 5, pit.call(30), "4.00", origin="firm")
    pit.system(Open())
    [reference] = [row["reference"] for row in pit.broker.rows("trades")]
    address = f"trades/{reference}/error/"
    assert "You set it, as it traded in an opening." in read(pit, address)
    assert problems(page(pit.supervisor, address, sell="five")) == [
        "Give dollars and cents above zero, such as 1.05."
    ]
    assert rule_on(pit, reference, "sell obvious")
    assert rule_on(pit, reference, "sell obvious", sell="5.00") == []
    assert (find_whole(reference).leg_prices(), alerts(pit, "obvious_error")) == ([470], [])


def test_a_complex_trade_is_adjusted_in_the_leg_at_fault(pit):
    pit.maker.quote(pit.call(30), "2.00", "2.10")
    pit.maker.quote(pit.call(35), "1.00", "1.10")
    ticket = new_ticket(pit.broker, "buy", 10, [(pit.call(30), 1), (pit.call(35), -1)], "2.00", origin="firm")
    [trade] = agree(
        pit.broker,
        "verbal",
        ticket,
        10,
        "2.00",
        pit.maker.name,
        leg_prices=["3.05", "1.05"],
        because="malfunction",
    )
    assert len(alerts(pit, "obvious_error")) == 1
    assert rule_on(pit, trade["reference"], "buy1 obvious") == []
    assert find_whole(trade["reference"]).leg_prices() == [225, 105]
