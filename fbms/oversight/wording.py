"""Times, series and terms as a supervisor reads them, in pages, timelines and alerts alike."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from auctions.strategy import LegLike, is_strategy
from book.orders import TiedStock
from book.symbols import is_option, parse_symbol
from fbms.common import clock
from fbms.trading.models import Trade


def moment(at: int | datetime | None) -> str:
    """2027-01-04 10:55:03.120456, Eastern."""
    if at is None:
        return ""
    local = clock.to_datetime(at) if isinstance(at, int) else at.astimezone(clock.EASTERN)
    return local.replace(tzinfo=None).isoformat(" ", "microseconds")


def time_of_day(at: int | datetime | None) -> str:
    return moment(at).partition(" ")[2]


def to_the_second(at: int | datetime | None) -> str:
    return time_of_day(at).partition(".")[0]


def duration(microseconds: int) -> str:
    minutes, seconds = divmod(microseconds // clock.SECOND, 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def dollars(cents: int) -> str:
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100:,}.{abs(cents) % 100:02d}"


def series_name(symbol: str | None) -> str:
    """A series, the stock, or a strategy's key, in words. What was never a symbol stays as it was sent."""
    if not symbol:
        return ""
    if is_strategy(symbol):
        legs = (leg.partition("*") for leg in symbol.split(","))
        return ", ".join(f"{ratio} {series_name(leg)}" for ratio, _, leg in legs)
    try:
        return str(parse_symbol(symbol)) if is_option(symbol) else f"{symbol} stock"
    except ValueError:
        return symbol


def instrument(symbol: str | None, legs: Iterable[LegLike] | None = None) -> str:
    """By its legs if they are given, since a ticket's side and price refer to its legs as entered."""
    return ", ".join(map(_leg, legs or ())) or series_name(symbol)


def _leg(leg: LegLike) -> str:
    position = getattr(leg, "open_close", None)
    return f"{leg.ratio:+d} {series_name(leg.symbol)}{f' to {position}' if position else ''}"


def positions(default: str | None, by_leg: Mapping[str, str] | None) -> str:
    """Such as "to open, XYZ 15 Jan 27 30 C to close"."""
    own = (f"{series_name(symbol)} to {each}" for symbol, each in (by_leg or {}).items() if each != default)
    return ", ".join(filter(None, (default and f"to {default}", *own)))


def tied_stock(stock: TiedStock | None) -> str:
    return f"{stock.side} {stock.shares:,} shares at {stock.price}" if stock else ""


def terms(quantity: int, what: str, price: str | None) -> str:
    """`what` is an instrument in words."""
    named = f"of [{what}]" if what.startswith(("+", "-")) else what
    return f"{quantity:,} {named} at {price or 'the market'}"


def terms_traded(trade: Trade, quantity: int | None = None) -> str:
    """Of a complex trade, the whole."""
    return terms(quantity or trade.event.quantity, series_name(trade.event.symbol), trade.event.price)


def words(code: object) -> str:
    """`market_maker` as "market maker"."""
    return str(code or "").replace("_", " ")
