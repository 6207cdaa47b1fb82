from datetime import date, timedelta
from itertools import pairwise

import pytest

from book.prices import increment_at
from book.symbols import Contract, parse_symbol
from fbms.chains import Chain, ChainRow
from fbms.practice import pricing
from fbms.practice.from_chain import plans_of
from fbms.practice.generated import expiries_after, generate_plans

TODAY, EXPIRY = date(2026, 12, 21), date(2027, 1, 15)


def row(strike, bid, ask, right="C", expiry=EXPIRY):
    return ChainRow(Contract("XYZ", expiry, right, strike * 1000), "XYZ", bid, ask, None, None, 1)


def plan_of(*rows, **fields):
    (plan,) = plans_of(Chain([*rows], **fields), TODAY)
    return plan


def test_expiries_are_weekly_and_monthly_and_step_back_from_holidays():
    days = ["2026-12-24", "2026-12-31", "2027-01-08", "2027-01-15", "2027-02-19", "2027-03-19"]
    assert [str(day) for day in expiries_after(TODAY)] == days


def test_there_is_always_an_expiry_within_eight_days():
    for today in (TODAY + timedelta(days=ahead) for ahead in range(0, 400, 3)):
        assert 0 < (expiries_after(today)[0] - today).days <= 8


@pytest.mark.parametrize("plan", generate_plans(TODAY), ids=lambda plan: plan.underlying)
def test_generated_markets_are_lawful_and_offer_no_free_money(plan):
    marks = {parse_symbol(symbol): mark for symbol, mark in plan.marks.items()}
    for contract, mark in marks.items():
        assert 0 <= mark.bid < mark.ask
        assert not any(price % increment_at(price, plan.increments) for price in mark[:2])
        if contract.right == "C":
            put = marks[contract._replace(right="P")]
            assert mark.bid - put.ask < plan.stock - contract.strike_mills / 10 < mark.ask - put.bid
    for low, high in pairwise(sorted(marks)):
        if low[:3] == high[:3]:
            dearer, cheaper = (low, high) if low.right == "C" else (high, low)
            assert marks[dearer].ask > marks[cheaper].bid
    first = next(iter(marks))
    assert first.expiry == date(2026, 12, 24)
    assert first.strike_mills / 10 == pytest.approx(plan.stock, rel=0.02)


def test_the_model_gives_a_textbook_value_and_finds_its_volatility_again():
    call = Contract("XYZ", TODAY + timedelta(days=365), "C", 100_000)
    assert pricing.value(call, TODAY, 100_00, 0.2) == pytest.approx(796.56, abs=0.01)
    assert pricing.implied_volatility(call, TODAY, 100_00, 796.56) == pytest.approx(0.2, abs=1e-4)
    assert 0 < pricing.implied_volatility(call, TODAY, 120_00, 19_00) < 0.01  # below parity
    low, middle, high = (
        pricing.smile(call._replace(strike_mills=strike), TODAY, 100_00, 0.2)
        for strike in (50_000, 100_000, 200_000)
    )
    assert low > high > middle == 0.2


@pytest.mark.parametrize(("ask", "increments"), [(300, "penny"), (299, "penny"), (301, "all_penny")])
def test_increments_are_pennies_unless_a_price_needs_finer(ask, increments):
    assert plan_of(row(30, 290, ask)).increments == increments


def test_crossed_locked_and_missing_prices_become_lawful_markets():
    given = [row(5, 430, 410), row(10, 300, 300), row(15, 1, 1), row(20, None, 5), row(25, None, None)]
    marks = plan_of(*given).marks
    assert [marks[each.contract.symbol][:2] for each in given] == [
        (405, 410),
        (299, 300),
        (0, 1),
        (0, 5),
        (0, 0),
    ]


def test_a_chain_with_no_prices_is_priced_by_the_model():
    plan = plan_of(*(row(strike, None, None) for strike in (25, 30, 35)))
    assert plan.stock == 30_00
    assert all(mark.ask for mark in plan.marks.values())


def test_the_trading_date_is_the_quote_date_or_before_the_first_expiry():
    old, new = row(30, 1, 2, expiry=date(2019, 4, 19)), row(30, 1, 2)
    assert plan_of(old, new).date == date(2019, 4, 18)
    assert plan_of(new).date == TODAY
    dated = plan_of(old, new, quote_date=EXPIRY)
    assert (dated.date, [*dated.marks]) == (EXPIRY, [new.contract.symbol])


def test_a_missing_stock_price_is_found_from_the_options():
    assert plan_of(row(30, 170, 190), row(30, 70, 90, "P")).stock == 31_00
    assert plan_of(row(10, 2090, 2110)).stock == 31_00
    assert plan_of(row(50, 1890, 1910, "P")).stock == 31_00
