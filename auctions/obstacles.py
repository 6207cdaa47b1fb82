"""What stands in the way of a floor trade, and how to say it to a broker."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from auctions.views import BySide, Interest, LegView
from book.orders import BID_OR_OFFER, OPPOSITE, SIDES, SIGN, Side
from book.prices import to_text

ObstacleKind = Literal["customer", "aon", "better_price", "away", "complex_order", "not_open"]

_OBSTACLES_NAMED = 3


class Obstacle(NamedTuple):
    """`fills_at` is the size of cross that would fill an all-or-none order, with what ranks ahead of it."""

    kind: ObstacleKind
    symbol: str
    words: str
    side: Side | None = None
    price: int | None = None
    size: int = 0
    fills_at: int | None = None
    market: str = ""


def priority_interest(book: BySide, price: int) -> Iterator[tuple[Side, Interest, int | None]]:
    """House rule: anything at a better price, and first-ranking orders at the same one, on either side.

    All-or-none orders are not skipped (PHLX Advice A-9). Each comes with the size that would fill it.
    """
    for side in SIDES:
        through = 0
        for interest in book[side]:
            better = SIGN[side] * (interest.price - price)
            if better > 0 or (better == 0 and interest.first):
                through += interest.size
                yield side, interest, through if interest.aon else None


def on_the_book(leg: LegView, price: int) -> list[Obstacle]:
    return [
        Obstacle(
            "aon" if interest.aon else "customer" if interest.first else "better_price",
            leg.symbol,
            f"{_in_words(side, interest)} in {leg.name}",
            side,
            interest.price,
            interest.size,
            fills_at,
        )
        for side, interest, fills_at in priority_interest(leg.book, price)
    ]


def away(leg: LegView, price: int) -> list[Obstacle]:
    return [
        Obstacle(
            "away",
            leg.symbol,
            f"{_in_words(side, quote)} in {leg.name}",
            side,
            quote.price,
            quote.size,
            market=quote.market,
        )
        for side, quote, _ in priority_interest(leg.away, price)
    ]


def on_the_complex_book(key: str, book: BySide, net: int, reverse: bool) -> list[Obstacle]:
    """Sides and prices are turned round for a strategy that was entered reversed."""
    obstacles = []
    for side, interest, fills_at in priority_interest(book, net):
        if reverse:
            side, interest = OPPOSITE[side], interest._replace(price=-interest.price)
        words = f"{_in_words(side, interest)} on the complex book"
        obstacles.append(Obstacle("complex_order", key, words, side, interest.price, interest.size, fills_at))
    return obstacles


def not_trading(legs: Sequence[LegView]) -> list[Obstacle]:
    return [Obstacle("not_open", leg.symbol, f"{leg.name} {leg.stopped}") for leg in legs if leg.stopped]


def listed(obstacles: Sequence[Obstacle]) -> str:
    words = "; ".join(obstacle.words for obstacle in obstacles[:_OBSTACLES_NAMED])
    more = len(obstacles) - _OBSTACLES_NAMED
    return f"{words}; and {more} more" if more > 0 else words


def _in_words(side: Side, interest: Interest) -> str:
    whose = "an all-or-none" if interest.aon else "a customer" if interest.first else "a better"
    if interest.market:
        whose = f"{interest.market}'s"
    size = f" for {interest.size}" if interest.size else ""
    return f"{whose} {BID_OR_OFFER[side]} of {to_text(interest.price)}{size}"
