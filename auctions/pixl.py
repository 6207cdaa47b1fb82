"""PIXL, the price improvement auction (PHLX Rule 1080(n)). Its outline is recalled, its wording house."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from auctions.obstacles import listed, on_the_book
from auctions.views import view_series
from book.allocation import Allocation, Rotation, Share
from book.levels import Level
from book.matching import allocate
from book.orders import BID_OR_OFFER, OPPOSITE, SIDES, SIGN, Order, Side, maker_of
from book.prices import to_cents, to_text
from book.queues import by_time
from book.refusal import Refusal
from book.series import Series

WAITS_FOR_PIXL = "pixl"
_INITIATING_PERCENT, _AGAINST_ONE_PERCENT = 40, 50


class Pixl(NamedTuple):
    """A running auction. Its responses are by id, oldest first."""

    agency: Order
    initiating: Order
    responses: dict[str, Order]
    ends_at: int

    @property
    def start_price(self) -> int:
        return self.agency.limit or 0


class Filling(NamedTuple):
    """Who trades with the agency order at one price."""

    price: int
    shares: list[Share]


def check_start_price(series: Series, agency: Order, initiating: Order) -> None:
    side, price, sign = agency.side, agency.limit or 0, SIGN[agency.side]
    match_to = to_cents(initiating.match_to)
    if price <= 0 or (match_to is not None and match_to <= 0):
        raise _bad_start("A price must be above zero.")
    if match_to is not None and sign * (match_to - price) > 0:
        raise _bad_start(f"Match to the start price of {to_text(price)}, or to one better for the client.")
    for each in SIDES:
        best = series.national_best(each)
        if best is not None and SIGN[each] * (best - price) > 0:
            national = f"national {BID_OR_OFFER[each]} of {to_text(best)}"
            raise _bad_start(f"{to_text(price)} is outside the {national}.")
    if are_customers(agency, initiating):
        if ahead := [each for each in on_the_book(view_series(series), price) if each.kind != "better_price"]:
            raise _bad_start(f"The book has priority: {listed(ahead)}.")
    elif any(
        order.kind != "quote" or agency.party.origin != "customer"
        for order in series.sides[side].levels.get(price, ())
    ):
        raise _bad_start(
            f"The start price must better the {BID_OR_OFFER[side]} of {to_text(price)} booked here."
        )


def are_customers(agency: Order, initiating: Order) -> bool:
    """Two customers trade at once, with no auction."""
    return agency.party.origin == initiating.party.origin == "customer"


def is_overtaken(series: Series, pixl: Pixl) -> bool:
    """Whether the best price here on the agency order's side has passed the start price."""
    own = series.sides[pixl.agency.side]
    return own.best is not None and own.sign * (own.best - pixl.start_price) > 0


def fill_agency(series: Series, pixl: Pixl, rotation: Rotation) -> tuple[list[Filling], Rotation]:
    """The whole agency order, best price first. Changes nothing."""
    side, start, initiating = pixl.agency.side, pixl.start_price, pixl.initiating
    match_to, left = to_cents(initiating.match_to), pixl.agency.left
    # A response counts for at most the agency order's size.
    real = {replace(each, left=min(each.left, left)): each for each in pixl.responses.values()}
    fillings = []
    for level in _levels(series, side, start, real):
        matching = match_to is not None and SIGN[side] * (level.price - match_to) >= 0
        if level.price == start or (matching and 2 * level.size >= left):
            allocation = _share_the_last_price(level, initiating, left, rotation)
        else:
            allocation = allocate(level, (), left, rotation, None)
            if matching:
                allocation.give(
                    initiating, level.size, f"initiating order, matching the others: {level.size}"
                )
        shares = [share._replace(order=real.get(share.order, share.order)) for share in allocation.shares]
        fillings.append(Filling(level.price, shares))
        left, rotation = allocation.left, allocation.rotation
        if not left:
            break
    return fillings, rotation


def _levels(series: Series, side: Side, start: int, responses: Iterable[Order]) -> Iterator[Level]:
    """The responses and the opposite book together, AON orders aside, from the best price to the start."""
    sign, at = SIGN[side], defaultdict[int, list[Order]](list, {start: []})
    for booked in series.sides[OPPOSITE[side]].best_first():
        if sign * (booked.price - start) > 0:
            break
        at[booked.price] += booked
    for response in responses:
        at[_counts_at(series, side, start, response.limit or 0)].append(response)
    for price in sorted(at, reverse=sign < 0):
        level = Level(price)
        for order in sorted(at[price], key=by_time):
            level.queue_for(order)[order.time] = order
            level.resize(order, order.left)
        yield level


def _counts_at(series: Series, side: Side, start: int, limit: int) -> int:
    """A penny inside the best here on the agency's side, not through the away best, nor past the start."""
    sign, here, away = SIGN[side], series.sides[side].best, series.away[side].best
    bounds = (limit, None if here is None else here + sign, away)
    return sign * min(sign * start, max(sign * each for each in bounds if each is not None))


def _share_the_last_price(level: Level, initiating: Order, quantity: int, rotation: Rotation) -> Allocation:
    """Customers, the initiating order's percentage, makers, the others, and the initiating order again."""
    allocation = Allocation(quantity, rotation)
    allocation.in_time_order(level.customers.values())
    if not (pool := allocation.left):
        return allocation
    parties = len({*map(maker_of, level.makers.values())}) + len(level.others)
    percent = _AGAINST_ONE_PERCENT if parties == 1 else _INITIATING_PERCENT
    entitled, place = max(pool * percent // 100, 1), len(allocation.shares)
    allocation.left -= entitled
    allocation.to_makers(level.makers.values())
    allocation.pro_rata(level.others.values())
    why = f"initiating order: {percent}% of {pool}" if parties else f"initiating order, unanswered: {pool}"
    if parties and allocation.left:
        why += f", plus {allocation.left} that the others could not take"
    allocation.shares.insert(place, Share(initiating, entitled + allocation.left, why))
    allocation.left = 0
    return allocation


def _bad_start(message: str) -> Refusal:
    return Refusal("bad_start_price", message)
