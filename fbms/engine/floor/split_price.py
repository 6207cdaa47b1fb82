"""A cross at two prices, one increment apart (PHLX Rule 1014(g)(i)(B), recalled)."""

from msgspec.structs import replace

from auctions.crowd import Sharing
from auctions.findings import Finding, finding_against, obstacles_at
from auctions.views import LegView
from book.orders import OPPOSITE, SIGN
from book.prices import Increments, one_increment_worse
from book.refusal import Refusal
from fbms.engine.floor.commands import Cross, Preview
from fbms.engine.floor.deal import Deal
from fbms.engine.floor.ticket import Ticket

PRIORITY_FROM_CONTRACTS, PRIORITY_FROM_BETTER_CONTRACTS = 100, 50


def better_price(ticket: Ticket, price: int, terms: Cross | Preview, increments: Increments) -> int:
    """The price of the `split` contracts, if the cross can be split."""
    if ticket.entered or terms.clear_book or terms.qcc:
        raise Refusal("bad_split", "A split-price cross is in one series, and is no QCC and clears no book.")
    if not 0 < (terms.split or 0) < terms.quantity:
        raise Refusal("bad_split", f"Split off at least one contract, and fewer than all {terms.quantity}.")
    better = one_increment_worse(price, SIGN[ticket.side], increments)
    if min(better, price) <= 0:
        raise Refusal("bad_split", "Both parts need a price above zero.")
    return better


def examine_both(series: LegView, ticket: Ticket, price: int, better: int, terms: Cross | Preview) -> Finding:
    """Each part alone, but that split-price priority passes the step-1 orders opposite at `price`."""
    split, at_the_price = terms.split or 0, obstacles_at(series, price)
    large = terms.quantity >= PRIORITY_FROM_CONTRACTS and split >= PRIORITY_FROM_BETTER_CONTRACTS
    if large and terms.quantity - split <= split:
        at_the_price = [
            each for each in at_the_price if (each.side, each.price) != (OPPOSITE[ticket.side], price)
        ]
    return finding_against([*dict.fromkeys(obstacles_at(series, better) + at_the_price)])


def better_part(deal: Deal, better: int, split: int) -> Deal:
    return deal._replace(
        quantity=split, price=better, part=f"split price, one increment better: {split} of {deal.quantity}"
    )


def other_part(deal: Deal, split: int, shared: Sharing) -> Deal:
    """House rule: the contras share it with the sizes that the better part left them."""
    again = {
        order: replace(order, left=order.left - got) for order, got, _ in shared.shares if got < order.left
    }
    return deal._replace(
        quantity=deal.quantity - split,
        contras=[*again.values()],
        facilitating=[again[order] for order in deal.facilitating if order in again],
        tickets={again.get(order, order): ticket for order, ticket in deal.tickets.items()},
        part=f"split price, the rest: {deal.quantity - split} of {deal.quantity}",
    )
