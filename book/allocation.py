"""Who gets what at one price (PHLX Rule 1014(g)(vii), with the odd lots of SR-Phlx-2015-116)."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from book.orders import Order

Rotation = tuple[str, ...]  # the makers, next in line for an odd lot first

SMALL_ORDER_CONTRACTS = 5
_SPECIALIST_PERCENT = {1: 60, 2: 40}  # by the number of other makers
_SPECIALIST_PERCENT_IN_A_CROWD = 30


class Share(NamedTuple):
    """An order's part of a trade, with the step and figures behind it. Zero if it was passed over."""

    order: Order
    quantity: int
    why: str


class Entitlement(NamedTuple):
    """The specialist's claim on an incoming order."""

    specialist: str
    order_size: int


class Allocation:
    """Shares out a quantity, each step taking from what the steps before it left. Changes no order."""

    __slots__ = ("left", "rotation", "shares")

    def __init__(self, quantity: int, rotation: Rotation = ()) -> None:
        self.left = quantity
        self.rotation = rotation
        self.shares: list[Share] = []

    def give(self, order: Order, quantity: int, why: str) -> None:
        self.shares.append(Share(order, quantity, why))
        self.left -= quantity

    def in_time_order(self, orders: Iterable[Order]) -> None:
        """Step 1: customers and all-or-none professionals. An AON that does not fit is passed over."""
        for order in orders:
            if not self.left:
                return
            if order.left > self.left and order.whole:
                self.give(order, 0, f"passed over: all-or-none for {order.left}, only {self.left} left")
            else:
                quantity = min(order.left, self.left)
                step = "all-or-none" if order.whole else "customer"
                self.give(order, quantity, f"{step} in time order: {quantity} of {self.left}")

    def to_makers(self, orders: Iterable[Order], entitlement: Entitlement | None = None) -> None:
        """Steps 2 and 3. A maker's quote and orders count as one (house rule)."""
        makers: dict[str, list[Order]] = {}
        for order in orders:
            makers.setdefault(order.party.member or order.id, []).append(order)
        sizes = {name: sum(order.left for order in own) for name, own in makers.items()}
        if self.left and entitlement and entitlement.specialist in makers:
            claim = self._specialist_claim(sizes, entitlement)
            if claim:
                quantity, why = claim
                size = sizes.pop(entitlement.specialist)
                self._oldest_first(makers[entitlement.specialist], min(quantity, size), why)
        if self.left and sizes:
            self._makers_pro_rata(makers, sizes)

    def pro_rata(self, orders: Collection[Order], step: str = "others pro rata") -> None:
        """Step 4: by size, with odd lots in time order, one each."""
        if not self.left or not orders:
            return
        sizes = [order.left for order in orders]
        pool, total = self.left, sum(sizes)
        rounded = _rounded_down(sizes, pool)
        odd_lots = min(pool, total) - sum(rounded)
        for place, (order, quantity) in enumerate(zip(orders, rounded, strict=True)):
            odd = place < odd_lots
            self.give(order, quantity + odd, _pro_rata_why(step, order.left, total, pool, odd))

    def _specialist_claim(self, sizes: dict[str, int], entitlement: Entitlement) -> tuple[int, str] | None:
        """Step 2: all of a small order (a published rule), else a percentage (house rule)."""
        if entitlement.order_size <= SMALL_ORDER_CONTRACTS:
            return self.left, f"specialist, order of {SMALL_ORDER_CONTRACTS} or fewer: up to {self.left}"
        if len(sizes) == 1:
            return None
        size, total = sizes[entitlement.specialist], sum(sizes.values())
        percent = _SPECIALIST_PERCENT.get(len(sizes) - 1, _SPECIALIST_PERCENT_IN_A_CROWD)
        by_percent, by_size = self.left * percent // 100, self.left * size // total
        if by_percent >= by_size:
            return by_percent, f"specialist: {percent}% of {self.left}"
        return by_size, _pro_rata_why("specialist pro rata", size, total, self.left, odd=False)

    def _makers_pro_rata(self, makers: dict[str, list[Order]], sizes: dict[str, int]) -> None:
        """Step 3: by size, with odd lots round robin. Whoever gets one moves to the back."""
        pool, total = self.left, sum(sizes.values())
        rounded = _rounded_down(list(sizes.values()), pool)
        lucky: list[str] = []
        if odd_lots := min(pool, total) - sum(rounded):
            in_line = dict.fromkeys((*self.rotation, *sizes))
            lucky = [name for name in in_line if name in sizes][:odd_lots]
            self.rotation = (*(name for name in self.rotation if name not in lucky), *lucky)
        for (name, size), quantity in zip(sizes.items(), rounded, strict=True):
            odd = name in lucky
            why = _pro_rata_why("makers pro rata", size, total, pool, odd)
            self._oldest_first(makers[name], quantity + odd, why)

    def _oldest_first(self, orders: Sequence[Order], quantity: int, why: str) -> None:
        for order in orders:
            part = min(order.left, quantity)
            self.give(order, part, why)
            quantity -= part


def _rounded_down(sizes: list[int], pool: int) -> list[int]:
    total = sum(sizes)
    return sizes if pool >= total else [pool * size // total for size in sizes]


def _pro_rata_why(step: str, size: int, total: int, pool: int, odd: bool) -> str:
    return f"{step}: {size} of {total}, of {pool}{', plus an odd lot' if odd else ''}"


def pair_off(buys: Iterable[Share], sells: Iterable[Share]) -> Iterator[tuple[Share, Share, int]]:
    """Match two sides' shares of one volume into trades, each side in its own order."""
    offers = (share for share in sells if share.quantity)
    offered = 0
    for buy in buys:
        wanted = buy.quantity
        while wanted:
            if not offered:
                sell = next(offers)
                offered = sell.quantity
            quantity = min(wanted, offered)
            yield buy, sell, quantity
            wanted, offered = wanted - quantity, offered - quantity
