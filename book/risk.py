"""A market maker's risk monitor (PHLX Rule 1093, simplified)."""

from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

from msgspec import Struct

from book.orders import SIGN, Order
from book.symbols import Right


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

    def __init__(self, settings: RiskSettings) -> None:
        self.settings = settings
        self.start_over()

    def start_over(self) -> None:
        self.fills: list[QuoteFill] = []
        self._net: dict[Right, Fraction] = {"C": Fraction(), "P": Fraction()}

    def count(self, quote: Order, right: Right, quantity: int, now: int) -> None:
        self.add(QuoteFill(now, right, SIGN[quote.side] * quantity, quote.quantity))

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
