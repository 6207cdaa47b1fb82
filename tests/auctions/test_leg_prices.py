import random
from bisect import bisect_left, bisect_right
from functools import reduce
from itertools import product
from math import gcd
from operator import mul, or_

import pytest

from auctions import knapsack
from auctions.leg_prices import ALWAYS_SOLVED_RATIO, LegMarket, NetMarket
from auctions.strategy import Strategy, StrategyLeg
from book.refusal import Refusal
from tests.support.seeds import seeds


def strategy(ratios, stock=False):
    symbols = [f"XYZ270115C{(place + 1) * 1000:08d}" for place in range(len(ratios))]
    if stock:
        symbols[-1] = "XYZ"
    return Strategy("", tuple(map(StrategyLeg, symbols, ratios)))


def lawful(legs, markets, prices):
    """Spread priority, written again from the rule's words."""
    for market, price in zip(markets, prices, strict=True):
        if price < (market.bid or 1) or (market.ask is not None and price > market.ask):
            return False
    options = [each for each in zip(legs, markets, prices, strict=True) if each[0].symbol != "XYZ"]
    for sign in (1, -1):
        customer = inside = False
        for leg, market, price in options:
            if leg.ratio * sign > 0:
                customer |= market.customer_bid
                inside |= price > (market.bid or 1)
            else:
                customer |= market.customer_ask
                inside |= market.ask is None or price < market.ask
        if customer and not inside:
            return False
    return True


def random_case(rng, open_ended):
    count = rng.randint(2, 3 if open_ended else 4)
    ratios = [rng.choice((-1, 1)) * rng.randint(1, rng.choice((1, 3, 7))) for _ in range(count)]
    stock = rng.random() < 0.4
    markets = []
    for place in range(count):
        bid = rng.choice((None, rng.randint(1, 6), rng.randint(1, 6)))
        ask = (bid or 1) + rng.choice((0, 1, 1, 2, 3, 5))
        if open_ended and place < 2 and rng.random() < 0.6:
            ask = None
        option = not (stock and place == count - 1)
        at_bid, at_ask = (option and price is not None and rng.random() < 0.35 for price in (bid, ask))
        markets.append(LegMarket(bid, ask, at_bid, at_ask))
    pins = [rng.choice((None, None, (market.bid or 1) + rng.randint(0, 2))) for market in markets]
    return strategy(ratios, stock), markets, pins if rng.random() < 0.25 else None


def brute_force(legs, markets, pins, ceiling):
    ranges = [range(market.bid or 1, (market.ask or ceiling) + 1) for market in markets]
    if pins:
        ranges = [choices if pin is None else [pin] for choices, pin in zip(ranges, pins, strict=True)]
    ratios, nets = [leg.ratio for leg in legs], set()
    for prices in product(*ranges):
        if (net := sum(map(mul, ratios, prices))) not in nets and lawful(legs, markets, prices):
            nets.add(net)
    return nets


def check_against_brute_force(seed, open_ended):
    rng = random.Random(seed)
    spread, markets, pins = random_case(rng, open_ended)
    nets = brute_force(spread.legs, markets, pins, ceiling=130)
    market, ladder = NetMarket(spread, markets, pins), sorted(nets)
    floor = market.net_of([each.bid or 1 for each in markets])
    targets = range(floor - 12, floor + 13) if open_ended else range(market.bid - 2, market.ask + 3)
    for net in targets:
        prices = market.prices(net)
        assert (prices is not None) == (net in nets), (seed, net)
        if prices:
            assert market.net_of(prices) == net
            assert lawful(spread.legs, markets, prices)
            assert all(pin in (None, price) for pin, price in zip(pins or prices, prices, strict=True))
        assert market.at_or_below(net) == [None, *ladder][bisect_right(ladder, net)], (seed, net)
        assert market.at_or_above(net) == [*ladder, None][bisect_left(ladder, net)], (seed, net)


def test_agrees_with_brute_force():
    for seed in seeds(500):
        check_against_brute_force(seed, open_ended=False)


def test_agrees_with_brute_force_when_legs_have_no_offer():
    for seed in seeds(60):
        check_against_brute_force(seed, open_ended=True)


def test_the_search_for_huge_ratios_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(knapsack, "MAX_SPAN_BITS", 0)
    for seed in seeds(150):
        check_against_brute_force(seed, open_ended=False)


