"""One series: its state, its book and the away market."""

from collections.abc import Iterator
from typing import Literal

from book.away import AwaySide
from book.levels import BookSide
from book.orders import OPPOSITE, SIDES, Order, Side
from book.queues import Merged
from book.stops import Stops
from book.symbols import parse_symbol

SeriesState = Literal["pre_open", "open", "halted", "closed"]

_STOPPED = {"pre_open": "has not opened", "open": "", "halted": "is halted", "closed": "is closed"}


class Series:
    __slots__ = (
        "away",
        "away_bids",
        "away_checked",
        "away_offers",
        "bids",
        "contract",
        "last",
        "non_firm",
        "offers",
        "quotes",
        "reason",
        "sides",
        "state",
        "stops",
        "symbol",
        "volume",
    )

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.contract = parse_symbol(symbol)
        self.state: SeriesState = "pre_open"
        self.reason = ""  # why it is halted
        self.non_firm = False
        self.sides = {side: BookSide(side) for side in SIDES}
        self.away = {side: AwaySide(side) for side in SIDES}
        self.bids, self.offers = self.sides.values()
        self.away_bids, self.away_offers = self.away.values()
        self.quotes: dict[str, list[Order]] = {}  # each maker's bid and offer
        self.stops: Stops | None = None  # only while any wait
        self.last: int | None = None
        self.volume = 0
        self.away_checked: object = None  # how things stood when no resting order had to follow the away best

    def __iter__(self) -> Iterator[Order]:
        for side in self.sides.values():
            yield from side

    @property
    def stopped(self) -> str:
        """Why it is not trading, as in "is halted". Empty if it is."""
        return _STOPPED[self.state]

    @property
    def stopped_as_a_leg(self) -> str:
        """A series marked non-firm trades alone, but not in a strategy (PHLX Rule 1080.07(c)(ii))."""
        return _STOPPED[self.state] or ("is marked non-firm" if self.non_firm else "")

    @property
    def locked_by_away(self) -> bool:
        """Whether an away quote locks or crosses a best price here."""
        away_bid, away_ask = self.away_bids.best, self.away_offers.best
        if away_ask and (bid := self.bids.best) and bid >= away_ask:
            return True
        return away_bid is not None and (ask := self.offers.best) is not None and ask <= away_bid

    def national_best(self, side: Side) -> int | None:
        here, away = self.sides[side].best, self.away[side].best
        if here is None or away is None:
            return away if here is None else here
        return max(here, away) if side == "buy" else min(here, away)

    def away_reached(self, order: Order) -> int | None:
        """The opposite away best, if an order's limit locks or crosses it."""
        away = self.away[OPPOSITE[order.side]].best
        return away if away is not None and order.accepts(away) else None

    def aon_levels(self, side: Side) -> Iterator[tuple[int, Merged]]:
        """Best first. House rule: an AON priced through the opposite national best stands at that best."""
        return self.sides[side].aon_ladder.by_price(self.national_best(OPPOSITE[side]))
