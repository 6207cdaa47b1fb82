"""The simulated makers answer represented tickets and auctions."""

from functools import partial
from math import ceil, floor

from book.orders import OPPOSITE, SIDES, Side
from book.prices import Increments, round_down, round_up, to_cents, to_text
from fbms.engine.commands import Sweep
from fbms.engine.events import AuctionStarted
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import Respond
from fbms.engine.floor.events import Announced
from fbms.practice import cast
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market, Spread
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.stage import Stage, new_id

# As shares of the way across the market: what makers accept, and what they ask for otherwise.
_FAIR_LEAN = 0.3
_ASKED_LEAN = 0.6
# Of the order's size, maker by maker. The specialist alone can fill it.
_APPETITES = (1, 0.5, 0.3)
_COOP_SIZE = 100
_THINKING_SECONDS = (0.5, 1.8)
_HOLD_SECONDS = 120


def answer_price(spread: Spread, side: Side, limit: int | None, increments: Increments) -> int:
    """The makers' price for an order on `side`: its limit if that is fair, but never outside their market."""
    reach = (spread.ask - spread.bid) * _ASKED_LEAN
    if limit is not None and spread.lean(side, limit) >= _FAIR_LEAN:
        return min(limit, spread.ask) if side == "buy" else max(limit, spread.bid)
    if side == "buy":
        return round_up(ceil(spread.bid + reach), increments)
    return round_down(floor(spread.ask - reach), increments)


class Crowd:
    def __init__(self, market: Market, quoting: Quoting, stage: Stage) -> None:
        self._market, self._quoting, self._stage = market, quoting, stage
        self._tickets: dict[str, Announced] = {}

    def hear(self, message: Message) -> None:
        for auction in message.each(AuctionStarted):
            self._answer_auction(auction)
        if message.is_snapshot:
            self._tickets.clear()
        for ticket in message.each(Announced):
            if ticket.status == "open":
                self._hear_ticket(ticket)
            elif self._tickets.pop(ticket.key, None):
                self._release(ticket)

    def _hear_ticket(self, ticket: Announced) -> None:
        """Its legs stand still meanwhile, so that the price agreed is still good when it is crossed."""
        self._tickets[ticket.key] = ticket
        for leg in _legs(ticket):
            self._market.held_until[leg.symbol] = self._stage.clock.time() + _HOLD_SECONDS
        for maker, appetite in zip(cast.MAKERS, _APPETITES, strict=True):
            self._stage.after(_THINKING_SECONDS, partial(self._respond, ticket, maker, appetite))

    def _release(self, ticket: Announced) -> None:
        still_worked = {leg.symbol for other in self._tickets.values() for leg in _legs(other)}
        for symbol in {leg.symbol for leg in _legs(ticket)} - still_worked:
            self._market.held_until.pop(symbol, None)

    def _respond(self, ticket: Announced, maker: cast.Part, appetite: float) -> None:
        if self._tickets.get(ticket.key) is not ticket or not ticket.left:
            return
        market = self._market
        increments = "all_penny" if ticket.legs else market.increments
        price = answer_price(market.spread(_legs(ticket)), ticket.side, to_cents(ticket.price), increments)
        if ticket.legs or price > 0:
            response = Respond(
                underlying=market.underlying,
                ticket=ticket.key,
                member=maker.username,
                quantity=ceil(ticket.left * appetite),
                price=to_text(price),
            )
            self._stage.send(maker, [response])

    def _answer_auction(self, auction: AuctionStarted) -> None:
        if auction.kind == "coop":
            # It follows a halt, which took the legs' quotes.
            self._quoting.quote(leg.symbol for leg in auction.legs)
        spread = self._market.spread(auction.legs)
        for maker, appetite in zip(cast.MAKERS, _APPETITES, strict=True):
            sweeps = [
                Sweep(
                    id=new_id(),
                    member=maker.username,
                    legs=auction.legs,
                    side=OPPOSITE[side],
                    quantity=ceil((auction.quantity or _COOP_SIZE) * appetite),
                    price=to_text(answer_price(spread, side, to_cents(auction.price), "all_penny")),
                )
                for side in ([auction.side] if auction.side else SIDES)
            ]
            self._stage.send(maker, sweeps)


def _legs(ticket: Announced) -> list[Leg]:
    return ticket.legs or [Leg(ticket.symbol, 1)]