def test_wide_markets_agree_with_every_sum_listed():
    """Here the search looks at only a small part of each market, and must still miss nothing."""
    rng = random.Random(2)
    for _ in seeds(300):
        factor = rng.choice((1, 2, 6, 12))
        ratios = [
            rng.choice((-1, 1)) * factor * rng.randint(1, 24 // factor) for _ in range(rng.randint(1, 5))
        ]
        widths = [rng.choice((1, 30, 400)) for _ in ratios]
        ratios.append(rng.randint(1, 25))
        widths.append(rng.choice((1, 3, 400)))
        market = NetMarket(strategy(ratios), [LegMarket(1, 1 + width) for width in widths])
        rises = 1
        for ratio, width in zip(ratios, widths, strict=True):
            rises = reduce(or_, (rises << abs(ratio) * step for step in range(width + 1)))
        span = market.ask - market.bid
        for rise in (rng.randint(0, rng.choice((span, min(span, 300)))) for _ in range(10)):
            best = market.bid + (rises & (2 << rise) - 1).bit_length() - 1
            assert market.at_or_below(market.bid + rise) == best
            assert market.at_or_above(market.ask - rise) == market.ask - (best - market.bid)
            prices = market.prices(best)
            assert (market.net_of(prices), market.legs_outside(prices)) == (best, [])


def test_cpbbo_counts_no_bid_as_a_penny_and_no_offer_as_no_bound():
    market = NetMarket(strategy([1, -2]), [LegMarket(200, 210), LegMarket(None, 5)])
    assert (market.bid, market.ask, market.two_sided) == (190, 208, False)
    market = NetMarket(strategy([1, -2]), [LegMarket(200, 210), LegMarket(50, None)])
    assert (market.bid, market.ask) == (None, 110)
    assert (market.within("buy", None), market.within("sell", None)) == (110, None)


def test_legs_keep_the_same_relative_place():
    markets = [LegMarket(100, 200), LegMarket(50, 70), LegMarket(1000, 1040)]
    assert NetMarket(strategy([1, -2, 1]), markets).prices(960 + 45) == [125, 65, 1010]


def test_a_leg_with_no_offer_takes_up_the_price_and_the_others_stay_mid_market():
    market = NetMarket(strategy([1, -1]), [LegMarket(100, None), LegMarket(50, 70)])
    assert market.prices(500) == [560, 60]


def test_fifteen_legs_find_prices_that_are_known_to_exist():
    rng = random.Random(1)
    for _ in range(200):
        ratios = [rng.choice((-1, 1)) * rng.randint(1, ALWAYS_SOLVED_RATIO) for _ in range(15)]
        bids = [rng.randint(1, 50_000) for _ in ratios]
        widths = [rng.choice((0, 1, 5, 2000, 9_000_000)) for _ in ratios]
        markets = [
            LegMarket(bid, None if rng.random() < 0.1 else bid + width)
            for bid, width in zip(bids, widths, strict=True)
        ]
        spread = strategy(ratios)
        market = NetMarket(spread, markets)
        net = market.net_of([bid + rng.randint(0, width) for bid, width in zip(bids, widths, strict=True)])
        prices = market.prices(net)
        assert market.net_of(prices) == net
        assert lawful(spread.legs, markets, prices)


def test_the_stated_ratio_is_solved_even_when_the_whole_search_is_needed():
    ratios = [ALWAYS_SOLVED_RATIO] * 14 + [1]
    market = NetMarket(strategy(ratios), [LegMarket(1, 900_000)] * 14 + [LegMarket(1, 2)])
    net = ALWAYS_SOLVED_RATIO * 5_000_000
    assert market.prices(net + 50) is None
    assert market.at_or_below(net + 50) == net + 2


def test_two_legs_with_huge_ratios():
    market = NetMarket(strategy([999_983, -999_979]), [LegMarket(200, 260), LegMarket(100, 160)])
    net = market.net_of([251, 107])
    assert market.prices(net) == [251, 107]
    assert market.at_or_above(net + 1) == net + 4


def test_beyond_the_limits_is_refused_by_name():
    ratios = [999_999 - 1009 * place * place for place in range(15)]
    assert gcd(*ratios) == 1
    market = NetMarket(strategy(ratios), [LegMarket(100, 900)] * 15)
    with pytest.raises(Refusal) as refused:
        market.prices(market.bid + 5_000_000_001)
    assert refused.value.reason == "too_complex"
    assert market.within("buy", market.bid + 5_000_000_001) is None
