"""Many classes at once, in a pit's crowd."""

import datetime
from itertools import islice, product

from book.symbols import Contract
from fbms.engine.commands import Configure, List, Open
from fbms.listings.models import OptionClass
from fbms.trading import gateway
from tests.support.pit import Pit

_EXPIRIES = [datetime.date(2099, 1, 2) + datetime.timedelta(weeks=week) for week in range(50)]
_SERIES_AT_ONCE = 20_000


def list_classes(pit: Pit, letter: str, count: int, series: int, opened: bool = True) -> dict[str, list[str]]:
    """Gives each one's symbols."""
    terms = [*islice(product(_EXPIRIES, range(5_000, 255_000, 5_000), "CP"), series)]
    symbols = {
        name: [Contract(name, expiry, right, strike).symbol for expiry, strike, right in terms]
        for name in (f"{letter}{number}" for number in range(count))
    }
    OptionClass.objects.bulk_create(
        OptionClass(underlying=name, crowd=pit.crowd, follows_calendar=False) for name in symbols
    )
    names, step = [*symbols], max(min(_SERIES_AT_ONCE // series, 200), 1)
    for start in range(0, count, step):
        for make in (
            lambda name: Configure(underlying=name, increments="penny"),
            lambda name: List(underlying=name, symbols=symbols[name]),
            *([lambda name: Open(underlying=name)] if opened else []),
        ):
            gateway.send(*map(make, names[start : start + step]), patience_seconds=60)
    return symbols
