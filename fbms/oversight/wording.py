"""Times, prices and series as a supervisor reads them."""

from datetime import datetime

from book.symbols import is_option, parse_symbol
from fbms import clock


def moment(at: int | datetime | None) -> str:
    """2027-01-04 10:55:03.120456, Eastern."""
    if at is None:
        return ""
    local = clock.to_datetime(at) if isinstance(at, int) else at.astimezone(clock.EASTERN)
    return local.replace(tzinfo=None).isoformat(" ", "microseconds")


def time_of_day(at: int | datetime | None) -> str:
    return moment(at).partition(" ")[2]


def series_name(symbol: str | None) -> str:
    """A series, the stock, or a strategy's key, in words. What was never a symbol stays as it was sent."""
    if not symbol:
        return ""
    if "*" in symbol:
        legs = (leg.partition("*") for leg in symbol.split(","))
        return ", ".join(f"{ratio} {series_name(leg)}" for ratio, _, leg in legs)
    try:
        return str(parse_symbol(symbol)) if is_option(symbol) else f"{symbol} stock"
    except ValueError:
        return symbol


def words(code: object) -> str:
    """`market_maker` as "market maker"."""
    return str(code or "").replace("_", " ")
