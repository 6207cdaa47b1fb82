"""Trades executed by voice and reported afterwards (PHLX Rules 1063(e)(ii) and 1000(f)(ii))."""

from auctions.crowd import Sharing, split_aons
from auctions.findings import Finding
from auctions.leg_prices import LOWEST_PRICE
from book.checks import check_increment
from book.prices import to_text
from book.refusal import Refusal
from fbms.engine.floor.commands import Verbal
from fbms.engine.floor.cross_checks import Outcome, aon_ticket_unmet, examine
from fbms.engine.floor.crosses import new_cross_state
from fbms.engine.floor.deal import Deal, limit_broken, read_deal
from fbms.engine.floor.events import CrossState, Flagged
from fbms.engine.floor.execution import Executor
from fbms.engine.floor.tickets import Tickets


def report_verbal(tickets: Tickets, command: Verbal) -> CrossState:
    """House rule: it has happened, so it is recorded, and flagged once with the first rule that it broke."""
    market = tickets.market
    ticket = tickets.find_own(command.ticket, command.firm, command.member)
    tickets.check_written_at(command.written_at)
    deal = read_deal(tickets, ticket, command)
    _check_possible(deal)
    by_the_rules = deal.share(deal.quantity, market.rotation)
    sharing = split_aons(by_the_rules)
    finding = _examine(tickets, deal, sharing)
    if ticket.entered and finding.leg_prices is None:
        raise Refusal(
            "no_leg_prices", "No lawful leg prices make this net. Give the prices that were agreed."
        )
    if broken := limit_broken(deal, [share.order for share in sharing.shares if share.quantity]):
        finding = finding._replace(reason="outside_limit", message=broken)
    elif unmet := aon_ticket_unmet(deal, deal.quantity, by_the_rules):
        finding = finding._replace(reason="aon_not_met", message=unmet)

    Executor(tickets, deal, Outcome(finding, sharing, deal.quantity, {}), "verbal", command.id).run()
    market.taken_ids.add(command.id)
    state = new_cross_state(command, ticket, market.now)
    state.kind, state.status = "verbal", "reported"
    state.because, state.written_at = command.because, command.written_at
    state.reason, state.message = finding.reason, finding.message
    if finding.reason:
        market.emit(Flagged(firm=state.firm, id=command.id, reason=finding.reason, message=finding.message))
    return state


def _examine(tickets: Tickets, deal: Deal, sharing: Sharing) -> Finding:
    """PHLX Advice A-9: in the crowd, an all-or-none order has standing only against another."""
    ticket = deal.ticket
    view = tickets.reader.view(ticket.symbol, ticket.strategy)
    if not (ticket.aon or any(share.order.aon and share.quantity for share in sharing.shares)):
        view = view.without_aons()
    return examine(ticket, view, deal.price, deal.leg_prices, tickets.market.settings.roots, qcc=False)


def _check_possible(deal: Deal) -> None:
    """House rule: a reported price need not be a whole increment, but it is above zero."""
    if deal.ticket.entered is None:
        check_increment(deal.price, "all_penny")
    if deal.leg_prices and min(deal.leg_prices) < LOWEST_PRICE:
        raise Refusal("no_leg_prices", f"Every leg price must be at least {to_text(LOWEST_PRICE)}.")
