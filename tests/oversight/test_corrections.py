from fbms.trading.models import Amendment, JournalEntry, Trade
from tests.oversight.supervising import correct, cross, legged, page
from tests.support.client import of_type


def standing(member):
    return [(row["price"], row["status"]) for row in member.rows("trades")[::-1]]


def test_both_sides_see_a_reprice_and_a_bust_at_once_and_the_trade_is_not_edited(pit):
    trade = cross(pit, 5, pit.call(30), "1.00")
    with pit.broker.socket() as buyer, pit.maker.socket() as seller:
        for socket in (buyer, seller):
            socket.subscribe(pit.underlying)
        assert correct(pit, trade, "reprice", price="1.07") == []
        for socket in (buyer, seller):
            [told] = of_type(socket.events_until("corrected"), "corrected")
            assert (told["trade"], told["price"], told["reason"]) == (
                trade["reference"],
                "1.07",
                "Obvious error",
            )
        assert standing(pit.broker) == standing(pit.maker) == [("1.07", "repriced")]

        assert correct(pit, trade, "bust", seen=1) == []
        for socket in (buyer, seller):
            assert of_type(socket.events_until("corrected"), "corrected")[0]["action"] == "bust"
    assert standing(pit.broker) == standing(pit.maker) == [("1.00", "busted")]
    assert Trade.objects.get(reference=trade["reference"]).price == 100
    journalled = JournalEntry.objects.filter(underlying=pit.underlying, kind="correct")
    assert [entry.sender for entry in journalled] == [pit.supervisor.name] * 2


def test_a_bad_correction_is_refused_by_name_and_records_nothing(pit):
    trade = cross(pit, 5, pit.call(30), "1.00")
    assert correct(pit, trade, "bust", reason="") == ["Give a reason."]
    assert correct(pit, trade, "reprice", price="1.005") == ["Give dollars and cents, such as 1.05."]
    assert correct(pit, trade, "reprice", price="0") == ["A price must be at least 0.01."]
    assert correct(pit, trade, "reprice", price="1") == ["The trade already stands at that price."]
    assert not Amendment.objects.filter(underlying=pit.underlying).exists()

    assert correct(pit, trade, "reprice", price="1.01") == []
    assert "corrected while you were looking" in correct(pit, trade, "bust", seen=0)[0]
    assert correct(pit, trade, "bust", seen=1) == []
    assert correct(pit, trade, "reprice", seen=2, price="1.02") == [
        "This trade has been busted, which is final."
    ]
    assert Amendment.objects.filter(underlying=pit.underlying).count() == 2


def test_a_complex_trade_is_repriced_whole_by_legs_that_add_up(pit):
    trade = cross(pit, 5, [(pit.call(30), 1), (pit.call(35), -2)], "0.10", leg_prices=["2.10", "1.00"])
    assert correct(pit, trade, "reprice", leg1="2.00", leg2="1.05", price="0.10") == [
        "The leg prices add up to -0.10, not to the net 0.10."
    ]
    assert correct(pit, trade, "reprice", leg1="2.00", leg2="1.05", price="-0.10") == []
    assert standing(pit.maker) == [("2.00", "repriced"), ("1.05", "repriced")]
    assert correct(pit, trade, "bust", seen=1) == []
    assert {status for _, status in standing(pit.broker)} == {"busted"}


def test_what_one_command_legged_is_corrected_together(pit):
    first, second = legged(pit)
    pit.broker2.order("buy", 1, pit.call(30), "2.10")
    assert correct(pit, second, "reprice", leg1="2.05", leg2="1.02", price="1.03") == []
    assert standing(pit.broker) == [("2.05", "repriced"), ("1.02", "repriced")]
    assert correct(pit, first, "bust", seen=2) == []
    assert standing(pit.maker) == [("2.10", "busted"), ("2.10", "stands")]
    assert standing(pit.maker2) == [("1.00", "busted")]


def test_a_price_that_is_far_off_is_asked_about_with_the_market_and_the_premium(pit):
    pit.maker.quote(pit.call(30), "9.00", "9.20")
    trade = cross(pit, 10, pit.call(30), "9.15")
    pit.maker.quote(pit.call(30), "900.00", "920.00")
    form = {"action": "reprice", "reprice-seen": 0, "reprice-reason": "Error", "reprice-price": "910"}
    asked = page(pit.supervisor, f"trades/{trade['reference']}/correct/", form).text
    assert "it stands at 9.15, and the market was 9.00 × 9.20" in asked
    assert "$900,850.00 more for the buyer to pay" in asked
    for slip in ({"price": "0.91"}, {"price": "9.70"}, {"price": "8.50"}, {"price": "91", "sure": "910.00"}):
        assert "far off" in correct(pit, trade, "reprice", **slip)[0]
    assert standing(pit.broker) == [("9.15", "stands")]
    assert correct(pit, trade, "reprice", price="9.69") == []
    assert correct(pit, trade, "reprice", seen=1, price="910", sure="910.00") == []
    assert standing(pit.broker) == [("910.00", "repriced")]
