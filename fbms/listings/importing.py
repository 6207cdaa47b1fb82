"""Lists the series of a chain file."""

from datetime import date

from fbms import clock
from fbms.listings.chains import Chain
from fbms.listings.classes import RootTaken, ensure_class, list_series
from fbms.stack.folder import StackError
from fbms.trading import reading
from fbms.trading.health import failing_parts


def import_chain(chain: Chain) -> str:
    if failing_parts():
        raise StackError("No matching worker is running, so nothing was imported. Start the floor first.")
    by_class: dict[str, list[str]] = {}
    days = {row.underlying: date.min for row in chain.rows}
    for underlying in days:
        state = reading.class_state(underlying)
        days[underlying] = (state and state.date) or clock.to_datetime(clock.now()).date()
    for row in chain.rows:
        if row.contract.expiry >= days[row.underlying]:
            by_class.setdefault(row.underlying, []).append(row.contract.symbol)
    try:
        new = sum(list_series(ensure_class(name), symbols) for name, symbols in by_class.items())
    except RootTaken as error:
        raise StackError(str(error)) from None
    return f"Listed {new:,} new series."
