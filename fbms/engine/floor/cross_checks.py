"""What a cross would do now. Trying one changes nothing, so a preview and a real cross share this code."""

from typing import NamedTuple

from auctions.clearing import aon_not_filled, clear_complex_book, clear_series
from auctions.crowd import Sharing
from auctions.findings import Finding, examine_multi_leg, examine_simple
from auctions.obstacles import not_trading
from auctions.strategy import MAX_LEGS_CROSSED, StrategyLeg, check_leg_count
from auctions.views import MarketView
from book.allocation import Rotation
from book.matching import Match, Plan
from book.orders import OPPOSITE, SIDES, Side
from book.prices import SHARES_PER_CONTRACT, to_cents, to_text
from book.refusal import Refusal
from book.specs import Roots, spec_of
from fbms.engine.floor import split_price
from fbms.engine.floor.books import MarketReader
from fbms.engine.floor.cabinet import check_cabinet_price, check_no_bid
from fbms.engine.floor.commands import Cross, Preview
from fbms.engine.floor.deal import Deal, limit_broken, read_deal, read_leg_prices
from fbms.engine.floor.ticket import Ticket
from fbms.engine.floor.tickets import Tickets
from fbms.engine.market import Market

SNAPSHOT_LASTS_US = 30_000_000
QCC_LEAST_CONTRACTS = 1000

CrossTerms = Cross | Preview


class Outcome(NamedTuple):
    """The trades that a deal makes. It makes them only if `finding` has no reason against it."""

    finding: Finding
    sharing: Sharing
    crossed: int
    cleared: dict[Side, list[Match]]  # what each side of the cross first takes from the book


class Attempt(NamedTuple):
    """A cross in one part, or two if it is split. All execute, unless `finding` has a reason against it."""

    finding: Finding
    parts: list[tuple[Deal, Outcome]]


def check_cross(tickets: Tickets, ticket: Ticket, terms: CrossTerms, now: int) -> Deal:
    """What refuses a cross whatever the market, such as not being represented first (SR-Phlx-2015-37)."""
    check_leg_count(len(ticket.symbols), MAX_LEGS_CROSSED)
    if terms.qcc:
        _check_qcc_size(ticket, terms.quantity, tickets.market.settings.roots)
    elif ticket.represented is None:
        raise Refusal("not_represented", "Represent the ticket in the crowd before you cross it.")
    tickets.check_price(ticket, to_cents(terms.price))
    deal = read_deal(tickets, ticket, terms)
    market, prices = tickets.market, [deal.price]
    if terms.split is not None:
        prices.append(split_price.better_price(ticket, deal.price, terms, market.settings.increments))
    if any(party.cabinet for party in deal.tickets.values()):
        for price in prices:
            check_cabinet_price(price)
        check_no_bid(market.series[ticket.symbol])
    for price in prices:
        if broken := limit_broken(deal._replace(price=price), deal.contras):
            raise Refusal("outside_limit", broken)
    if terms.snapshot and (stale := snapshot_fault(ticket, now)):
        raise Refusal("snapshot_expired", stale)
    return deal


def snapshot_fault(ticket: Ticket, now: int) -> str | None:
    """A published rule: a snapshot holds the market for 30 seconds. House rule: for one cross."""
    if ticket.snapshot_served:
        return "The snapshot has served a cross. Take another, or cross in the live market."
    if ticket.snapshot is None:
        return "The ticket has no snapshot. Take one, or cross in the live market."
    if now - ticket.snapshot.at > SNAPSHOT_LASTS_US:
        return "The snapshot is over 30 seconds old. Take another, or cross in the live market."
    return None


def tested_once(terms: CrossTerms) -> bool:
    """House rule: a snapshot cross and a qualified contingent cross neither wait nor clear the book."""
    return terms.snapshot or terms.qcc


def view_for(reader: MarketReader, ticket: Ticket, snapshot: bool) -> MarketView:
    """House rule: a snapshot stands in for the market only while the series is still trading."""
    live = reader.view(ticket.symbol, ticket.strategy)
    return ticket.snapshot.view if snapshot and ticket.snapshot and not not_trading(live.legs) else live


def has_spread_priority(ticket: Ticket, roots: Roots, qcc: bool) -> bool:
    """House rule: not for a non-conforming ratio, nor a qualified contingent cross."""
    return ticket.strategy is not None and ticket.strategy.conforms(roots) and not qcc


def examine(
    ticket: Ticket, view: MarketView, price: int, leg_prices: list[int] | None, roots: Roots, qcc: bool
) -> Finding:
    if ticket.entered is None:
        return examine_simple(view.legs[0], price)
    return examine_multi_leg(ticket.entered, view, price, leg_prices, has_spread_priority(ticket, roots, qcc))


