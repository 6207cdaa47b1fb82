"""Makes the trades of a floor deal that has passed its tests."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from auctions.findings import floor_market
from auctions.strategy import Strategy
from book.matching import Match
from book.orders import OPPOSITE, Order
from fbms.engine import tape
from fbms.engine.events import Venue
from fbms.engine.floor.cabinet import CABINET_PRICE
from fbms.engine.floor.cross_checks import Outcome
from fbms.engine.floor.deal import Deal
from fbms.engine.floor.tickets import Tickets


class Fill(NamedTuple):
    """What one side of the deal trades with one order: a booked one, or the ticket."""

    order: Order
    quantity: int
    price: int
    why: str


class Executor:
    def __init__(self, tickets: Tickets, deal: Deal, outcome: Outcome, venue: Venue, cross_id: str) -> None:
        self.tickets = tickets
        self.reader = tickets.reader
        self.market = tickets.market
        self.deal = deal
        self.outcome = outcome
        self.venue = venue
        self.cross_id = cross_id
        # Found before anything changes, because the search can refuse.
        strategy = deal.ticket.strategy
        nets = [deal.price, *(match.price for matches in outcome.cleared.values() for match in matches)]
        self.leg_prices = {net: self._leg_prices(strategy, net) for net in nets} if strategy else {}

    def run(self) -> None:
        """House rule: contras take their side's fills best price first, in the order listed."""
        deal, outcome = self.deal, self.outcome
        self.market.rotation = outcome.sharing.rotation
        own_matches = outcome.cleared.get(deal.own.side, [])
        contra_matches = outcome.cleared.get(OPPOSITE[deal.own.side], [])
        self._explain(own_matches + contra_matches)
        took = sum(fill.quantity for fill in _fills(own_matches))
        for fill in _fills(own_matches):
            self._trade(deal.own, f"cleared the book before the cross: {took} of {deal.quantity}", fill)
        fills = deque(_fills(contra_matches))
        why = deal.part or f"agreed in the crowd: {outcome.crossed} of {deal.quantity} crossed"
        fills.append(Fill(deal.own, outcome.crossed, deal.price, why))
        for contra, wanted, why in outcome.sharing.shares:
            while wanted:
                fill = fills.popleft()
                if fill.quantity > wanted:
                    fills.appendleft(fill._replace(quantity=fill.quantity - wanted))
                    fill = fill._replace(quantity=wanted)
                self._trade(contra, why, fill)
                wanted -= fill.quantity

    def _explain(self, matches: list[Match]) -> None:
        deal, market = self.deal, self.market
        for match in matches:
            side = match.shares[0].order.side
            if deal.ticket.strategy is None:
                tape.explain(market, market.series[deal.ticket.symbol], side, match)
            else:
                tape.record_shares(market, deal.ticket.symbol, side, match.price, match.shares)
        tape.record_shares(
            market, deal.ticket.symbol, OPPOSITE[deal.own.side], deal.price, self.outcome.sharing.shares
        )

    def _trade(self, party: Order, why: str, fill: Fill) -> None:
        market, deal, strategy = self.market, self.deal, self.deal.ticket.strategy
        for order in (party, fill.order):
            if ticket := deal.tickets.get(order):
                ticket.settled += fill.quantity
                self.tickets.note(ticket)
        booked, whys = fill.order is not deal.own, (why, fill.why)
        if strategy is None:
            series = market.series[deal.ticket.symbol]
            if booked:
                market.fill(series, fill.order, fill.quantity)
            tickets = (deal.tickets.get(order) for order in (party, fill.order))
            cabinet = fill.price == CABINET_PRICE and any(ticket and ticket.cabinet for ticket in tickets)
            tape.print_trade(
                market,
                series,
                party,
                fill.order,
                fill.quantity,
                fill.price,
                whys,
                self.venue,
                self.cross_id,
                cabinet,
            )
        else:
            if booked:
                self.reader.books.fill_complex(fill.order, fill.quantity)
            prices = self.leg_prices[fill.price]
            tape.print_complex_trade(
                market, strategy, party, fill.order, fill.quantity, prices, whys, self.venue, self.cross_id
            )
        if not booked and party not in deal.tickets:
            self.tickets.with_the_crowd.append(market.events[-1])

    def _leg_prices(self, strategy: Strategy, net: int) -> list[int]:
        """A complex order cleared at another net gets prices that respect booked AON orders, if any do."""
        prices = self.outcome.finding.leg_prices
        if net != self.deal.price:
            floor = floor_market(strategy, self.reader.legs(strategy), spread_priority=True)
            market = floor if floor.within("buy", net) == net else self.market.net_market(strategy)
            prices = market.prices(net)
        assert prices is not None
        return prices


def _fills(matches: list[Match]) -> Iterator[Fill]:
    for match in matches:
        yield from (Fill(order, got, match.price, why) for order, got, why in match.shares if got)
