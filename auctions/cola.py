"""The complex order live auction (COLA): who starts one, who goes first, and at what price."""

from collections.abc import Sequence

from auctions.cbook import Auction, ComplexBook
from auctions.complex_matching import Pricing
from auctions.leg_prices import NetMarket
from book.allocation import Share
from book.orders import SIGN, Order, Origin, eagerness
from book.prices import to_text

# The rule's "customers": they start auctions, and can be improved in them. Firms and makers do neither.
SEEKING_LIQUIDITY: frozenset[Origin] = frozenset({"customer", "professional", "broker_dealer"})


def may_start(order: Order) -> bool:
    """A firm's order does not (SR-Phlx-2015-49), nor a maker's."""
    return order.party.origin in SEEKING_LIQUIDITY and not order.do_not_auction


def improves(order: Order, market: NetMarket) -> bool:
    """An order starts a COLA if it improves its own side of the cPBBO (PHLX Rule 1080.07(c)(i))."""
    own = market.bid if order.side == "buy" else market.ask
    return own is None or order.limit is None or SIGN[order.side] * (order.limit - own) > 0


def turns(book: ComplexBook, auction: Auction, booked: Sequence[Order]) -> list[Order]:
    """House rule: the order in which the auctioned side trades.

    Booked orders with a better limit, or customers' at the same one; then the auctioned order, those that
    arrived behind it, and the rest of `booked`.
    """
    assert auction.side is not None
    auctioned = book.joined.get(auction.time)
    ahead: list[Order] = []
    behind: list[Order] = []
    for order in booked:
        first = auctioned is not None and _goes_before(order, auctioned)
        (ahead if first else behind).append(order)
    return [*ahead, *book.answers(auction.side), *behind]


def improvable(book: ComplexBook, order: Order) -> bool:
    """Arriving orders are of two kinds (PHLX Rule 1080.07(e)(viii)(C)); makers and firms get their limit."""
    return order.time in book.joined and order.party.origin in SEEKING_LIQUIDITY


def pricing(book: ComplexBook, taker: Order, best_other: int | None, market: NetMarket) -> Pricing:
    """House rule: an improvable order that betters the reference trades at the midpoint.

    It is rounded in the taker's favour. The reference is the best other interest, or failing that the
    taker's own limit.
    """
    sign = SIGN[taker.side]
    reference = market.within(taker.side, taker.limit) if best_other is None else best_other

    def price_of(share: Share, limit: int) -> tuple[Share, int]:
        if reference is None or sign * (reference - limit) <= 0 or not improvable(book, share.order):
            return share, limit
        midpoint = market.within(taker.side, sign * (sign * (reference + limit) // 2))
        why = f"{share.why}, at the midpoint of {to_text(limit)} and the reference {to_text(reference)}"
        return share._replace(why=why), limit if midpoint is None else midpoint

    return price_of


def _goes_before(booked: Order, auctioned: Order) -> bool:
    mine, theirs = eagerness(booked.side, booked.limit), eagerness(auctioned.side, auctioned.limit)
    return mine > theirs or (mine == theirs and booked.party.origin == "customer")
