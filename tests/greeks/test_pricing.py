import subprocess
import sys
from datetime import date
from math import exp
from random import Random

import pytest

from book.symbols import Contract
from fbms.greeks.expiry import Expiry
from fbms.greeks.strategies import OptionLeg, greeks_of_legs
from tests.greeks.model import figures, value

STRIKES = range(70, 135, 5)


def contract(right, strike):
    return Contract("XYZ", date(2027, 1, 15), right, strike * 1000)


def markets(years=0.5, iv=0.3, rate=0, paid=0, edge=0.01, rights="CP"):
    middles = {(r, k): value(r, k, 100, years, iv, rate, paid) for r in rights for k in STRIKES}
    return {contract(*terms): (max(middle - edge, 0), middle + edge) for terms, middle in middles.items()}


@pytest.mark.parametrize("seed", range(20))
def test_the_rate_and_dividends_come_out_of_the_options_own_prices(seed):
    chance = Random(seed)
    terms = [chance.uniform(*span) for span in ((0.2, 2), (0.25, 0.9), (0, 0.07), (0, 0.06))]
    expiry = Expiry(markets(*terms), 100, terms[0])
    assert expiry.forward.price == pytest.approx(100 * exp((terms[2] - terms[3]) * terms[0]))
    for right, strike in (("C", 110), ("P", 90), ("C", 95), ("P", 105)):
        found = expiry.greeks(contract(right, strike).symbol)._asdict()
        assert found == pytest.approx(figures(right, strike, 100, *terms), rel=0.001, abs=1e-5)


def test_neither_a_stale_stock_price_nor_one_bad_quote_moves_the_figures():
    quoted = markets(years=0.02) | {contract("P", 100): (3.00, 3.02)}
    for stock in (None, 60, 140):
        found = Expiry(quoted, stock, 0.02).greeks(contract("C", 100).symbol)
        assert (found.iv, found.delta) == pytest.approx((0.3, 0.508), abs=0.002)


def test_calls_alone_need_the_stock():
    calls, symbol = markets(rights="C"), contract("C", 105).symbol
    assert Expiry(calls, 100, 0.5).greeks(symbol).iv == pytest.approx(0.3, abs=1e-4)
    assert Expiry(calls, None, 0.5).greeks(symbol) is None


@pytest.mark.parametrize(
    "market",
    [(0, 0), (0, 21), (21, 0), (21.5, 21), (19, 19.5), (19.9, 20.1), (101, 102), (15, 27)],
    ids=["empty", "no bid", "no offer", "crossed", "below parity", "at parity", "above the stock", "wide"],
)
def test_an_unsound_market_has_no_figures(market):
    call = contract("C", 80)
    assert Expiry(markets(), 100, 0.5).greeks(call.symbol)
    assert Expiry(markets() | {call: market}, 100, 0.5).greeks(call.symbol) is None


def test_what_has_expired_has_no_figures():
    assert Expiry(markets(), 100, 0).greeks(contract("C", 100).symbol) is None


@pytest.mark.parametrize("stock", [100, 101])
@pytest.mark.parametrize("beyond", [-0.1, 0, 0.15])
def test_a_strategys_legs_are_priced_to_make_up_its_net(beyond, stock):
    expiry, ratios = Expiry(markets(edge=0.1), 100, 0.5), {100: 1, 110: -2}
    net = sum(ratio * value("C", strike, stock, 0.5, 0.3) for strike, ratio in ratios.items()) + beyond
    legs = [OptionLeg(contract("C", strike), ratio, expiry) for strike, ratio in ratios.items()]
    found = dict(zip(ratios, greeks_of_legs(legs, net, stock / 100), strict=True))
    made = sum(ratio * value("C", strike, stock, 0.5, found[strike].iv) for strike, ratio in ratios.items())
    assert made == pytest.approx(net, abs=1e-3)
    assert [each.iv for each in found.values()] == pytest.approx([0.3, 0.3], abs=0.003)


def test_a_roll_may_close_a_leg_that_is_deep_in_the_money_or_has_no_bid():
    deep, worthless = contract("C", 70), contract("C", 130)
    expiry = Expiry(markets() | {deep: (27, 33), worthless: (0, 0.05)}, 100, 0.5)
    assert expiry.greeks(deep.symbol) is expiry.greeks(worthless.symbol) is None
    found = greeks_of_legs([OptionLeg(deep, -1, expiry), OptionLeg(worthless, 1, expiry)], None)
    assert found[0].delta == pytest.approx(figures("C", 70, 100, 0.5, 0.3)["delta"], abs=1e-3)
    assert 0 < found[1].delta < 0.02


def test_the_library_is_not_loaded_until_it_is_needed():
    check = "import sys, fbms.greeks.strategies; sys.exit('QuantLib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
