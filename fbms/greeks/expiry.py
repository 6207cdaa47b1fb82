"""The series of one root that expire together, and so share a forward."""

from collections.abc import Iterator, Mapping

from book.symbols import Contract, parse_symbol
from fbms.greeks.black import Greeks, greeks_at
from fbms.greeks.forwards import Pair, Quote, forward_of

# The national bid and offer. A side with no price is 0.
Market = tuple[float, float]


class Expiry:
    def __init__(self, markets: Mapping[Contract, Market], stock: float | None, years: float) -> None:
        self._markets = markets
        self._known: dict[str, Greeks | None] = {}
        self.forward = forward_of(self._pairs(), stock, years)

    def greeks(self, symbol: str) -> Greeks | None:
        """At the midpoint of a two-sided market."""
        if symbol not in self._known:
            contract = parse_symbol(symbol)
            quote = self.quote(contract)
            self._known[symbol] = quote and self.forward and greeks_at(contract, quote, self.forward)
        return self._known[symbol]

    def quote(self, contract: Contract, needs_bid: bool = True) -> Quote | None:
        """None for a crossed market."""
        bid, ask = self._markets.get(contract, (0, 0))
        return Quote.between(bid, ask) if ask and bid <= ask and (bid or not needs_bid) else None

    def _pairs(self) -> Iterator[Pair]:
        for contract in self._markets:
            call = self.quote(contract) if contract.right == "C" else None
            if call and (put := self.quote(contract._replace(right="P"))):
                yield Pair(contract.strike_mills / 1000, call.middle - put.middle, call.doubt + put.doubt)
