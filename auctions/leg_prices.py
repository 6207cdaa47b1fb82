"""The cPBBO, spread priority, and leg prices that add up to a net price."""

from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from auctions.knapsack import Term, TooLarge, closest_at_or_below
from auctions.strategy import Strategy
from book.orders import SIDES, SIGN, Side
from book.refusal import Refusal
from book.series import Series

LOWEST_PRICE = 1
# With no ratio above this, no market is too wide to search.
ALWAYS_SOLVED_RATIO = 500

Bounds = tuple[int, int | None]


class LegMarket(NamedTuple):
    """A leg's best prices, and whether a customer is at each. The stock never has one."""

    bid: int | None
    ask: int | None
    customer_bid: bool = False
    customer_ask: bool = False


def leg_market(series: Series) -> LegMarket:
    """A series' best prices here, which leave out all-or-none orders."""
    bids, asks = series.sides["buy"], series.sides["sell"]
    bid, ask = bids.best, asks.best
    return LegMarket(
        bid,
        ask,
        bid is not None and bids.levels[bid].customer_size > 0,
        ask is not None and asks.levels[ask].customer_size > 0,
    )


class NetMarket:
    """A strategy's market at one moment, from its legs' markets. Everything is in the stored form.

    `bid` and `ask` are the cPBBO, None on a side with no bound. A net price is permitted if it has leg
    prices that meet spread priority. A search beyond the limits in `knapsack` is refused as `too_complex`.
    """

    __slots__ = ("_bounds", "_gapless", "_ratios", "ask", "bid", "markets", "strategy")

    def __init__(
        self, strategy: Strategy, markets: Sequence[LegMarket], pins: Sequence[int | None] | None = None
    ) -> None:
        self.strategy = strategy
        self.markets = markets
        self._ratios = [leg.ratio for leg in strategy.legs]
        # House rule: a leg with no bid is bid a penny, and one with no offer has no upper bound.
        self._bounds: list[Bounds] = [(market.bid or LOWEST_PRICE, market.ask) for market in markets]
        self.bid = self._net_at("buy")
        self.ask = self._net_at("sell")
        self._gapless: bool | None = None
        if pins is not None:
            self._bounds = [_pinned(*pair) for pair in zip(self._bounds, pins, strict=True)]
            self._gapless = False

    @property
    def two_sided(self) -> bool:
        """Whether every leg has a bid and an offer, as a market order needs."""
        return all(market.bid is not None and market.ask is not None for market in self.markets)

    def prices(self, net: int) -> list[int] | None:
        """Leg prices for a permitted net price, each near the same relative place in its market."""
        prices = self._closest(self._bounds, net, 1)
        return prices if prices is not None and self.net_of(prices) == net else None

    def at_or_below(self, net: int) -> int | None:
        """The highest permitted net price that is not above this one."""
        return self._nearest(net, "buy")

    def at_or_above(self, net: int) -> int | None:
        return self._nearest(net, "sell")

    def within(self, side: Side, limit: int | None) -> int | None:
        """The permitted price nearest an order's limit and within it. With no limit, the last there is.

        It never refuses, so that it is safe in mid-match: a price too hard to find counts as none.
        """
        if limit is None:
            limit = self.ask if side == "buy" else self.bid
        try:
            return None if limit is None else self._nearest(limit, side)
        except Refusal:
            return None

    def net_of(self, prices: Sequence[int]) -> int:
        return sum(map(mul, self._ratios, prices))

    def legs_outside(self, prices: Sequence[int]) -> list[int]:
        """The places of the legs that these prices put outside their bid and offer."""
        return [
            place
            for place, (price, market) in enumerate(zip(prices, self.markets, strict=True))
            if price < (market.bid or LOWEST_PRICE) or (market.ask is not None and price > market.ask)
        ]

    def side_passing_a_customer(self, prices: Sequence[int]) -> Side | None:
        """Spread priority (PHLX Rule 1080.07(c)(iii)): the side of the cPBBO on which these prices fail it.

        With a customer at any option price that makes up a side, some option leg must trade inside its
        price on that side. House rule: by a penny.
        """
        for side in SIDES:
            if self.customers_on(side):
                edges = self._edges(side)
                if all(prices[place] == edges[place] for place in range(len(self.strategy.options))):
                    return side
        return None

    def customers_on(self, side: Side) -> list[int]:
        """The places of the legs with a customer at the price that goes into this side of the cPBBO."""
        return [
            place
            for place, (ratio, market) in enumerate(zip(self._ratios, self.markets, strict=True))
            if (market.customer_bid if ratio * SIGN[side] > 0 else market.customer_ask)
        ]

    def _edges(self, side: Side) -> list[int | None]:
        """The leg prices that make up one side of the cPBBO."""
        sign = SIGN[side]
        return [
            (market.bid or LOWEST_PRICE) if ratio * sign > 0 else market.ask
            for ratio, market in zip(self._ratios, self.markets, strict=True)
        ]

    def _net_at(self, side: Side) -> int | None:
        net, sign = 0, SIGN[side]
        for ratio, (low, high) in zip(self._ratios, self._bounds, strict=True):
            price = low if ratio * sign > 0 else high
            if price is None:
                return None
            net += ratio * price
        return net

    def _nearest(self, limit: int, side: Side) -> int | None:
        if self._gapless is None:
            self._gapless = self._has_no_gaps()
        if not self._gapless:
            prices = self._closest(self._bounds, limit, SIGN[side])
            return None if prices is None else self.net_of(prices)
        assert self.bid is not None
        assert self.ask is not None
        lowest = self.bid + bool(self.customers_on("buy"))
        highest = self.ask - bool(self.customers_on("sell"))
        net = min(limit, highest) if side == "buy" else max(limit, lowest)
        return net if lowest <= net <= highest else None

    def _has_no_gaps(self) -> bool:
        """The usual case, which needs no search: every penny strictly inside the cPBBO is permitted."""
        steps = []
        for ratio, (low, high) in zip(self._ratios, self._bounds, strict=True):
            if high is None or high < low:
                return False
            steps.append((abs(ratio), high - low))
        reach = 0
        for size, width in sorted(steps):
            if width and size > reach + 1:
                return False
            reach += size * width
        return not (self.strategy.has_stock and (self.customers_on("buy") or self.customers_on("sell")))

    def _closest(self, bounds: list[Bounds], limit: int, sign: int) -> list[int] | None:
        """Lawful leg prices whose net is nearest the limit, from below if `sign` is 1 and above if -1."""
        prices = self._closest_in_bounds(bounds, limit, sign)
        side = None if prices is None else self.side_passing_a_customer(prices)
        if prices is None or side is None:
            return prices
        ideal, best = self.net_of(prices), None
        for narrower in self._with_one_leg_inside(bounds, side):
            found = self._closest(narrower, limit, sign)
            if found is not None and self.net_of(found) == ideal:
                return found
            if found is not None and (best is None or sign * (self.net_of(found) - self.net_of(best)) > 0):
                best = found
        return best

    def _with_one_leg_inside(self, bounds: list[Bounds], side: Side) -> Iterator[list[Bounds]]:
        """Each way to step one option leg off this side. Legs of one size reach the same sums."""
        tried: set[int] = set()
        for place, (_, ratio) in enumerate(self.strategy.options):
            low, high = bounds[place]
            if low != high and abs(ratio) not in tried:
                tried.add(abs(ratio))
                inside = (low + 1, high) if ratio * SIGN[side] > 0 or high is None else (low, high - 1)
                yield [*bounds[:place], inside, *bounds[place + 1 :]]

    def _closest_in_bounds(self, bounds: list[Bounds], limit: int, sign: int) -> list[int] | None:
        if any(high is not None and high < low for low, high in bounds):
            return None
        lows = [low for low, _ in bounds]
        terms = [
            Term(sign * ratio, None if high is None else high - low)
            for ratio, (low, high) in zip(self._ratios, bounds, strict=True)
        ]
        try:
            rises = closest_at_or_below(terms, sign * (limit - self.net_of(lows)))
        except TooLarge:
            raise Refusal(
                "too_complex",
                "These ratios are too large to price in markets this wide. Give or pin some leg prices, "
                f"or keep the ratios to {ALWAYS_SOLVED_RATIO} or less.",
            ) from None
        return None if rises is None else [low + rise for low, rise in zip(lows, rises, strict=True)]


def _pinned(bounds: Bounds, pin: int | None) -> Bounds:
    """A pin outside the leg's market leaves it no price."""
    low, high = bounds
    return bounds if pin is None else (max(low, pin), pin if high is None else min(high, pin))
