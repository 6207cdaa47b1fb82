"""The simulated makers answer represented tickets and auctions."""

from functools import partial
from math import ceil

from book.orders import OPPOSITE, SIDES, SIGN, Side
from book.prices import Increments, one_increment_worse, round_down, round_up, to_cents, to_text
from fbms.engine.commands import PixlResponse, Sweep
from fbms.engine.events import AuctionStarted
from fbms.engine.fields import Leg
from fbms.engine.floor.cabinet import CABINET_PRICE
from fbms.engine.floor.commands import Respond
from fbms.engine.floor.events import Announced
from fbms.engine.floor.split_price import PRIORITY_FROM_CONTRACTS
from fbms.practice import cast
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market, Spread
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.stage import Stage, new_id

# As shares of the way across the market: what makers accept, and what they ask for otherwise.
FAIR_LEAN = 0.3
_ASKED_LEAN = 0.6
# Of the order's size, maker by maker. The specialist alone can fill it.
_APPETITES = (1, 0.5, 0.3)
_SPLITS_PRICES = cast.MAKERS[1]  # its appetite is half
_IMPROVES_A_PIXL = 0.25  # each maker
_COOP_SIZE = 100
_THINKING_SECONDS = (0.5, 1.8)
_HOLD_SECONDS = 120


def answer_price(spread: Spread, side: Side, limit: int | None, increments: Increments) -> int:
    """The makers' price for an order on `side`: its limit if that is fair, but never outside their market."""
    if limit is not None and spread.lean(side, limit) >= FAIR_LEAN:
        return min(limit, spread.ask) if side == "buy" else max(limit, spread.bid)
    return (round_up if side == "buy" else round_down)(spread.at(side, _ASKED_LEAN), increments)


class Crowd:
    def __init__(self, market: Market, quoting: Quoting, stage: Stage) -> None:
        self._market, self._quoting, self._stage = market, quoting, stage
        self._tickets: dict[str, Announced] = {}

    def hear(self, message: Message) -> None:
        for auction in message.each(AuctionStarted):
            (self._answer_pixl if auction.kind == "pixl" else self._answer_auction)(auction)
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
        if (price := self._price_for(ticket, maker)) is not None:
            response = Respond(
                underlying=self._market.underlying,
                ticket=ticket.key,
                member=maker.username,
                quantity=ceil(ticket.left * appetite),
                price=to_text(price),
            )
            self._stage.send(maker, [response])

    def _price_for(self, ticket: Announced, maker: cast.Part) -> int | None:
        market, side, limit = self._market, ticket.side, to_cents(ticket.price)
        spread = market.spread(_legs(ticket))
        if ticket.legs:
            return answer_price(spread, side, limit, "all_penny")
        if ticket.cabinet:
            return None if spread.bid else CABINET_PRICE
        price = answer_price(spread, side, limit, market.increments)
        if maker is _SPLITS_PRICES and ticket.left >= PRIORITY_FROM_CONTRACTS:
            better = one_increment_worse(price, SIGN[side], market.increments)
            if better and spread.lean(side, better) >= 0:
                return better
        return price if price > 0 else None

    def _answer_pixl(self, auction: AuctionStarted) -> None:
        """At the start price if that is fair, and sometimes at a better one that still is."""
        if not (auction.side and auction.quantity and auction.price):
            return
        side, chance, start = auction.side, self._stage.chance, to_cents(auction.price)
        fair = max(self._market.spread([Leg(auction.symbol, 1)]).at(side, FAIR_LEAN), 1)
        room = SIGN[side] * (start - fair)
        for maker, appetite in zip(cast.MAKERS, _APPETITES, strict=True) if room >= 0 else ():
            gain = chance.randint(1, ceil(room / 2)) if room and chance.random() < _IMPROVES_A_PIXL else 0
            response = PixlResponse(
                id=new_id(),
                member=maker.username,
                symbol=auction.symbol,
                side=OPPOSITE[side],
                quantity=ceil(auction.quantity * appetite),
                price=to_text(start - SIGN[side] * gain),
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
