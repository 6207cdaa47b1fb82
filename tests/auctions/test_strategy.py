import pytest

from auctions.strategy import Strategy, StrategyLeg, is_strategy
from book.refusal import Refusal
from tests.engine.shorthand import Floor

C30, C35, P30 = "XYZ270115C00030000", "XYZ270115C00035000", "XYZ270115P00030000"


def read(*legs, max_legs=6):
    return Floor().engine.market.read_strategy(
        [StrategyLeg(symbol, ratio) for ratio, symbol in legs], max_legs
    )


def test_stored_form_sorts_options_puts_stock_last_and_starts_positive():
    entered = read((1, "XYZ"), (2, P30), (-1, C30))
    assert entered.strategy.key == f"+1*{C30},-2*{P30},-1*XYZ"
    assert (entered.reversed, entered.side("buy"), entered.net(150)) == (True, "sell", -150)
    assert entered.in_stored_order(["stock", "put", "call"]) == ["call", "put", "stock"]
    assert entered.in_entered_order(["call", "put", "stock"]) == ["stock", "put", "call"]
    assert Strategy.from_key(entered.strategy.key) == entered.strategy
    assert is_strategy(entered.strategy.key)
    assert not is_strategy(C30)


def test_a_reversed_order_meets_the_same_strategy():
    assert read((1, C30), (-1, C35)).strategy == read((1, C35), (-1, C30)).strategy


@pytest.mark.parametrize(
    ("legs", "conforming"),
    [
        ([(1, C30), (-3, C35)], True),
        ([(1, C30), (-4, C35)], False),
        ([(2, C30), (-7, C35)], False),
        ([(8, C30), (-1, "XYZ")], True),
        ([(9, C30), (-1, "XYZ")], False),
        ([(4, C30), (-5, P30), (1, "XYZ")], False),
        ([(1, C30), (-50, "XYZ")], True),
    ],
)
def test_conforming(legs, conforming):
    assert read(*legs).strategy.conforms({}) is conforming


@pytest.mark.parametrize(
    ("legs", "reason"),
    [
        ([], "too_few_legs"),
        ([(1, C30)], "too_few_legs"),
        ([(1, C30), (1, C35), (1, P30), (1, "XYZ")], "too_many_legs"),
        ([(1, C30), (-1, C30)], "duplicate_leg"),
        ([(1, "XYZ"), (-1, "XYZ")], "duplicate_leg"),
        ([(1, C30), (0, C35)], "zero_ratio"),
        ([(2, C30), (-4, C35)], "ratio_not_reduced"),
        ([(1, C30), (1, "ABC")], "wrong_class"),
        ([(1, C30), (1, "ABC270115C00030000")], "wrong_class"),
        ([(1, C30), (1, "XYZ270115C00099000")], "unknown_symbol"),
    ],
)
def test_refusals(legs, reason):
    with pytest.raises(Refusal) as refused:
        read(*legs, max_legs=3)
    assert refused.value.reason == reason


@pytest.mark.parametrize(("rules", "words"), [(1, "a XYZ option"), (2, "an option on XYZ")])
def test_a_leg_of_another_class_is_refused_in_the_words_of_its_version(rules, words):
    [refusal] = Floor(rules=rules).send(
        "ticket id=t origin=firm side=buy quantity=1 legs=+1@C30,-1@ABC270115C00030000"
    )
    assert refusal["message"] == f"ABC270115C00030000 is not {words}. Keep the legs in one class."