def examine_cross(market: Market, ticket: Ticket, view: MarketView, terms: CrossTerms) -> Finding:
    price, settings = ticket.turned(to_cents(terms.price)), market.settings
    if terms.split is None:
        return examine(ticket, view, price, read_leg_prices(ticket, terms), settings.roots, terms.qcc)
    better = split_price.better_price(ticket, price, terms, settings.increments)
    return split_price.examine_both(view.legs[0], ticket, price, better, terms)


def try_cross(
    reader: MarketReader, deal: Deal, terms: CrossTerms, finding: Finding, clear_book: bool
) -> Attempt:
    if terms.split is None:
        outcome = _work_out(reader, deal, finding, clear_book and not tested_once(terms))
        return Attempt(outcome.finding, [(deal, outcome)])
    better = split_price.better_price(deal.ticket, deal.price, terms, reader.market.settings.increments)
    first = split_price.better_part(deal, better, terms.split)
    shared = first.share(first.quantity, reader.market.rotation)
    rest = split_price.other_part(deal, terms.split, shared)
    then = rest.share(rest.quantity, shared.rotation)
    unmet = aon_ticket_unmet(deal, deal.quantity, then._replace(short=shared.short + then.short))
    if unmet and not finding.reason:
        finding = finding._replace(reason="aon_not_met", message=unmet)
    parts = ((first, shared), (rest, then))
    return Attempt(finding, [(part, Outcome(finding, sharing, part.quantity, {})) for part, sharing in parts])


def _work_out(reader: MarketReader, deal: Deal, finding: Finding, clear_book: bool) -> Outcome:
    """House rule: each side clears what is opposite, and the quantity less the larger amount is crossed."""
    rotation, plans = reader.market.rotation, {}
    if clear_book and finding.reason == "book_priority":
        finding = finding._replace(reason="", message="")
        for side in SIDES:
            plans[side] = _clear(reader, deal, side, rotation)
            rotation = plans[side].rotation
    taken = {side: deal.quantity - plans[side].left if plans else 0 for side in SIDES}
    crossed = deal.quantity - max(taken.values())
    sharing = deal.share(crossed + taken[OPPOSITE[deal.own.side]], rotation)
    if not finding.reason:
        unmet = _booked_aon_unmet(deal, plans) or aon_ticket_unmet(
            deal, crossed + taken[deal.own.side], sharing
        )
        if unmet:
            finding = finding._replace(reason="aon_not_met", message=unmet)
    return Outcome(finding, sharing, crossed, {side: plan.matches for side, plan in plans.items()})


def aon_ticket_unmet(deal: Deal, filled: int, sharing: Sharing) -> str | None:
    """PHLX Advice A-9: an all-or-none ticket trades whole or not at all."""
    if deal.ticket.aon and filled < deal.ticket.left:
        return f"The ticket is all-or-none for {deal.ticket.left}, and this fills only {filled}."
    if sharing.short:
        return f"An all-or-none contra does not fit, which leaves {sharing.short} with nobody to take them."
    return None


def _booked_aon_unmet(deal: Deal, plans: dict[Side, Plan]) -> str | None:
    for plan in plans.values():
        if unfilled := aon_not_filled(plan):
            share, price, needed = unfilled
            return (
                f"An all-or-none order for {share.order.left} at {to_text(deal.ticket.turned(price))} "
                f"must be filled whole. That takes a cross of {needed}, not {deal.quantity}."
            )
    return None


def _clear(reader: MarketReader, deal: Deal, side: Side, rotation: Rotation) -> Plan:
    market, strategy = reader.market, deal.ticket.strategy
    if strategy is None:
        series = market.series[deal.ticket.symbol]
        return clear_series(series, side, deal.quantity, deal.price, rotation, market.settings.specialist)
    opposite = reader.complex_levels(strategy, OPPOSITE[side])
    return clear_complex_book(opposite, side, deal.quantity, deal.price, rotation)


def _check_qcc_size(ticket: Ticket, quantity: int, roots: Roots) -> None:
    """A published rule: a qualified contingent cross is for 1,000 or more, or 10,000 minis.

    House rule: in each option leg.
    """
    legs = ticket.strategy.options if ticket.strategy else [StrategyLeg(ticket.symbol, 1)]
    for symbol, ratio in sorted(legs, key=lambda leg: abs(leg.ratio)):
        least = QCC_LEAST_CONTRACTS * max(SHARES_PER_CONTRACT // spec_of(symbol, roots).multiplier, 1)
        if (contracts := quantity * abs(ratio)) < least:
            raise Refusal(
                "qcc_too_small",
                f"A qualified contingent cross needs {least:,} contracts or more, not {contracts}.",
            )
