"""Whether a floor trade may execute at its price, given a view of the market."""

from collections.abc import Sequence
from typing import NamedTuple

from auctions import obstacles
from auctions.leg_prices import LOWEST_PRICE, LegMarket, NetMarket
from auctions.obstacles import Obstacle, listed
from auctions.strategy import Entered, Strategy
from auctions.views import Interest, LegView, MarketView
from book.orders import SIDES, SIGN, Side
from book.prices import to_text


class Finding(NamedTuple):
    """The first rule that a trade fails, if any, everything in its way, and its leg prices as stored."""

    reason: str = ""
    message: str = ""
    obstacles: Sequence[Obstacle] = ()
    leg_prices: list[int] | None = None


def examine_simple(series: LegView, price: int) -> Finding:
    """House rule: the series is open, no away market is better, and nothing on the book has priority."""
    return finding_against(obstacles_at(series, price))


def obstacles_at(series: LegView, price: int) -> list[Obstacle]:
    return (
        obstacles.not_trading([series]) + obstacles.away(series, price) + obstacles.on_the_book(series, price)
    )


def finding_against(everything: list[Obstacle]) -> Finding:
    if stopped := [each for each in everything if each.kind == "not_open"]:
        return Finding("not_open", f"{listed(stopped)}.", everything)
    if away := [each for each in everything if each.kind == "away"]:
        return Finding("away_better", f"A better price is away: {listed(away)}.", everything)
    if everything:
        return Finding("book_priority", f"The book has priority: {listed(everything)}.", everything)
    return Finding()


def examine_multi_leg(
    entered: Entered, view: MarketView, net: int, given: list[int] | None, spread_priority: bool
) -> Finding:
    """House rule: every leg is trading, there are lawful leg prices, and no complex order has priority.

    `net` and `given` are in the stored form, and add up.
    """
    stopped = obstacles.not_trading(view.legs)
    legs = _LegTest(entered, view.legs, spread_priority)
    priced = legs.calculate(net) if given is None else legs.check(given)
    booked = obstacles.on_the_complex_book(entered.strategy.key, view.complex_book, net, entered.reversed)
    everything = [*stopped, *priced.obstacles, *booked]
    if stopped:
        return Finding("not_open", f"{listed(stopped)}.", everything, priced.leg_prices)
    if booked and not priced.reason:
        return Finding(
            "book_priority", f"The book has priority: {listed(booked)}.", booked, priced.leg_prices
        )
    return priced._replace(obstacles=everything)


def floor_market(
    strategy: Strategy,
    legs: Sequence[LegView],
    spread_priority: bool,
    pins: Sequence[int | None] | None = None,
) -> NetMarket:
    """The leg prices open to a floor trade."""
    return NetMarket(strategy, [*map(_with_aons if spread_priority else _standing_alone, legs)], pins)


def shown_market(strategy: Strategy, legs: Sequence[LegView]) -> NetMarket:
    """The legs' best prices here and the cPBBO, which leave out all-or-none orders."""
    shown = MarketView([*legs], {}).without_aons().legs
    return NetMarket(strategy, [_with_aons(leg) for leg in shown])


def nearest_nets(entered: Entered, market: NetMarket, net: int) -> tuple[int | None, int | None]:
    """The permitted nets below and above a stored one, in the sign in which the strategy was entered."""
    below, above = (
        None if near is None else entered.net(near)
        for near in (market.at_or_below(net), market.at_or_above(net))
    )
    return (above, below) if entered.reversed else (below, above)


def _with_aons(leg: LegView) -> LegMarket:
    """House rule: on the floor, a booked all-or-none order counts as a customer's bid or offer."""
    bid, ask = (next(iter(leg.book[side]), None) for side in SIDES)
    return LegMarket(
        bid.price if bid else None,
        ask.price if ask else None,
        bool(bid and bid.first),
        bool(ask and ask.first),
    )


