"""Corrections of a trade's price and quantity, and busts."""

from collections.abc import Sequence

from msgspec.structs import replace

from auctions.leg_prices import LOWEST_PRICE
from auctions.strategy import Strategy, StrategyLeg
from book.orders import SIDES
from book.prices import to_text
from book.symbols import is_option
from fbms.engine.records import Correct
from fbms.members.actors import Actor
from fbms.posttrade.archive import files
from fbms.posttrade.fills import FLOOR_VENUES, premium_cents
from fbms.trading import gateway, reading
from fbms.trading.gateway import Refused
from fbms.trading.ids import firm_of
from fbms.trading.models import Amendment, ArchivedSpan, Order, Trade
from fbms.trading.standing import standing_of


class WholeTrade:
    """House rule: a complex trade is corrected with all its legs, and so is all that one command legged."""

    def __init__(self, one_row: Trade) -> None:
        self.underlying = one_row.underlying
        self.is_archived = is_archived(one_row)
        self.legged: str | None = None if self.is_archived else getattr(one_row.event, "legged", None)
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

    def quantity_of(self, row: Trade) -> int:
        return self.standing[row.reference].quantity_of(row)

    def premium_at(self, prices: Sequence[int] | None = None) -> int:
        """What the buyer of the whole pays, in cents, with these leg prices or as it stands."""
        signs = {leg.symbol: 1 if leg.ratio > 0 else -1 for leg in self.legs}
        given = dict(zip(signs, prices or (), strict=False))
        return sum(
            signs[row.symbol]
            * premium_cents(
                self.quantity_of(row) * given.get(row.symbol, self.price_of(row)),
                row.multiplier,
                not is_option(row.symbol),
            )
            for row in self.rows
        )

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
    by_symbol = check_prices(whole, price, prices)
    repricings = [
        Correct(
            underlying=whole.underlying,
            trade=row.reference,
            action="reprice",
            reason=reason,
            price=to_text(price if row.leg else by_symbol[row.symbol]),
            leg_prices=[to_text(each) for each in prices] if row.leg else None,
            quantity=whole.standing[row.reference].quantity,
        )
        for row in whole.rows
        if row.leg <= 1 and row.reference in whole.unbusted
    ]
    gateway.send(*repricings, actor=actor)


def check_prices(whole: WholeTrade, price: int, prices: Sequence[int]) -> dict[str, int]:
    """Gives them by leg."""
    if len(prices) != len(whole.legs):
        raise Refused(f"Give a price for each of the {len(whole.legs)} legs.")
    if min(prices) < LOWEST_PRICE:
        raise Refused(f"A price must be at least {to_text(LOWEST_PRICE)}.")
    if (net := whole.net_of(prices)) != price:
        raise Refused(f"The leg prices add up to {to_text(net)}, not to the net {to_text(price)}.")
    by_symbol = {leg.symbol: each for leg, each in zip(whole.legs, prices, strict=True)}
    if all(whole.price_of(row) == by_symbol[row.symbol] for row in whole.rows):
        raise Refused("The trade already stands at that price.")
    return by_symbol


def resize(whole: WholeTrade, quantity: int, reason: str, actor: Actor) -> None:
    """House rule: only a trade agreed in the crowd can grow beyond what traded, and within its tickets."""
    _check_correctable(whole, reason)
    trade = whole.rows[0]
    if whole.legged:
        raise Refused("What a complex order legged is busted whole, or stands whole.")
    standing = whole.standing[trade.reference]
    if quantity == standing.whole_quantity(trade):
        raise Refused("The trade already stands at that quantity.")
    parties = ((standing.key_of(trade, side), standing.party_of(trade, side)) for side in SIDES)
    in_the_crowd = trade.venue in FLOOR_VENUES and all(
        firm_of(key) or not each.sender for key, each in parties
    )
    if quantity > trade.event.quantity and not in_the_crowd:
        raise Refused(
            f"It was not agreed in the crowd, so it cannot be for more than {trade.event.quantity:,}."
        )
    prices = {
        "price": to_text(standing.whole_price(trade)),
        "leg_prices": [*map(to_text, whole.leg_prices())] if trade.leg else None,
    }
    resizing = Correct(trade=trade.reference, action="resize", reason=reason, quantity=quantity)
    gateway.send(replace(resizing, underlying=whole.underlying, **prices), actor=actor)


def is_archived(trade: Trade) -> bool:
    return ArchivedSpan.objects.filter(underlying=trade.underlying, through__gte=trade.number).exists()


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused("Give a reason.")


def check_still_in_the_database(trade: Trade) -> None:
    """Its orders and tickets must be, since they change with it."""
    if is_archived(trade):
        raise Refused(
            "Its day has been archived, so only a crowd member or a clearing number can be corrected."
        )
    now = reading.class_state(trade.underlying)
    if now and (now.date != trade.day or now.state in ("closed", "halted")) and files.is_being_made():
        raise Refused("Past days are being archived. Try again when that has finished.")


def _check_correctable(whole: WholeTrade, reason: str) -> None:
    check_reason(reason)
    if not whole.unbusted:
        raise Refused("This trade has been busted, which is final.")
    check_still_in_the_database(whole.rows[0])
