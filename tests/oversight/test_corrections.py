from fbms.trading.models import Amendment, JournalEntry, Trade
from tests.oversight.supervising import cross, legged, page, problems
from tests.support.client import of_type


def correct(pit, trade, action, seen=0, reason="Obvious error", **prices):
    """Gives what the page says is wrong."""
    form = {f"{action}-{name}": value for name, value in {"seen": seen, "reason": reason, **prices}.items()}
    response = page(pit.supervisor, f"trades/{trade['reference']}/correct/", form | {"action": action})
    assert response.status_code == (200 if problems(response) else 302)
    return problems(response)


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
