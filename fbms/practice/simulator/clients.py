"""Simulated clients, whose rolls and tied orders a simulated clerk passes to the firm's brokers to work."""

from math import inf
from typing import Any

from book.orders import SIDES, Side
from book.prices import round_down, round_up, to_cents, to_text
from book.symbols import Contract, parse_symbol
from fbms.engine.commands import Cancel, Replace
from fbms.engine.fields import Leg
from fbms.engine.floor.commands import NewTicket, Tie
from fbms.engine.floor.events import TicketState
from fbms.practice import cast
from fbms.practice.simulator.crowd import FAIR_LEAN
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market
from fbms.practice.simulator.stage import Stage, new_id

_FIRST_SECONDS = (10, 40)
_BETWEEN_SECONDS = (120, 300)
_PATIENCE_SECONDS = 300
_LOOK_SECONDS = 5
_MOST_OPEN = 2
_SIZES = (100, 150, 200, 250, 300, 500)
# How far across the market a client's limit reaches, which leaves the broker something to win for it.
_LIMIT_LEAN = 0.75
_DELTAS = (0.1, 0.9)


class Clients:
    def __init__(self, market: Market, stage: Stage) -> None:
        self._market, self._stage = market, stage
        self._open: dict[str, TicketState] = {}
        self._leave_at: dict[str, float] = {}
        self._look_at = 0.0
        self._call_at = self._after(_FIRST_SECONDS)
        self._rolls_next = stage.chance.random() < 0.5

    def hear(self, message: Message) -> None:
        if message.is_snapshot:
            self._open.clear()
        for ticket in message.each(TicketState):
            if ticket.party.sender == cast.DESK.username and ticket.status not in ("done", "cancelled"):
                self._open[ticket.id] = ticket
                self._leave_at.setdefault(ticket.id, self._stage.clock.time() + _PATIENCE_SECONDS)
            elif self._open.pop(ticket.id, None):
                del self._leave_at[ticket.id]

    def tick(self) -> None:
        now = self._stage.clock.time()
        if now < self._look_at:
            return
        self._look_at = now + _LOOK_SECONDS
        for ticket in self._open.values():
            is_untouched = ticket.status == "recorded" and not ticket.working
            if is_untouched and ticket.broker in ("", cast.BROKER.username):
                self._follow_up(ticket, now)
        if now >= self._call_at and len(self._open) < _MOST_OPEN and (new := self._new_ticket()):
            self._stage.send(cast.DESK, [new])
            self._call_at, self._rolls_next = self._after(_BETWEEN_SECONDS), not self._rolls_next

    def _after(self, delays_seconds: tuple[float, float]) -> float:
        pause = self._stage.chance.uniform(*delays_seconds) / self._stage.pace if self._stage.pace else inf
        return self._stage.clock.time() + pause

    def _follow_up(self, ticket: TicketState, now: float) -> None:
        """Until a broker takes it up, its client keeps its limit within reach, and in the end gives up."""
        legs, underlying = ticket.legs or [Leg(ticket.symbol, 1)], self._market.underlying
        own_id = _client_order_id() if getattr(ticket, "client_order_id", "") else ""
        if now >= self._leave_at[ticket.id]:
            self._stage.send(cast.DESK, [Cancel(underlying=underlying, id=ticket.id, client_order_id=own_id)])
        elif ticket.price and self._market.spread(legs).lean(ticket.side, to_cents(ticket.price)) < FAIR_LEAN:
            price = to_text(self._limit(legs, ticket.side))
            change = Replace(underlying=underlying, id=ticket.id, price=price, client_order_id=own_id)
            self._stage.send(cast.DESK, [change])

    def _new_ticket(self) -> NewTicket | None:
        """None if the series that was drawn has no market, or is far from the money."""
        chance = self._stage.chance
        symbol, size = self._market.pick_series(chance), chance.choice(_SIZES)
        if not (self._is_quoted(symbol) and _DELTAS[0] <= abs(self._market.delta(symbol)) <= _DELTAS[1]):
            return None
        contract = parse_symbol(symbol)
        terms = (self._rolls_next and self._roll(contract, size)) or self._tied(contract, size)
        client = chance.choice(cast.CLIENTS)
        if client.name == cast.WIRED_CLIENT:
            terms |= {"offered": True, "client_order_id": _client_order_id()}
        else:
            terms |= {"broker": cast.BROKER.username}
        return NewTicket(
            id=f"D-{new_id()[:8].upper()}",
            client=client.name,
            origin=client.origin,
            account=chance.choice(client.accounts),
            clearing=client.give_up or cast.FIRST_FIRM.clearing,
            quantity=size,
            open_close="open",
            not_held=True,
            **terms,
        )

    def _roll(self, old: Contract, size: int) -> dict[str, Any] | None:
        """A long position, out to the next expiry that has its strike."""
        later = (old._replace(expiry=expiry) for expiry in self._market.expiries() if expiry > old.expiry)
        new = next((each for each in later if self._is_quoted(each.symbol)), None)
        if new is None:
            return None
        legs = [Leg(old.symbol, -1, "close"), Leg(new.symbol, 1, "open")]
        if (price := self._limit(legs, "buy")) <= 0:
            return None
        text = f"roll {size} {old.root.lower()} {_said(old)} to {_said(new)}, pay {to_text(price)}, not held"
        return {"side": "buy", "legs": legs, "price": to_text(price), "text": text}

    def _tied(self, contract: Contract, size: int) -> dict[str, Any]:
        market, side = self._market, self._stage.chance.choice(SIDES)
        delta, stock = round(100 * market.delta(contract.symbol)), to_text(round(market.stock))
        price = to_text(self._limit([Leg(contract.symbol, 1)], side))
        wish = f"pay {price} for {size}" if side == "buy" else f"sell {size} at {price}"
        text = f"{contract.root.lower()} {_said(contract)} vs {stock} {abs(delta)}d, {wish}, not held"
        return {
            "side": side,
            "symbol": contract.symbol,
            "price": price,
            "tie": Tie(stock, delta),
            "text": text,
        }

    def _limit(self, legs: list[Leg], side: Side) -> int:
        price = self._market.spread(legs).at(side, _LIMIT_LEAN)
        if legs[1:]:
            return price
        return (round_up if side == "buy" else round_down)(price, self._market.increments)

    def _is_quoted(self, symbol: str) -> bool:
        return self._market.is_open(symbol) and self._market.national(symbol) is not None


def _client_order_id() -> str:
    return new_id()[:6].upper()


def _said(contract: Contract) -> str:
    """Such as "jan15 30c"."""
    return f"{contract.expiry:%b}{contract.expiry.day} {contract.strike}{contract.right}".lower()
