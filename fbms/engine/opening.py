"""Opening and reopening a series."""

from auctions.opening import (
    away_is_crossed,
    book_is_crossed,
    may_uncross,
    opening_shares,
    opening_trade,
    to_enter_again,
)
from book.allocation import pair_off
from book.orders import SIDES, Order
from book.prices import to_text
from book.queues import by_time
from book.refusal import Refusal
from book.routing import routes_in_an_opening
from book.series import Series
from fbms.engine import tape
from fbms.engine.simple import SimpleDesk


def open_series(simple: SimpleDesk, series: Series) -> None:
    """House rule: uncross, then enter again the market orders and those that lock or cross the away best."""
    if away_is_crossed(series):
        bid, ask = (to_text(series.away[side].best) for side in SIDES)
        raise Refusal(
            "away_crossed",
            f"{series.contract} cannot open while the away bid {bid} is above the away offer {ask}.",
        )
    series.state, series.reason = "open", ""
    simple.market.touch(series)
    if not (may_uncross(series) or series.locked_by_away):
        return
    _uncross(simple, series)
    _enter_again(simple, series, to_enter_again(series))
    if book_is_crossed(series):  # at limits that a change of increments has left with no permitted price
        bids = series.sides["buy"].reaching(series.sides["sell"].best)
        _enter_again(simple, series, sorted((order for order in bids if not order.aon), key=by_time))


def _uncross(simple: SimpleDesk, series: Series) -> None:
    market = simple.market
    trade = opening_trade(series, market.settings.increments)
    if trade is None:
        return
    shares, market.rotation = opening_shares(trade, market.rotation)
    for side in SIDES:
        tape.record_shares(market, series.symbol, side, trade.price, shares[side])
    for buy, sell, quantity in pair_off(shares["buy"], shares["sell"]):
        market.fill(series, buy.order, quantity)
        market.fill(series, sell.order, quantity)
        whys = (f"opening of {trade.volume}, {buy.why}", f"opening of {trade.volume}, {sell.why}")
        tape.print_trade(market, series, buy.order, sell.order, quantity, trade.price, whys, "opening")
    simple.risk.enforce()


def _enter_again(simple: SimpleDesk, series: Series, orders: list[Order]) -> None:
    for order in orders:
        simple.remove(order)
    for order in orders:
        if order.left:  # a quote may have been pulled meanwhile
            simple.enter(series, order, routes_in_an_opening)
            simple.risk.enforce()
