"""Which strategy's resting orders are tried next, without looking at every strategy after every trade.

Trading only takes prices and size off the legs. So a strategy that is out of reach stays so until a leg
improves, and one that is waiting its turn need not be looked at until that may have come.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain, count

from auctions.cbook import ComplexBook
from auctions.legging import leg_offer, legs_price
from book.orders import SIDES, Order
from fbms.engine.market import Market

Seniority = tuple[bool, int]


class Turns:
    """House rule: the strategy whose first order is a customer's goes first, and then the older."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.due: dict[ComplexBook, Seniority] = {}  # the soonest that each can go; empty between commands
        self._heap: list[tuple[Seniority, int, ComplexBook]] = []  # also has entries that `due` has dropped
        self._pushes = count()
        self._watching: dict[str, dict[ComplexBook, None]] = {}  # by leg: those that any change may free

    def review(self, book: ComplexBook) -> None:
        """Queue a strategy that has changed, if it could trade now or once its legs are worse."""
        self.drop(book)
        if firsts := self._may_go_first(book):
            self._queue(book, min(map(_seniority, firsts)))

    def review_watchers(self, symbol: str) -> None:
        for book in [*self._watching.get(symbol, ())]:
            self.review(book)

    def drop(self, book: ComplexBook) -> None:
        self.due.pop(book, None)
        for symbol, _ in book.strategy.legs:
            if watchers := self._watching.get(symbol):
                watchers.pop(book, None)
                if not watchers:
                    del self._watching[symbol]

    def __iter__(self) -> Iterator[tuple[ComplexBook, Order]]:
        """Each order to try, in turn. Stop at the first that trades."""
        while self._heap:
            soonest, _, book = heappop(self._heap)
            if self.due.get(book) != soonest:
                continue
            del self.due[book]
            orders = self._marketable(book)
            first = next(orders, None)
            if first and _seniority(first) != soonest:
                self._queue(book, _seniority(first))
            elif first:
                yield from ((book, order) for order in chain((first,), orders))
            for symbol, _ in book.strategy.legs:
                self._watching.setdefault(symbol, {})[book] = None

    def _queue(self, book: ComplexBook, soonest: Seniority) -> None:
        self.due[book] = soonest
        heappush(self._heap, (soonest, next(self._pushes), book))

    def _marketable(self, book: ComplexBook) -> Iterator[Order]:
        for side in SIDES:
            if book.sides[side]:
                offer = leg_offer(book.strategy, side, self.market.series)
                yield from book.worth_trying(side, offer.price if offer else None)

    def _may_go_first(self, book: ComplexBook) -> list[Order]:
        """Each side's first order that reaches a price, whatever the size there, if any could trade."""
        if book.auction or book.stopped:
            return []
        listed = self.market.series
        prices = {side: legs_price(book.strategy, side, listed) for side in SIDES if book.sides[side]}
        if not any(book.may_trade(side, price) for side, price in prices.items()):
            return []
        firsts = (next(book.worth_trying(side, price), None) for side, price in prices.items())
        return [order for order in firsts if order]


def _seniority(order: Order) -> Seniority:
    return order.party.origin != "customer", order.time
