"""Shows a broker what a cross would do, by the tests that the cross itself would meet."""

from contextlib import suppress

from auctions.findings import Finding, floor_market, shown_market
from auctions.obstacles import Obstacle
from auctions.strategy import MAX_LEGS_CROSSED, check_leg_count
from auctions.views import MarketView
from book.prices import to_text
from book.refusal import Refusal
from fbms.engine.floor.calculator import cpbbo_as_entered, leg_quotes, prices_as_entered
from fbms.engine.floor.commands import Preview
from fbms.engine.floor.cross_checks import (
    check_cross,
    examine_cross,
    has_spread_priority,
    snapshot_fault,
    try_cross,
    view_for,
)
from fbms.engine.floor.deal import read_deal
from fbms.engine.floor.events import ContraShare, InTheWay, Previewed
from fbms.engine.floor.ticket import Ticket
from fbms.engine.floor.tickets import Tickets
from fbms.engine.market import Market

OBSTACLES_LISTED = 50


def preview(tickets: Tickets, terms: Preview) -> Previewed:
    """A cross that would be refused is still shown what is in its way, and its shares if it has any."""
    reader, roots = tickets.reader, tickets.market.settings.roots
    ticket = tickets.find(terms.ticket, terms.firm)
    now = max(reader.market.now, terms.at or 0)
    view = view_for(reader, ticket, terms.snapshot and not snapshot_fault(ticket, now))
    finding = _examine(tickets.market, ticket, view, terms)
    answer = Previewed(
        ticket=ticket.id,
        executes=False,
        executes_if_cleared=False,
        obstacles=[_in_the_way(obstacle) for obstacle in finding.obstacles[:OBSTACLES_LISTED]],
        shares=[],
    )
    with suppress(Refusal):  # `check_cross` meets the same refusal, or one that comes before it
        _add_outcome(answer, tickets, ticket, terms, finding)
    try:
        check_cross(tickets, ticket, terms, now)
    except Refusal as refusal:
        answer.executes = answer.executes_if_cleared = False
        answer.reason, answer.message = refusal.reason, refusal.message
    if entered := ticket.entered:
        shown = shown_market(entered.strategy, view.legs)
        lawful = floor_market(entered.strategy, view.legs, has_spread_priority(ticket, roots, terms.qcc))
        answer.leg_prices = prices_as_entered(entered, finding.leg_prices)
        answer.markets = leg_quotes(entered, shown, lawful)
        answer.net_bid, answer.net_ask = cpbbo_as_entered(entered, shown)
    return answer


def _examine(market: Market, ticket: Ticket, view: MarketView, terms: Preview) -> Finding:
    try:
        check_leg_count(len(ticket.symbols), MAX_LEGS_CROSSED)
        return examine_cross(market, ticket, view, terms)
    except Refusal as refusal:
        return Finding(refusal.reason, refusal.message)


def _add_outcome(
    answer: Previewed, tickets: Tickets, ticket: Ticket, terms: Preview, finding: Finding
) -> None:
    deal = read_deal(tickets, ticket, terms)
    cleared = try_cross(tickets.reader, deal, terms, finding, clear_book=True)
    found, parts = (
        cleared if terms.clear_book else try_cross(tickets.reader, deal, terms, finding, clear_book=False)
    )
    answer.executes, answer.executes_if_cleared = not found.reason, not cleared.finding.reason
    answer.reason, answer.message = found.reason, found.message
    (_, first), *other = parts
    # The other part has, in the order listed, the contras that the first did not fill.
    rest = iter([share for _, outcome in other for share in outcome.sharing.shares])
    for order, got, why in first.sharing.shares:
        if other and got < order.left:
            more = next(rest).quantity
            got, why = got + more, f"{got} at the better price, and {more} at the other"
        answer.shares.append(ContraShare(order.id, got, why))
    answer.from_book = sum(
        share.quantity for match in first.cleared.get(deal.own.side, ()) for share in match.shares
    )


def _in_the_way(obstacle: Obstacle) -> InTheWay:
    kind, symbol, words, side, price, size, fills_at, market = obstacle
    return InTheWay(kind, symbol, words, side, to_text(price), size, fills_at, market)
