"""The simulated public: small orders of its own, and the other side of reasonable resting orders."""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

from auctions.pixl import WAITS_FOR_PIXL
from book.orders import OPPOSITE, SIDES, Side
from book.prices import one_increment_worse, to_cents, to_text
from book.symbols import parse_symbol
from fbms.engine.commands import Cancel, NewOrder
from fbms.engine.depth import Depth
from fbms.engine.events import OrderState
from fbms.engine.fields import MAX_QUANTITY, Leg
from fbms.practice import cast
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.stage import Stage, new_id

_ORDERS_PER_SECOND = 0.3
_SIZES = (1, 1, 2, 2, 3, 5, 5, 8, 10, 10, 15, 20)
_ORDER_LIFE_SECONDS = (20, 60)
_STOP_LIFE_SECONDS = (120, 300)
# How long a resting order waits: at the middle of the market or better, and at the makers' own price.
_PATIENCE_SECONDS = (8, 40)
_MOST_TAKEN = 250
_STRIKES_SEARCHED = 300


class _Target(NamedTuple):
    """Resting interest at or inside the makers' prices."""

    side: Side
    price: str


def public_terms(chance: Random) -> dict[str, Any]:
    """Whose a new order is."""
    whose = {"clearing": cast.CUSTOMERS_FIRM.clearing, "account": f"SIM{chance.randrange(10_000):04d}"}
    return {"id": new_id(), "origin": "customer", "open_close": "open", **whose}


class Customers:
    def __init__(self, market: Market, quoting: Quoting, stage: Stage) -> None:
        self._market, self._quoting, self._stage = market, quoting, stage
        self._cancel_at: dict[str, float] = {}
        self._take_at: dict[str, dict[_Target, float]] = {}

    def see(self, message: Message) -> None:
        now = self._stage.clock.time()
        if message.is_snapshot:
            self._cancel_at.clear()
        for order in message.each(OrderState):
            if order.left and order.waits_for != WAITS_FOR_PIXL:
                life = _STOP_LIFE_SECONDS if order.waits_for else _ORDER_LIFE_SECONDS
                self._cancel_at.setdefault(order.id, now + self._stage.chance.uniform(*life))
            else:
                self._cancel_at.pop(order.id, None)
        for book in message.books:
            known = self._take_at.pop(book.symbol, {})
            if targets := {target: known.get(target, now + wait) for target, _, wait in self._targets(book)}:
                self._take_at[book.symbol] = targets
                if not (known or book.legs):
                    self._quoting.refresh_soon(book.symbol)

    def tick(self, seconds: float) -> None:
        now = self._stage.clock.time()
        self._cancel_old(now)
        for symbol in [symbol for symbol, targets in self._take_at.items() if min(targets.values()) <= now]:
            self._take(symbol, now)
        if self._stage.happens(_ORDERS_PER_SECOND, seconds):
            symbol = self._market.pick_series(self._stage.chance)
            if self._market.is_free(symbol, now):
                self._place(symbol, now)

    def _targets(self, book: Depth) -> Iterator[tuple[_Target, int, float]]:
        """Each with its size, and the seconds that it should wait."""
        if book.state != "open":
            return
        spread = self._market.spread(book.legs or [Leg(book.symbol, 1)])
        soonest, latest = _PATIENCE_SECONDS
        for side, levels in zip(SIDES, (book.bids, book.asks), strict=True):
            for level in levels[:1]:
                lean = spread.lean(side, to_cents(level.price))
                # At the makers' own price, only a customer is sure to trade before them.
                shown = level.size if lean > 0 or book.legs else level.customer
                if lean >= 0 and (size := min(shown, _MOST_TAKEN) + level.aon):
                    wait = max(latest - 2 * lean * (latest - soonest), soonest)
                    yield _Target(side, level.price), min(size, MAX_QUANTITY), wait

    def _take(self, symbol: str, now: float) -> None:
        due, book = self._take_at.pop(symbol), self._market.books.get(symbol)
        if book is None:
            return
        legs = book.legs or [Leg(symbol, 1)]
        held = any(self._market.is_held(leg.symbol, now) for leg in legs)
        for target, size, wait in self._targets(book):
            if due.get(target, now) <= now:
                due[target] = now + wait
                if not held:
                    self._order(
                        legs, OPPOSITE[target.side], size, target.price, tif="ioc", do_not_auction=True
                    )
            self._take_at.setdefault(symbol, {})[target] = due[target]

    def _cancel_old(self, now: float) -> None:
        old = [order for order, at in self._cancel_at.items() if at <= now]
        self._cancel_at.update(dict.fromkeys(old, now + _ORDER_LIFE_SECONDS[0]))
        self._stage.send(
            cast.CUSTOMERS, [Cancel(underlying=self._market.underlying, id=order) for order in old]
        )

    def _place(self, symbol: str, now: float) -> None:
        """Resting orders join the makers or stand behind them, which leaves the middle to the crowd."""
        market, chance = self._market, self._stage.chance
        side, size, kind = chance.choice(SIDES), chance.choice(_SIZES), chance.random()
        mark, legs = market.shown(symbol), [Leg(symbol, 1)]
        own, other, sign = (mark.bid, mark.ask, 1) if side == "buy" else (mark.ask, mark.bid, -1)
        if not (own and other):
            return
        behind = to_text(one_increment_worse(own, sign, market.increments) or own)
        if kind < 0.55:
            self._order(legs, side, size, to_text(other))
        elif kind < 0.8:
            self._order(legs, side, size, chance.choice([to_text(own), behind]))
        elif kind < 0.88:
            self._order(legs, side, 5 * size, behind, aon=True)
        elif (wing := self._next_strike(symbol)) and market.is_free(wing, now):
            legs.append(Leg(wing, -1))
            spread = market.spread(legs)
            self._order(legs, side, size, to_text((spread.bid + spread.ask) // 2))

    def _next_strike(self, symbol: str) -> str | None:
        """The nearest that is further out of the money, for a vertical spread."""
        contract = parse_symbol(symbol)
        sign = 1 if contract.right == "C" else -1
        kin = (parse_symbol(other) for other in self._market.symbols[:_STRIKES_SEARCHED])
        further = [
            other
            for other in kin
            if other[:3] == contract[:3] and sign * (other.strike_mills - contract.strike_mills) > 0
        ]
        return min(further, key=lambda other: sign * other.strike_mills).symbol if further else None

    def _order(self, legs: list[Leg], side: Side, quantity: int, price: str, **terms: Any) -> None:
        order = NewOrder(
            side=side,
            quantity=quantity,
            price=price,
            symbol=None if legs[1:] else legs[0].symbol,
            legs=legs if legs[1:] else None,
            **public_terms(self._stage.chance),
            **terms,
        )
        self._stage.send(cast.CUSTOMERS, [order])
