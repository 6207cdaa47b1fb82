"""What the obvious error rule gives for each side's complaint about a trade."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time
from typing import NamedTuple

from auctions.strategy import is_strategy, stored_form
from book.orders import OPPOSITE, SIDES, SIGN, Side
from book.prices import to_cents
from book.symbols import is_option
from fbms.common import clock
from fbms.engine.codec import decode_events
from fbms.engine.floor.events import EnteredState
from fbms.listings.calendar import BusinessDays
from fbms.oversight.audit.markets import Top, number_before, top_of
from fbms.posttrade import error_rule as rule
from fbms.posttrade.corrections import WholeTrade
from fbms.posttrade.error_rule import Kind, Remedy
from fbms.trading import reading
from fbms.trading.models import JournalEntry, Trade

_CATASTROPHIC_UNTIL = time(8, 30)

National = tuple[int | None, int | None]


class Ruling(NamedTuple):
    """`remedy` is None unless the trade is `amount` or more beyond the theoretical price."""

    kind: Kind
    amount: int
    remedy: Remedy | None
    raise_by: int


class Complaint(NamedTuple):
    """One side's, about one series. `source` is the `theoretical` price's, or why there is none."""

    name: str
    trade: Trade
    side: Side
    price: int
    theoretical: int | None
    source: str
    may_be_set: bool
    rulings: list[Ruling]

    @property
    def beyond(self) -> int:
        return SIGN[self.side] * (self.price - (self.theoretical or 0))

    @property
    def qualifies(self) -> list[Ruling]:
        return [ruling for ruling in self.rulings if ruling.remedy]


def national_before(trade: Trade, top: Top) -> National:
    """`top` is from before the trade's command. That may have moved the market, and so set the trade off."""
    if found := trade.event.found:
        bid, ask = found[trade.symbol]
        return to_cents(bid), to_cents(ask)
    return top.national


def theoretical_price(national: National, side: Side, venue: str) -> tuple[int | None, str]:
    """For a buyer the national offer just before the trade, and for a seller the bid; and its source."""
    bid, ask = national
    price, quote = (ask, "offer") if side == "buy" else (bid, "bid")
    if venue == "opening":
        return None, "it traded in an opening"
    if bid and ask and bid > ask:
        return None, "the market was crossed"
    return price, f"the national {quote}" if price else f"there was no national {quote}"


def complaints(whole: WholeTrade, reference: str, given: Mapping[str, int] | None = None) -> list[Complaint]:
    """`given` has the theoretical prices that a supervisor has set, by the complaints' names.

    House rules: a complex trade is reviewed leg by leg, and a trade on another exchange is that exchange's.
    """
    before = reading.depths_of([leg.symbol for leg in whole.legs], number_before(whole.rows[0]))
    tops = {depth.symbol: top_of(depth) for depth in before}
    found = []
    for trade in whole.rows:
        if trade.reference == reference and is_option(trade.symbol) and not trade.market:
            national = national_before(trade, tops.get(trade.symbol, Top(trade.symbol)))
            for side in SIDES:
                name = f"{side}{trade.leg or ''}"
                price, source = theoretical_price(national, side, trade.venue)
                theoretical = price or (given or {}).get(name)
                rulings = [*_rulings(whole, trade, side, theoretical)] if theoretical else []
                found.append(
                    Complaint(
                        name, trade, side, whole.price_of(trade), theoretical, source, not price, rulings
                    )
                )
    return found


def leg_prices_with(whole: WholeTrade, trade: Trade, price: int) -> list[int]:
    legs = zip(whole.legs, whole.leg_prices(), strict=True)
    return [price if leg.symbol == trade.symbol else stands for leg, stands in legs]


def _rulings(whole: WholeTrade, trade: Trade, side: Side, theoretical: int) -> Iterator[Ruling]:
    standing, price = whole.standing[trade.reference], whole.price_of(trade)
    customers = [each for each in SIDES if standing.party_of(trade, each).origin == "customer"]
    minutes = rule.CUSTOMER_MINUTES if side in customers else rule.OTHERS_MINUTES
    obvious = rule.for_an_obvious_error(side, price, theoretical, whole.quantity_of(trade), bool(customers))
    grave = rule.for_a_catastrophic_error(side, price, theoretical)
    if (
        grave.price
        and OPPOSITE[side] in customers
        and _passes_limit(whole, trade, OPPOSITE[side], grave.price)
    ):
        grave = Remedy("the adjustment would pass a customer's limit", bust=True)
    next_day = BusinessDays().after(clock.to_datetime(trade.at).date())
    morning = clock.to_microseconds(datetime.combine(next_day, _CATASTROPHIC_UNTIL, clock.EASTERN))
    ends = (trade.at + minutes * 60 * clock.SECOND, morning)
    for kind, remedy, raise_by in zip(rule.KINDS, (obvious, grave), ends, strict=True):
        qualifies = rule.qualifies(kind, side, price, theoretical)
        yield Ruling(kind, rule.amount(kind, theoretical), remedy if qualifies else None, raise_by)


def _passes_limit(whole: WholeTrade, trade: Trade, side: Side, price: int) -> bool:
    """By the limit as it was when it traded. A crowd member has none."""
    key = whole.standing[trade.reference].key_of(trade, side)
    entries = JournalEntry.objects.filter(underlying=trade.underlying, number=trade.number)
    for state in (event for entry in entries for event in decode_events(entry.events)):
        if isinstance(state, EnteredState) and state.id == key and state.price:
            own, limit = state.side, to_cents(state.price)
            if is_strategy(state.symbol):
                entered = stored_form(state.legs or [])
                own, limit = entered.side(own), entered.net(limit)
                price = whole.net_of(leg_prices_with(whole, trade, price))
            return SIGN[own] * (price - limit) > 0
    return False
