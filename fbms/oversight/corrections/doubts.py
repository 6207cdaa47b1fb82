"""The market in which a trade was made, and whether a new price for it looks like a slip."""

from collections.abc import Sequence
from typing import NamedTuple

from book.prices import to_cents, to_text
from fbms.oversight.audit.markets import Top, market_after, number_at
from fbms.oversight.wording import series_name
from fbms.posttrade.corrections import WholeTrade
from fbms.trading.models import Cross

# PHLX Rule 1092's amounts for an obvious error, as recalled: up to each price, and then above them all.
_OBVIOUS_CENTS = ((199, 25), (500, 40), (1_000, 50), (2_000, 80), (5_000, 100), (10_000, 150))
_OBVIOUS_ABOVE_CENTS = 200


class MarketThen(NamedTuple):
    """After the class's command `number`."""

    number: int
    tops: list[Top]


def market_then(whole: WholeTrade) -> MarketThen:
    """Just before the trade, or at the time written on a verbal one."""
    trade = whole.rows[0]
    report = Cross.objects.filter(key=trade.cross, underlying=trade.underlying).first()
    written_at = report.event.written_at if report else None
    number = (
        min(number_at(trade.underlying, written_at), trade.number - 1) if written_at else trade.number - 1
    )
    options = (leg.symbol for leg in whole.legs if not leg.is_stock)
    return MarketThen(number, [top for symbol in options for top in market_after(symbol, number)])


def doubts_about(whole: WholeTrade, prices: Sequence[int], market: MarketThen) -> list[str]:
    """House rule: a price is far off if it is half or twice what stands, or an obvious error of its own."""
    tops, doubts = {top.symbol: top for top in market.tops}, []
    for leg, stands, new in zip(whole.legs, whole.leg_prices(), prices, strict=True):
        bid, ask = _national(tops.get(leg.symbol, Top(leg.symbol)))
        low, high = min(bid or stands, stands), max(ask or stands, stands)
        outside = new <= low - _obvious(low) or new >= high + _obvious(high)
        if outside or new >= 2 * stands or 2 * new <= stands:
            quoted = f"{to_text(bid) or 'no bid'} × {to_text(ask) or 'no offer'}"
            then = f"the market was {quoted}" if bid or ask else "no market is on record"
            doubts.append(
                f"{to_text(new)} is far off for {series_name(leg.symbol)}: "
                f"it stands at {to_text(stands)}, and {then}."
            )
    return doubts


def _national(top: Top) -> tuple[int | None, int | None]:
    bids = [to_cents(each) for each in (top.bid and top.bid.price, top.away_bid) if each]
    asks = [to_cents(each) for each in (top.ask and top.ask.price, top.away_ask) if each]
    return max(bids, default=None), min(asks, default=None)


def _obvious(price: int) -> int:
    return next((amount for most, amount in _OBVIOUS_CENTS if price <= most), _OBVIOUS_ABOVE_CENTS)
