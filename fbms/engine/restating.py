"""A change of state for a whole class, at almost no cost for each series in which it sets nothing off."""

from collections.abc import Callable, Container, Iterable

from auctions.opening import away_is_crossed, may_uncross
from book.series import Series, SeriesState
from fbms.engine.depth import Restated
from fbms.engine.floor.desk import FloorDesk
from fbms.engine.market import Watch


class Restater:
    def __init__(self, floor: FloorDesk, unpublished: Watch, legs: Container[str]) -> None:
        self._market, self._crosses = floor.market, floor.crosses
        self._unpublished, self._legs = unpublished, legs
        self.latest: Restated | None = None  # until the books are taken

    def move(
        self,
        chosen: Iterable[Series],
        state: SeriesState,
        reason: str,
        in_full: Callable[[Series], None],
        together: bool,
    ) -> None:
        """`in_full` changes one series' state the long way. Unless `together`, every series takes it."""
        together = together and not (self._crosses.waiting or self._market.pixls)
        drops_quotes, legs, any_quiet = state in ("halted", "closed"), self._legs, False
        for series in chosen:
            if together and series.symbol not in legs and _is_quiet(series, drops_quotes):
                series.state, series.reason, any_quiet = state, reason, True
            else:
                in_full(series)
        if any_quiet:
            self.latest = Restated(state, reason)
            self._unpublished.update(
                (symbol, series)
                for symbol, series in self._market.series.items()
                if series.state != state or series.reason != reason
            )


def _is_quiet(series: Series, drops_quotes: bool) -> bool:
    """Whether its state is all that would change, in its book and in its depth."""
    bids, offers = series.bids, series.offers
    if (drops_quotes and series.quotes) or series.stops or bids.held or offers.held or may_uncross(series):
        return False
    quoted_away = series.away_bids.quotes or series.away_offers.quotes
    return not (quoted_away and (series.locked_by_away or away_is_crossed(series)))
