"""Tests a verbal trade by the floor's own rules, against the books as they were recorded at some time."""

from collections.abc import Sequence

from auctions.findings import examine_multi_leg, examine_simple
from auctions.strategy import stored_form
from auctions.views import BySide, Interest, LegView, MarketView, no_interest, view_stock
from book.orders import SIDES, SIGN
from book.prices import to_cents
from book.symbols import is_option
from fbms.common import clock
from fbms.engine.codec import decode_command
from fbms.engine.commands import Stock
from fbms.engine.depth import Depth, DepthLevel
from fbms.engine.floor.events import TicketState
from fbms.oversight.audit.markets import number_at
from fbms.oversight.wording import series_name
from fbms.trading import reading
from fbms.trading.models import JournalEntry, Ticket, Trade

_STOCK_QUOTE_LASTS = 24 * 3600 * clock.SECOND
_STOPPED = {"pre_open": "had not opened", "open": "", "halted": "was halted", "closed": "was closed"}


def fault_at(at: int, ticket: TicketState, trades: Sequence[Trade]) -> str:
    """What would have stopped the trades of one report at that time. Empty if nothing."""
    trade = trades[0]
    at = min(at, trade.at - 1)  # a paper's clock may run fast
    entered = stored_form(ticket.legs) if ticket.legs else None
    symbols = [leg.symbol for leg in entered.strategy.legs] if entered else [ticket.symbol]
    view = _view_at(trade.underlying, at, symbols, ticket.symbol if entered else None)
    if not _any_aon(trades):
        view = view.without_aons()
    price = to_cents(trade.event.price)
    if entered is None:
        return examine_simple(view.legs[0], price).message
    leg_prices = [to_cents(leg.price) for leg in trade.event.legs]
    conforms = entered.strategy.conforms(reading.roots_of(trade.underlying))
    return examine_multi_leg(entered, view, price, leg_prices, conforms).message


def _any_aon(trades: Sequence[Trade]) -> bool:
    """PHLX Advice A-9: in the crowd, an all-or-none order has standing only against another."""
    keys = {key for trade in trades for key in (trade.buy_key, trade.sell_key)}
    return any(ticket.event.aon for ticket in Ticket.objects.filter(key__in=keys))


def _view_at(underlying: str, at: int, symbols: list[str], strategy: str | None) -> MarketView:
    number = number_at(underlying, at)
    options = filter(is_option, symbols)
    depths = {depth.symbol: depth for depth in reading.depths_of([*options, strategy or ""], number)}
    legs = []
    for symbol in symbols:
        if symbol == underlying:
            legs.append(_stock_view(underlying, at))
        else:
            unlisted = Depth(symbol=symbol, state="pre_open", bids=[], asks=[])
            legs.append(_series_view(depths.get(symbol, unlisted), as_a_leg=bool(strategy)))
    return MarketView(legs, _book(depths[strategy]) if strategy in depths else no_interest())


def _stock_view(underlying: str, at: int) -> LegView:
    recent = JournalEntry.objects.filter(underlying=underlying, at__range=(at - _STOCK_QUOTE_LASTS, at))
    quoted = recent.filter(kind="stock", refused="").order_by("at", "number").last()
    quote = decode_command(quoted.command) if quoted else Stock()
    assert isinstance(quote, Stock)
    return view_stock(underlying, to_cents(quote.bid) or None, to_cents(quote.ask) or None)


def _series_view(depth: Depth, as_a_leg: bool) -> LegView:
    stopped = _STOPPED[depth.state] or ("was marked non-firm" if as_a_leg and depth.non_firm else "")
    best_first = sorted(depth.away, key=lambda quote: -SIGN[quote.side] * to_cents(quote.price))
    away = {
        side: [
            Interest(to_cents(each.price), each.size, market=each.name)
            for each in best_first
            if each.side == side
        ]
        for side in SIDES
    }
    return LegView(depth.symbol, series_name(depth.symbol), stopped, _book(depth), away)


def _book(depth: Depth) -> BySide:
    return {"buy": _interest(depth.bids), "sell": _interest(depth.asks)}


def _interest(levels: list[DepthLevel]) -> list[Interest]:
    queue = []
    for level in levels:
        price = to_cents(level.price)
        queue += [
            Interest(price, level.customer, first=True),
            Interest(price, level.aon, first=True, aon=True),
            Interest(price, level.size - level.customer),
        ]
    return [interest for interest in queue if interest.size]
