"""Times, prices and series as a supervisor reads them."""

from datetime import datetime

from book.symbols import is_option, parse_symbol
from fbms import clock
from fbms.engine.events import OrderState
from fbms.engine.floor.events import TicketState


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


def instrument(state: OrderState | TicketState) -> str:
    """With the legs that its side and price refer to: a ticket's are as entered."""
    return ", ".join(f"{leg.ratio:+d} {series_name(leg.symbol)}" for leg in state.legs or ()) or series_name(
        state.symbol
    )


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
