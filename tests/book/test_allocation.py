import random
from collections import Counter

from book.allocation import Entitlement
from book.matching import plan
from book.orders import Order, Party
from book.series import Series

MAKERS = ("A", "B", "C", "SP")


def test_a_price_is_shared_out_whole_and_fairly():
    rng = random.Random(1014)
    for _ in range(1000):
        series, orders = Series("XYZ270115C00030000"), []
        for time in range(rng.randint(1, 8)):
            size, origin = (
                rng.randint(1, 30),
                rng.choice(("customer", "market_maker", "market_maker", "firm")),
            )
            party = Party(origin, rng.choice(MAKERS))
            orders.append(Order(str(time), series.symbol, "sell", size, size, 120, party, time=time))
            series.sides["sell"].add(orders[-1], 120)
        wanted = rng.randint(1, 80)
        [match], left, rotation = plan(series, "buy", wanted, 120, MAKERS, Entitlement("SP", wanted))
        got = Counter({order.id: quantity for order, quantity, _ in match.shares})
        assert got.total() == wanted - left == min(wanted, sum(order.left for order in orders))
        assert all(0 <= got[order.id] <= order.left for order in orders)
        assert sorted(rotation) == sorted(MAKERS)
        steps = [
            [o for o in orders if o.party.origin == each] for each in ("customer", "market_maker", "firm")
        ]
        for place, step in enumerate(steps):
            if any(got[order.id] for order in step):
                assert all(got[order.id] == order.left for earlier in steps[:place] for order in earlier)
        pool, size = sum(got[order.id] for order in steps[2]), sum(order.left for order in steps[2])
        assert all(0 <= got[order.id] - pool * order.left // size <= 1 for order in steps[2])
