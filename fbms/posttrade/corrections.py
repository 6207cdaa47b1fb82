from collections.abc import Sequence

from auctions.leg_prices import LOWEST_PRICE
from auctions.strategy import Strategy, StrategyLeg
from book.prices import to_text
from fbms.engine.records import Correct
from fbms.members.actors import Actor
from fbms.posttrade.amendments import standing_of
from fbms.trading import gateway
from fbms.trading.gateway import Refused
from fbms.trading.models import Amendment, Order, Trade


class WholeTrade:
    """House rule: a complex trade is corrected with all its legs, and so is all that one command legged."""

    def __init__(self, one_row: Trade) -> None:
        self.underlying = one_row.underlying
        self.legged: str | None = getattr(one_row.event, "legged", None)
        if self.legged:
            together = Trade.objects.filter(at=one_row.at, underlying=self.underlying, number=one_row.number)
            self.rows = [
                row
                for row in together.filter(venue="legging").order_by("pk")
                if row.event.legged == self.legged
            ]
            key = Order.objects.get(key=self.legged, underlying=self.underlying).symbol
        else:
            self.rows = [*Trade.objects.filter(reference=one_row.reference).order_by("leg")]
            key = one_row.event.symbol
        self.is_complex = bool(self.legged or one_row.leg)
        self.legs = Strategy.from_key(key).legs if self.is_complex else (StrategyLeg(key, 1),)
        self.standing = standing_of(self.rows)
        self.references = [*dict.fromkeys(row.reference for row in self.rows)]
        amendments = Amendment.objects.filter(reference__in=self.references)
        self.corrections = [*amendments.exclude(kind="split").order_by("number")]

    @property
    def unbusted(self) -> list[str]:
        return [reference for reference in self.references if self.standing[reference].status != "busted"]

    def price_of(self, row: Trade) -> int:
        return self.standing[row.reference].price_of(row)

    def leg_prices(self) -> list[int]:
        """As they stand. Of a leg that traded at several prices, the first."""
        by_symbol = {row.symbol: self.price_of(row) for row in reversed(self.rows)}
        return [by_symbol[leg.symbol] for leg in self.legs]

    def net_of(self, prices: Sequence[int]) -> int:
        return sum(leg.ratio * price for leg, price in zip(self.legs, prices, strict=True))


def find_whole(reference: str) -> WholeTrade | None:
    row = Trade.objects.filter(reference=reference).first()
    return WholeTrade(row) if row else None


def bust(whole: WholeTrade, reason: str, actor: Actor) -> None:
    """House rule: a bust is final, and puts no order back on the book."""
    _check_correctable(whole, reason)
    busts = [
        Correct(underlying=whole.underlying, trade=reference, action="bust", reason=reason)
        for reference in whole.unbusted
    ]
    gateway.send(*busts, actor=actor)


def reprice(
    whole: WholeTrade, price: int, leg_prices: Sequence[int] | None, reason: str, actor: Actor
) -> None:
    """House rule: any price in pennies. A complex trade's leg prices add up to its net `price`."""
    _check_correctable(whole, reason)
    prices = list(leg_prices or ()) if whole.is_complex else [price]
    if len(prices) != len(whole.legs):
        raise Refused(f"Give a price for each of the {len(whole.legs)} legs.")
    if min(prices) < LOWEST_PRICE:
        raise Refused(f"A price must be at least {to_text(LOWEST_PRICE)}.")
    if (net := whole.net_of(prices)) != price:
        raise Refused(f"The leg prices add up to {to_text(net)}, not to the net {to_text(price)}.")
    by_symbol = {leg.symbol: each for leg, each in zip(whole.legs, prices, strict=True)}
    if all(whole.price_of(row) == by_symbol[row.symbol] for row in whole.rows):
        raise Refused("The trade already stands at that price.")
    repricings = [
        Correct(
            underlying=whole.underlying,
            trade=row.reference,
            action="reprice",
            reason=reason,
            price=to_text(price if row.leg else by_symbol[row.symbol]),
            leg_prices=[to_text(each) for each in prices] if row.leg else None,
        )
        for row in whole.rows
        if row.leg <= 1 and row.reference in whole.unbusted
    ]
    gateway.send(*repricings, actor=actor)


def _check_correctable(whole: WholeTrade, reason: str) -> None:
    if not reason.strip():
        raise Refused("Give a reason.")
    if not whole.unbusted:
        raise Refused("This trade has been busted, which is final.")
