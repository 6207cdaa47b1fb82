"""Simulated brokers, who now and then start a PIXL or send a stop or directed order for the public."""

from book.orders import OPPOSITE, SIDES, SIGN, Side
from book.prices import one_increment_worse, to_text
from fbms.engine.commands import NewOrder, StartPixl
from fbms.practice import cast
from fbms.practice.simulator.customers import public_terms
from fbms.practice.simulator.market import Market, Spread
from fbms.practice.simulator.stage import Stage, new_id

_ORDERS_PER_SECOND = 0.06
_SIZES = (5, 10, 10, 20, 25, 50)
_MATCHING = 0.3  # of PIXLs, whose firm will match others down to the middle of the market
_DIRECTED_TO = (*cast.MAKERS, cast.MAKER)


class Brokers:
    def __init__(self, market: Market, stage: Stage) -> None:
        self._market, self._stage = market, stage

    def tick(self, seconds: float) -> None:
        market, stage, chance = self._market, self._stage, self._stage.chance
        if not stage.happens(_ORDERS_PER_SECOND, seconds):
            return
        symbol = market.pick_series(chance)
        if market.is_free(symbol, stage.clock.time()) and (national := market.national(symbol)):
            make = chance.choice((self._pixl, self._stop, self._directed))
            stage.send(cast.CUSTOMERS, [make(symbol, chance.choice(SIDES), national)])

    def _pixl(self, symbol: str, side: Side, national: Spread) -> StartPixl:
        """It starts at the price that the client could have had anyway."""
        chance = self._stage.chance
        return StartPixl(
            symbol=symbol,
            side=side,
            quantity=2 * chance.choice(_SIZES),
            price=to_text(national.at(side, 1)),
            match_to=to_text(national.at(side, 0.5)) if chance.random() < _MATCHING else None,
            contra_id=new_id(),
            contra_origin="firm",
            contra_open_close="open",
            contra_clearing=cast.CUSTOMERS_FIRM.clearing,
            **public_terms(chance),
        )

    def _stop(self, symbol: str, side: Side, national: Spread) -> NewOrder:
        """The next trade at the far side elects it. Its limit is one increment beyond."""
        stop = national.at(side, 1)
        limit = one_increment_worse(stop, SIGN[OPPOSITE[side]], self._market.increments) or stop
        return self._order(symbol, side, limit, stop=to_text(stop))

    def _directed(self, symbol: str, side: Side, national: Spread) -> NewOrder:
        maker = self._stage.chance.choice(_DIRECTED_TO)
        return self._order(symbol, side, national.at(side, 1), directed=maker.username)

    def _order(
        self, symbol: str, side: Side, price: int, stop: str | None = None, directed: str = ""
    ) -> NewOrder:
        chance = self._stage.chance
        return NewOrder(
            symbol=symbol,
            side=side,
            quantity=chance.choice(_SIZES),
            price=to_text(price),
            stop=stop,
            directed=directed,
            **public_terms(chance),
        )
