"""The pieces that alerts' messages share."""

from fbms import clock
from fbms.oversight.wording import series_name
from fbms.trading.models import Trade


def duration(microseconds: int) -> str:
    minutes, seconds = divmod(microseconds // clock.SECOND, 60)
    hours, minutes = divmod(minutes, 60)
    return (
        f"{hours} h {minutes} min" if hours else f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
    )


def terms(trade: Trade, quantity: int | None = None) -> str:
    """Of a complex trade, the whole."""
    name = series_name(trade.event.symbol)
    return (
        f"{quantity or trade.event.quantity:,} {f'× ({name})' if trade.leg else name} at {trade.event.price}"
    )
