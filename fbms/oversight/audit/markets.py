"""The best prices, here and away, as they were recorded."""

from typing import NamedTuple

from auctions.strategy import Strategy, is_strategy
from book.prices import to_cents
from fbms.engine.depth import Depth, DepthLevel
from fbms.trading.models import Cross, JournalEntry, Trade
from fbms.trading.reading import depths_of


class Top(NamedTuple):
    """All-or-none orders are left out, as they are from the public market."""

    symbol: str
    state: str = ""
    bid: DepthLevel | None = None
    ask: DepthLevel | None = None
    away_bid: str | None = None
    away_ask: str | None = None

    @property
    def national(self) -> tuple[int | None, int | None]:
        bids = [to_cents(each) for each in (self.bid and self.bid.price, self.away_bid) if each]
        asks = [to_cents(each) for each in (self.ask and self.ask.price, self.away_ask) if each]
        return max(bids, default=None), min(asks, default=None)


def top_of(depth: Depth) -> Top:
    bid, ask = (next((level for level in levels if level.size), None) for levels in (depth.bids, depth.asks))
    away = {side: [quote.price for quote in depth.away if quote.side == side] for side in ("buy", "sell")}
    best_away = max(away["buy"], key=_cents, default=None), min(away["sell"], key=_cents, default=None)
    return Top(depth.symbol, depth.state, bid, ask, *best_away)


def number_at(underlying: str, at: int) -> int:
    """The class's last command at or before a time."""
    earlier = JournalEntry.objects.filter(underlying=underlying, at__lte=at)
    return earlier.order_by("-at", "-number").values_list("number", flat=True).first() or 0


def number_before(trade: Trade) -> int:
    """The last command before a trade, or before the time written on a verbal one."""
    report = (
        trade.venue == "verbal" and Cross.objects.filter(key=trade.cross, underlying=trade.underlying).first()
    )
    written_at = report.event.written_at if report else None
    return min(number_at(trade.underlying, written_at), trade.number - 1) if written_at else trade.number - 1


def market_after(symbol: str, number: int) -> list[Top]:
    """A series' market after its class's command `number`; or a strategy's own orders, then its legs'."""
    symbols = (
        [symbol, *(leg.symbol for leg in Strategy.from_key(symbol).options)]
        if is_strategy(symbol)
        else [symbol]
    )
    tops = map(top_of, depths_of(symbols, number))
    return [top for top in tops if not is_strategy(top.symbol) or top.bid or top.ask]


def _cents(price: str) -> int:
    return to_cents(price)
