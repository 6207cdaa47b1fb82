"""The one price at which a series or a strategy opens (PHLX Rule 1080.07(d)(ii)(C), in our exact reading)."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple, Protocol

from auctions.exact_fills import Choice, FillSearch, largest_common
from book.allocation import Share
from book.orders import OPPOSITE, SIDES, SIGN, Order, Side

Rank = Callable[[Order], int]  # an order's step of the allocation at one price; lower goes first
Allocate = Callable[[list[Order], int], list[Share]]  # shares a quantity among the orders at one price


class Permitted(Protocol):
    def within(self, side: Side, limit: int | None) -> int | None:
        """The permitted price nearest a limit and within it. With no limit, the last there is."""


class Span(NamedTuple):
    """A run of permitted prices at all of which the same orders can trade."""

    low: int
    high: int


class CrossingSide:
    """One side's crossing orders, each at the price at which it counts, in priority."""

    def __init__(self, side: Side, priced: list[tuple[int, Order]], opposite_size: int, rank: Rank) -> None:
        self.sign = sign = SIGN[side]
        self.priced = sorted(priced, key=lambda each: (-sign * each[0], rank(each[1]), each[1].time))
        self.size = sum(order.left for _, order in priced)
        self.search = FillSearch([order for _, order in self.priced], opposite_size)

    def accepting(self, price: int) -> int:
        return bisect_right(self.priced, -self.sign * price, key=lambda each: -self.sign * each[0])

    def choose(self, price: int, volume: int) -> Choice:
        return self.search.choose(self.accepting(price), volume)

    def price_at(self, place: int) -> int | None:
        return self.priced[place][0] if place < len(self.priced) else None

    def leaves_better(self, price: int, volume: int) -> bool:
        unfilled = self.price_at(self.choose(price, volume).first_unfilled)
        return unfilled is not None and self.sign * (unfilled - price) > 0


class Uncrossing(NamedTuple):
    price: int
    volume: int
    sides: dict[Side, CrossingSide]

    @property
    def imbalance(self) -> int:
        """What accepts the price and is left, all-or-none aside: plus for buyers, minus for sellers."""
        return sum(
            crossing.sign * order.left
            for crossing in self.sides.values()
            for order in self._taking_part(crossing)
        )

    def shares(self, side: Side, allocate: Allocate) -> list[Share]:
        """Best price first, and then by allocation."""
        crossing = self.sides[side]
        taking_part = {order.time for order in self._taking_part(crossing)}
        shares: list[Share] = []
        left = self.volume
        for _, level in groupby(crossing.priced[: crossing.accepting(self.price)], itemgetter(0)):
            if not left:
                break
            orders = [order for _, order in level]
            given = allocate([order for order in orders if order.time in taking_part], left)
            left -= sum(share.quantity for share in given)
            shares += given
            shares += (
                Share(order, 0, f"left out: all-or-none for {order.left} does not fit in {self.volume}")
                for order in orders
                if order.time not in taking_part
            )
        return shares

    def _taking_part(self, crossing: CrossingSide) -> Iterator[Order]:
        chosen = crossing.choose(self.price, self.volume).aons
        for place, (_, order) in enumerate(crossing.priced[: crossing.accepting(self.price)]):
            if not order.whole or place in chosen:
                yield order


def uncross(orders: Iterable[Order], permitted: Permitted, rank: Rank) -> Uncrossing | None:
    """The price of greatest volume; where several do, those that leave no better order unfilled."""
    sides = _crossing(orders, permitted, rank)
    volumes = _volumes(sides, _spans(sides, permitted))
    volume = max(volumes.values(), default=0)
    if not volume:
        return None
    greatest = sorted(span for span in volumes if volumes[span] == volume)
    fair = [
        span for span in greatest if not any(each.leaves_better(span.low, volume) for each in sides.values())
    ]
    return Uncrossing(_choose_price(sides, fair or greatest, volume, permitted), volume, sides)


def _volumes(sides: dict[Side, CrossingSide], spans: list[Span]) -> dict[Span, int]:
    """The search is slow, so spans that cannot match the greatest volume found are left out."""
    most = {
        span: min(each.search.most(each.accepting(span.low)) for each in sides.values()) for span in spans
    }
    volumes, greatest = {}, 0
    for span in sorted(spans, key=most.__getitem__, reverse=True):
        if most[span] < greatest:
            break
        fillable = (each.search.fillable(each.accepting(span.low)) for each in sides.values())
        volumes[span] = largest_common(*fillable)
        greatest = max(greatest, volumes[span])
    return volumes


def _crossing(orders: Iterable[Order], permitted: Permitted, rank: Rank) -> dict[Side, CrossingSide]:
    """A market order, or a limit beyond the permitted prices, counts as priced at their edge."""
    edges = {side: permitted.within(side, None) for side in SIDES}
    priced: dict[Side, list[tuple[int, Order]]] = {side: [] for side in SIDES}
    for order in orders:
        edge = edges[order.side]
        price = edge if edge is not None and order.accepts(edge) else order.limit
        if price is not None:
            priced[order.side].append((price, order))
    if not (priced["buy"] and priced["sell"]):
        return {}
    highest_bid = max(price for price, _ in priced["buy"])
    lowest_offer = min(price for price, _ in priced["sell"])
    crossing = {
        side: [each for each in priced[side] if lowest_offer <= each[0] <= highest_bid] for side in SIDES
    }
    return {
        side: CrossingSide(
            side, crossing[side], sum(order.left for _, order in crossing[OPPOSITE[side]]), rank
        )
        for side in SIDES
    }


def _spans(sides: dict[Side, CrossingSide], permitted: Permitted) -> list[Span]:
    """Each limit, and each stretch between two, as far as it is permitted. Lowest first."""
    limits = sorted({price for crossing in sides.values() for price, _ in crossing.priced})
    stretches = [(price, price) for price in limits] + [(low + 1, high - 1) for low, high in pairwise(limits)]
    ends = ((permitted.within("sell", low), permitted.within("buy", high)) for low, high in stretches)
    return sorted(
        Span(low, high) for low, high in ends if low is not None and high is not None and low <= high
    )


def _choose_price(
    sides: dict[Side, CrossingSide], kept: list[Span], volume: int, permitted: Permitted
) -> int:
    """The larger side's margin, or else the middle (PHLX Rule 1080.07(d)(ii)(C)(2))."""
    bids, offers = sides["buy"], sides["sell"]
    lowest, highest = kept[0].low, kept[-1].high
    twice_midpoint = lowest + highest
    if bids.size != offers.size:
        larger, deepest = (offers, highest) if offers.size > bids.size else (bids, lowest)
        choice = larger.choose(deepest, volume)
        if (unfilled := larger.price_at(choice.first_unfilled)) is not None:
            twice_midpoint = larger.priced[choice.last_filled][0] + unfilled
    if offers.size > bids.size:
        target = max(twice_midpoint // 2, lowest)
        price = permitted.within("buy", max(min(span.high, target) for span in kept if span.low <= target))
    else:
        target = min(-(-twice_midpoint // 2), highest)
        price = permitted.within("sell", min(max(span.low, target) for span in kept if span.high >= target))
    return lowest if price is None else price
