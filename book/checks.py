"""What a simple order must satisfy to be accepted."""

from collections.abc import Iterable
from functools import lru_cache

from book.levels import BookSide
from book.orders import OPPOSITE, PUBLIC_ORIGINS, Order, Origin, Side
from book.prices import Increments, increment_at, round_down, round_up, to_text
from book.refusal import Refusal
from book.series import Series

# After each trade one all-or-none order of every kind is tried again, so a side has room for only so many.
MAX_AON_KINDS = 200
_CHEAP_CENTS = 100


@lru_cache(maxsize=1 << 16)
def check_increment(price: int, increments: Increments) -> None:
    """A published rule: a price is a whole number of increments."""
    if price <= 0:
        raise Refusal("bad_price", f"The price must be above zero, not {to_text(price)}.")
    step = increment_at(price, increments)
    if price % step:
        nearest = (round_down(price, increments), round_up(price, increments))
        choices = " or ".join(to_text(near) for near in nearest if near)
        raise Refusal(
            "bad_increment", f"The price {to_text(price)} is not in steps of {to_text(step)}. Use {choices}."
        )


def check_not_negative(bid: int | None, ask: int | None) -> None:
    if (lowest := min(bid or 0, ask or 0)) < 0:
        raise Refusal("bad_price", f"A quote cannot be below zero, as {to_text(lowest)} is.")


def check_not_crossed(bid: int, ask: int) -> None:
    """House rule: a maker does not lock or cross its own quote."""
    if bid >= ask:
        raise Refusal("crossed_quote", f"The bid {to_text(bid)} must be below the offer {to_text(ask)}.")


def check_new_total(quantity: int, filled: int) -> None:
    """A published rule: a replace gives the new total, fills included."""
    if quantity <= filled:
        raise Refusal("quantity_filled", f"{filled} have filled. Give a larger total, or cancel.")


def check_aon(origin: Origin, limit: int | None) -> None:
    """PHLX Rules 1066(c)(4) and 1080(b)."""
    if limit is None:
        raise Refusal("aon_needs_limit", "An all-or-none order needs a limit price.")
    if origin not in PUBLIC_ORIGINS:
        raise Refusal("aon_origin", "Only a customer's or a professional's order can be all-or-none.")


def check_room_for_aon(
    book: BookSide, in_auction: Iterable[Order], order: Order, size: int, limit: int | None
) -> None:
    """House rule: a side holds only so many kinds of AON order. One of a kind already there always fits."""
    present = (*book.aon_ladder.first_of_each_kind(), *in_auction)
    kinds = {(each.limit, each.left, each.party.origin) for each in present if each.aon}
    if len(kinds) >= MAX_AON_KINDS and (limit, size, order.party.origin) not in kinds:
        raise Refusal(
            "too_many_aons",
            f"This side already has all-or-none orders of {MAX_AON_KINDS} different prices and sizes. "
            "Send the order without all-or-none, or work it on the floor.",
        )


def check_price_protection(series: Series, side: Side, limit: int) -> None:
    """A published rule: refuse a limit so far through the national best that it looks mistyped."""
    best = series.national_best(OPPOSITE[side])
    if best is None:
        return
    if side == "buy":
        percent = 100 if best <= _CHEAP_CENTS else 50
        too_far, where = limit * 100 > best * (100 + percent), "above the national offer"
    else:
        percent = 50
        too_far, where = best > _CHEAP_CENTS and limit * 2 < best, "below the national bid"
    if too_far:
        raise Refusal(
            "price_protection",
            f"{to_text(limit)} is more than {percent}% {where} of {to_text(best)}. Check the price.",
        )
