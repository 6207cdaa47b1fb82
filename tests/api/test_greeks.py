"""The greeks' routes, on quotes that a program sends."""

import pytest

from book.specs import Spec
from fbms.engine.commands import Configure
from tests.greeks.model import figures, value
from tests.support.pit import EXPIRIES, TODAY

YEARS = (EXPIRIES[0] - TODAY).days / 365
NONE = dict.fromkeys(("iv", "delta", "gamma", "vega", "theta"))


def quote_the_model(pit, forward=34, iv=0.5):
    for strike in (30, 35, 40):
        for right, symbol in (("C", pit.call(strike)), ("P", pit.put(strike))):
            middle = value(right, strike, forward, YEARS, iv)
            terms = {"bid": f"{middle - 0.05:.2f}", "ask": f"{middle + 0.05:.2f}"}
            pit.router.send("away", market="X", symbol=symbol, bid_size=5, ask_size=5, **terms)


def greeks(pit, **filters):
    return {row.pop("symbol"): row for row in pit.broker.rows("greeks", underlying=pit.underlying, **filters)}


def strategy(member, legs, **terms):
    return member.http.get("/api/v1/greeks/strategy/", params={"legs": legs, **terms})


def test_each_series_is_priced_from_its_national_market_as_it_is_now(pit):
    pit.system(Configure(increments="all_penny"))
    assert greeks(pit) == dict.fromkeys(sorted(pit.symbols), NONE)
    quote_the_model(pit)
    rows = greeks(pit)
    assert rows[pit.put(30)] == pytest.approx(figures("P", 30, 34, YEARS, 0.5), rel=0.02)
    assert rows[pit.call(45)] == rows[pit.call(35, EXPIRIES[1])] == NONE

    pit.broker.order("buy", 5, pit.call(40), "0.60", aon=True)
    assert greeks(pit, symbol=pit.call(40))[pit.call(40)] == pytest.approx(rows[pit.call(40)], rel=0.001)
    pit.maker.quote(pit.call(40), f"{value('C', 40, 34, YEARS, 0.5) + 0.03:.2f}", None)
    assert greeks(pit, symbol=pit.call(40))[pit.call(40)]["iv"] > rows[pit.call(40)]["iv"] + 0.005

    evening = greeks(pit)[pit.put(30)]["iv"]
    pit.system(Configure(roots={pit.underlying: Spec(settlement="am")}))
    shorter = YEARS / (YEARS - 6.5 / 24 / 365)
    assert greeks(pit)[pit.put(30)]["iv"] == pytest.approx(evening * shorter**0.5, rel=5e-4)

    first = pit.broker.http.get("/api/v1/greeks/", params={"underlying": pit.underlying, "limit": 20}).json()
    rest = pit.broker.http.get(first["next"]).json()
    assert [row["symbol"] for row in first["results"] + rest["results"]] == sorted(pit.symbols)


def test_a_strategy_adds_up_its_legs_and_its_stock_and_follows_its_price(pit):
    pit.system(Configure(increments="all_penny"))
    quote_the_model(pit)
    rows, low, high = greeks(pit), pit.call(35), pit.call(40)
    ratio = strategy(pit.broker, f"+1*{low},-2*{high}").json()
    for name in ("delta", "gamma", "vega", "theta"):
        assert ratio[name] == pytest.approx(rows[low][name] - 2 * rows[high][name], abs=1e-4)
    assert ratio["shares"] == pytest.approx(100 * ratio["delta"], abs=0.001)

    dear = f"{value('C', 35, 34, YEARS, 0.7):.2f}"
    assert strategy(pit.broker, low, price=dear).json()["legs"][0]["iv"] == pytest.approx(0.7, abs=0.01)
    assert strategy(pit.broker, pit.call(30), price="1.00").json()["delta"] is None

    pit.router.send("stock", bid="33.99", ask="34.01")
    tied = strategy(pit.broker, low, price=f"{value('C', 35, 35, YEARS, 0.5):.2f}", stock_price="35.00")
    assert tied.json()["legs"][0]["iv"] == pytest.approx(0.5, abs=0.01)

    pit.system(Configure(roots={pit.underlying: Spec(multiplier=10, shares=10)}))
    quote_the_model(pit)
    net = f"{34 - value('C', 35, 34, YEARS, 0.5):.2f}"
    covered = strategy(pit.broker, f"1*{pit.underlying},-1*{low}", price=net).json()
    assert covered["shares"] == pytest.approx(10 * (1 - rows[low]["delta"]), abs=0.05)


def test_bad_questions_are_named_and_other_crowds_see_nothing(pit):
    call = pit.call(30)
    for legs in ("", "x", f"0*{call}", f"{call},{call}", pit.underlying, pit.call(31), f"{call},\0"):
        assert [*strategy(pit.broker, legs).json()] == ["legs"]
    for name, bad in (("price", "1.005"), ("price", "nan"), ("stock_price", "nan"), ("stock_price", "0")):
        response = strategy(pit.broker, call, **{name: bad})
        assert (response.status_code, [*response.json()]) == (400, [name])
    assert pit.broker.rows("greeks", underlying="NOSUCH") == []
