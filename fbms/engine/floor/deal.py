"""The terms of a floor trade, checked against its tickets and put in the stored form."""

from collections.abc import Sequence
from typing import NamedTuple

from auctions.crowd import Sharing, can_be_facilitated, share_among
from book.allocation import Rotation
from book.orders import OPPOSITE, Order, Party
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.fields import by_leg_of
from fbms.engine.floor.commands import Agreement, Contra, Preview
from fbms.engine.floor.ticket import Ticket
from fbms.engine.floor.tickets import Tickets, is_foreign
from fbms.engine.padding import unpadded_legs

DealTerms = Agreement | Preview


class Deal(NamedTuple):
    """Each party is stood in for by an order that is on no book, whose `left` is the size it wants."""

    ticket: Ticket
    quantity: int
    price: int
    leg_prices: list[int] | None
    own: Order
    contras: list[Order]
    facilitating: list[Order]
    tickets: dict[Order, Ticket]  # the parties that are tickets
    part: str = ""  # which of a split-price cross's two it is, in words

    def share(self, quantity: int, rotation: Rotation) -> Sharing:
        return share_among(self.contras, self.facilitating, quantity, rotation)


def read_deal(tickets: Tickets, ticket: Ticket, terms: DealTerms) -> Deal:
    """Refuses what could never have happened: a bad quantity, contra or list of leg prices."""
    if terms.quantity > ticket.left:
        working = f", with {ticket.working} working on the book" if ticket.working else ""
        raise Refusal("bad_quantity", f"The ticket has only {ticket.left} left{working}.")
    own = _stand_in(ticket, terms.quantity)
    parties = {own: ticket}
    contras = [_contra(tickets, ticket, terms.firm, *each, parties) for each in enumerate(terms.contras, 1)]
    offered = sum(contra.left for contra in contras)
    if offered < terms.quantity:
        raise Refusal(
            "bad_quantity", f"The contras offer {offered} of {terms.quantity}. Add contras, or cross less."
        )
    eligible = can_be_facilitated(ticket.party.origin, ticket.quantity)
    facilitating = [
        order
        for order, contra in zip(contras, terms.contras, strict=True)
        if eligible and contra.facilitating
    ]
    price = ticket.turned(to_cents(terms.price))
    return Deal(
        ticket, terms.quantity, price, read_leg_prices(ticket, terms), own, contras, facilitating, parties
    )


def read_leg_prices(ticket: Ticket, terms: DealTerms) -> list[int] | None:
    """The leg prices given, in the stored order. They must add up to the net price."""
    if not terms.leg_prices:
        return None
    prices = [to_cents(price) for price in terms.leg_prices]
    ratios = [leg.ratio for leg in ticket.legs] if ticket.legs else [1]
    if len(prices) != len(ratios):
        raise Refusal("no_leg_prices", f"Give one price for each leg: {len(ratios)}, not {len(prices)}.")
    net = sum(ratio * price for ratio, price in zip(ratios, prices, strict=True))
    if net != to_cents(terms.price):
        raise Refusal(
            "no_leg_prices",
            f"The leg prices add up to {to_text(net)}, not to the net {to_text(to_cents(terms.price))}.",
        )
    return ticket.entered.in_stored_order(prices) if ticket.entered else None


def limit_broken(deal: Deal, contras: Sequence[Order]) -> str | None:
    """House rule: a trade is within the limit of each of its tickets. Says which limit it is not within."""
    price = to_text(deal.ticket.turned(deal.price))
    if not deal.ticket.accepts(deal.price):
        return f"{price} is outside the ticket's limit of {to_text(deal.ticket.limit)}."
    for contra in contras:
        if contra in deal.tickets and not deal.tickets[contra].accepts(deal.price):
            return f"{price} is outside the limit of contra {deal.contras.index(contra) + 1}'s ticket."
    return None


def _stand_in(ticket: Ticket, size: int) -> Order:
    return Order(ticket.id, ticket.symbol, ticket.stored_side, size, size, None, ticket.party, aon=ticket.aon)


def _contra(
    tickets: Tickets, ticket: Ticket, firm: str, number: int, contra: Contra, parties: dict[Order, Ticket]
) -> Order:
    """House rule: a contra ticket is opposite, is listed once, and offers what it has, all of it if AON."""
    size, side = contra.quantity, OPPOSITE[ticket.stored_side]
    if contra.ticket is None:
        assert contra.id is not None
        assert contra.origin is not None
        by_leg = by_leg_of(contra.legs and unpadded_legs(contra.legs))
        if stray := next((symbol for symbol in by_leg or () if symbol not in ticket.symbols), None):
            raise _bad(number, f"opens or closes in {stray}, which is not a leg of the ticket")
        party = Party(contra.origin, contra.id, contra.firm, open_close=contra.open_close, by_leg=by_leg)
        return Order(contra.id, ticket.symbol, side, size, size, None, party)
    other = _usable_ticket(tickets, firm, number, contra)
    if other.symbol != ticket.symbol:
        raise _bad(number, "is a ticket in another series or strategy")
    if other.stored_side != side:
        raise _bad(number, "is a ticket on the same side")
    if other in parties.values():
        raise _bad(number, "is listed twice")
    if size > other.left:
        raise _bad(number, f"offers {size}, which is more than its ticket has left")
    if other.aon and size < other.left:
        raise _bad(number, "is all-or-none, so it must offer all that it has left")
    order = _stand_in(other, size)
    parties[order] = other
    return order


def _usable_ticket(tickets: Tickets, firm: str, number: int, contra: Contra) -> Ticket:
    """House rule: another firm's ticket needs its consent. The refusal is the same if there is no ticket."""
    other = tickets.live(contra.ticket or "")
    if other and (not firm or other.party.firm == firm or firm in other.consents):
        return other
    if is_foreign(contra.ticket or "", firm) or (firm and contra.firm not in ("", firm)) or other:
        raise Refusal(
            "no_consent",
            f"Contra {number} is not an open ticket that your firm may use. "
            "If it is another firm's, ask its broker to consent.",
        )
    raise _bad(number, "is not an open ticket")


def _bad(number: int, fault: str) -> Refusal:
    return Refusal("bad_contra", f"Contra {number} {fault}.")
