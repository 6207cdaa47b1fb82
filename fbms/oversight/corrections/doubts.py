"""The market in which a trade was made, and whether a new price for it looks like a slip."""

from collections.abc import Sequence
from typing import NamedTuple

from book.prices import to_text
from fbms.oversight.audit.markets import Top, market_after, number_before
from fbms.oversight.wording import series_name
from fbms.posttrade.corrections import WholeTrade
from fbms.posttrade.error_rule import qualifies


class MarketThen(NamedTuple):
    """After the class's command `number`."""

    number: int
    tops: list[Top]


def market_then(whole: WholeTrade) -> MarketThen:
    number = number_before(whole.rows[0])
    options = (leg.symbol for leg in whole.legs if not leg.is_stock)
    return MarketThen(number, [top for symbol in options for top in market_after(symbol, number)])


def doubts_about(whole: WholeTrade, prices: Sequence[int], market: MarketThen) -> list[str]:
    """House rule: a price is far off if it is half or twice what stands, or an obvious error of its own."""
    tops, doubts = {top.symbol: top for top in market.tops}, []
    for leg, stands, new in zip(whole.legs, whole.leg_prices(), prices, strict=True):
        bid, ask = tops.get(leg.symbol, Top(leg.symbol)).national
        low, high = min(bid or stands, stands), max(ask or stands, stands)
        outside = qualifies("obvious", "sell", new, low) or qualifies("obvious", "buy", new, high)
        if outside or new >= 2 * stands or 2 * new <= stands:
            quoted = f"{to_text(bid) or 'no bid'} × {to_text(ask) or 'no offer'}"
            then = f"the market was {quoted}" if bid or ask else "no market is on record"
            doubts.append(
                f"{to_text(new)} is far off for {series_name(leg.symbol)}: "
                f"it stands at {to_text(stands)}, and {then}."
            )
    return doubts
