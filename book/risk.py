"""A market maker's risk monitor (PHLX Rule 1093, simplified)."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from msgspec import Struct

from book.symbols import Right

LONGEST_WINDOW_MS = 3_600_000


class QuoteFill(NamedTuple):
    """`quantity` is minus for a sale, and `quoted` is the size of the quote that it came from."""

    at: int
    right: Right
    quantity: int
    quoted: int


class RiskSettings(Struct):
    percent: int
    window_ms: int
    firm: str = ""
    pulled: bool = False


class RiskMonitor:
    """Sums are exact fractions, so that three fills of a third make a whole."""

    __slots__ = ("_net", "fills", "settings")

    def __init__(self, settings: RiskSettings, fills: Iterable[QuoteFill] = ()) -> None:
        self.settings = settings
        self.start_over(fills)

    def start_over(self, fills: Iterable[QuoteFill] = ()) -> None:
        self.fills: list[QuoteFill] = []
        self._net: dict[Right, Fraction] = {"C": Fraction(), "P": Fraction()}
        for fill in fills:
            self.add(fill)

    def add(self, fill: QuoteFill) -> None:
        self.fills.append(fill)
        self._net[fill.right] += Fraction(fill.quantity, fill.quoted)

    def tripped(self, now: int) -> bool:
        """Buys offset sells within calls and within puts, over the fills younger than the window."""
        old = bisect_right(self.fills, now - self.settings.window_ms * 1000, key=lambda fill: fill.at)
        for fill in self.fills[:old]:
            self._net[fill.right] -= Fraction(fill.quantity, fill.quoted)
        del self.fills[:old]
        return 100 * (abs(self._net["C"]) + abs(self._net["P"])) >= self.settings.percent


class RecentFills:
    """Each maker's quotes' fills since its count last started over, as far back as any window could reach."""

    def __init__(self) -> None:
        self.by_maker: dict[str, deque[QuoteFill]] = defaultdict(deque)

    def add(self, maker: str, fill: QuoteFill) -> None:
        fills = self.by_maker[maker]
        fills.append(fill)
        while fills[0].at <= fill.at - LONGEST_WINDOW_MS * 1000:
            fills.popleft()

    def within(self, maker: str, window_ms: int, now: int) -> list[QuoteFill]:
        young = takewhile(
            lambda fill: fill.at > now - window_ms * 1000, reversed(self.by_maker.get(maker, ()))
        )
        return [*young][::-1]
