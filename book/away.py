"""The other exchanges' quotes in one series."""

from msgspec import Struct

from book.orders import SIGN, Side


class AwayQuote(Struct, gc=False, array_like=True):
    """One side of one market's quote."""

    market: str
    price: int
    size: int
    time: int


class AwaySide:
    __slots__ = ("best", "quotes", "sign")

    def __init__(self, side: Side) -> None:
        self.sign = SIGN[side]
        self.quotes: dict[str, AwayQuote] = {}  # in the order in which they last quoted
        self.best: int | None = None

    def add(self, quote: AwayQuote) -> None:
        """The market must have no quote on this side: `drop` its last one first."""
        self.quotes[quote.market] = quote
        if self.best is None or self.sign * (quote.price - self.best) > 0:
            self.best = quote.price

    def drop(self, market: str) -> None:
        quote = self.quotes.pop(market, None)
        if quote and quote.price == self.best:
            ranks = [each.price * self.sign for each in self.quotes.values()]
            self.best = max(ranks) * self.sign if ranks else None

    def first_in_line(self) -> AwayQuote:
        """House rule: markets at the best price are taken in the order in which they last quoted."""
        return next(quote for quote in self.quotes.values() if quote.price == self.best)

    def take(self, quote: AwayQuote, quantity: int) -> None:
        """House rule: what is sent to a market comes off the size that we hold for it."""
        quote.size -= quantity
        if not quote.size:
            self.drop(quote.market)