def _standing_alone(leg: LegView) -> LegMarket:
    """House rule: without spread priority, a leg trades only where a simple cross could."""

    def bound(side: Side) -> int | None:
        sign = SIGN[side]
        best: list[Interest] = leg.book[side][:1] + leg.away[side][:1]
        return sign * max(sign * each.price + each.first for each in best) if best else None

    return LegMarket(bound("buy"), bound("sell"))


class _LegTest:
    """Finds or checks leg prices, and explains a failure."""

    def __init__(self, entered: Entered, legs: list[LegView], spread_priority: bool) -> None:
        self.entered = entered
        self.legs = legs
        self.spread_priority = spread_priority
        self.market = floor_market(entered.strategy, legs, spread_priority)

    def calculate(self, net: int) -> Finding:
        if prices := self.market.prices(net):
            return Finding(leg_prices=prices)
        if no_room := self._leg_with_no_room():
            return no_room
        in_the_way = self._against_net(net)
        message = f"No leg prices make {to_text(self.entered.net(net))}"
        message += f" without passing {listed(in_the_way)}." if in_the_way else " in these ratios."
        if nearest := [near for near in nearest_nets(self.entered, self.market, net) if near is not None]:
            message += f" Try {' or '.join(map(to_text, nearest))}."
        return Finding("no_leg_prices", message, in_the_way)

    def check(self, prices: list[int]) -> Finding:
        if no_room := self._leg_with_no_room():
            return no_room._replace(leg_prices=prices)
        if outside := self.market.legs_outside(prices):
            in_the_way = [
                each for place in outside for each in self._outside(self.legs[place], prices[place])
            ]
            message = f"The leg prices given pass {listed(in_the_way)}."
            if min(prices) < LOWEST_PRICE:
                message = f"Every leg price must be at least {to_text(LOWEST_PRICE)}."
        elif side := self.market.side_passing_a_customer(prices):
            in_the_way = self._customers(side, prices)
            message = f"The leg prices given pass {listed(in_the_way)}. Better one option leg by a penny."
        else:
            return Finding(leg_prices=prices)
        return Finding("no_leg_prices", message, in_the_way, prices)

    def _leg_with_no_room(self) -> Finding | None:
        for leg, (bid, ask, _, _) in zip(self.legs, self.market.markets, strict=True):
            low = bid or LOWEST_PRICE
            if ask is not None and ask < low:
                in_the_way = [*dict.fromkeys(self._outside(leg, low) + self._outside(leg, ask))]
                aon_sides = {each.side for each in in_the_way if each.kind == "aon"}
                what = "All-or-none orders cross each other" if len(aon_sides) == 2 else "No price is free"
                return Finding("no_leg_prices", f"{what} on a leg: {listed(in_the_way)}.", in_the_way)
        return None

    def _against_net(self, net: int) -> list[Obstacle]:
        """The bids and offers that a net price goes through, or else the customers that it would pass."""
        market = self.market
        for sign, edge in ((1, market.bid), (-1, market.ask)):
            if edge is not None and sign * (edge - net) > 0:
                return [
                    each
                    for leg, (_, ratio), (bid, ask, _, _) in zip(
                        self.legs, market.strategy.legs, market.markets, strict=True
                    )
                    for each in self._outside(
                        leg, (bid or LOWEST_PRICE) - 1 if sign * ratio > 0 else (ask or 0) + 1
                    )
                ]
        prices = NetMarket(
            market.strategy, [LegMarket(each.bid, each.ask) for each in market.markets]
        ).prices(net)
        passed = market.side_passing_a_customer(prices) if prices else None
        return self._customers(passed, prices) if passed and prices else []

    def _customers(self, side: Side, prices: list[int]) -> list[Obstacle]:
        places = self.market.customers_on(side)
        return [each for place in places for each in obstacles.on_the_book(self.legs[place], prices[place])]

    def _outside(self, leg: LegView, price: int) -> list[Obstacle]:
        booked = obstacles.on_the_book(leg, price)
        if self.spread_priority:
            return [each for each in booked if each.price != price]
        return obstacles.away(leg, price) + booked
