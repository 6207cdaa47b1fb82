"""Who gets what at one price (PHLX Rule 1014(g)(vii), with the odd lots of SR-Phlx-2015-116)."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from book.orders import Order
from book.queues import CROWDED, Makers, SizedQueue, by_time

Rotation = tuple[str, ...]  # the makers, next in line for an odd lot first

SMALL_ORDER_CONTRACTS = 5
_SPECIALIST_PERCENT = {1: 60, 2: 40}  # by the number of other makers
_SPECIALIST_PERCENT_IN_A_CROWD = 30
_DIRECTED_PERCENT = 40


class Share(NamedTuple):
    """An order's part of a trade, with the step and figures behind it. Zero if it was passed over."""

    order: Order
    quantity: int
    why: str


class Entitlement(NamedTuple):
    """The specialist's claim on an incoming order, or that of the maker that it is `directed` to."""

    maker: str
    order_size: int
    directed: bool = False
    is_specialist: bool = True


class Allocation:
    """Shares out a quantity, each step taking from what the steps before it left. Changes no order."""

    __slots__ = ("left", "rotation", "shares", "unlisted_size")

    def __init__(self, quantity: int, rotation: Rotation = ()) -> None:
        self.left = quantity
        self.rotation = rotation
        self.shares: list[Share] = []
        self.unlisted_size = 0  # what `pro_rata` has left out of a crowd

    def give(self, order: Order, quantity: int, why: str) -> None:
        self.shares.append(Share(order, quantity, why))
        self.left -= quantity

    def in_time_order(self, orders: Iterable[Order]) -> None:
        """Step 1: customers and all-or-none professionals. An AON that does not fit is passed over."""
        for order in orders:
            if not self.left:
                return
            whole = order.whole
            if whole and order.left > self.left:
                self.give(order, 0, f"passed over: all-or-none for {order.left}, only {self.left} left")
            else:
                quantity = min(order.left, self.left)
                step = "all-or-none" if whole else "customer"
                self.give(order, quantity, f"{step} in time order: {quantity} of {self.left}")

    def to_makers(self, orders: Iterable[Order], entitlement: Entitlement | None = None) -> None:
        """Steps 2 and 3. Of a crowded level's `Makers`, only the orders that get contracts are listed."""
        makers = orders if isinstance(orders, Makers) else Makers(orders)
        crowded, served = makers is orders, None
        entitled = self.left and entitlement and entitlement.maker in makers.sizes
        if entitled and entitlement and (claim := self._claim(makers, entitlement)):
            served, (quantity, why) = entitlement.maker, claim
            self._oldest_first(makers.orders[served], min(quantity, makers.sizes[served]), why, crowded)
        if self.left and len(makers.sizes) > (served is not None):
            self._makers_pro_rata(makers, served, crowded)

    def pro_rata(self, orders: Collection[Order], step: str = "others pro rata") -> None:
        """Step 4: by size, with odd lots in time order, one each.

        Of a crowded `SizedQueue`, only the orders that get contracts are listed.
        """
        if not self.left or not orders:
            return
        pool, listed = self.left, orders
        if isinstance(orders, SizedQueue) and len(orders) > CROWDED:
            total = orders.size
            large = orders.at_least(_least_with_a_share(total, pool))
            odd_lots = _odd_lots([order.left for order in large], total, pool)
            listed = sorted({*islice(orders, odd_lots), *large}, key=by_time)
            self.unlisted_size += total - sum([order.left for order in listed])
        else:
            sizes = [order.left for order in orders]
            total = sum(sizes)
            odd_lots = _odd_lots(sizes, total, pool)
        for place, order in enumerate(listed):
            odd = place < odd_lots
            why = _pro_rata_why(step, order.left, total, pool, odd)
            self.give(order, _rounded_down(order.left, total, pool) + odd, why)

    def _claim(self, makers: Makers, entitlement: Entitlement) -> tuple[int, str] | None:
        """Step 2: all of a small order (a published rule), else a percentage (house rule).

        A directed order has no small-order right, and gives 40% at least (PHLX Rule 1080(l), recalled).
        """
        if entitlement.order_size <= SMALL_ORDER_CONTRACTS and not entitlement.directed:
            return self.left, f"specialist, order of {SMALL_ORDER_CONTRACTS} or fewer: up to {self.left}"
        if len(makers.sizes) == 1:
            return None
        size, total = makers.sizes[entitlement.maker], makers.size
        percent = _SPECIALIST_PERCENT.get(len(makers.sizes) - 1, _SPECIALIST_PERCENT_IN_A_CROWD)
        if entitlement.directed:
            percent = max(percent, _DIRECTED_PERCENT) if entitlement.is_specialist else _DIRECTED_PERCENT
        step = "directed" if entitlement.directed else "specialist"
        by_percent, by_size = self.left * percent // 100, self.left * size // total
        if by_percent >= by_size:
            return by_percent, f"{step}: {percent}% of {self.left}"
        return by_size, _pro_rata_why(f"{step} pro rata", size, total, self.left, odd=False)

    def _makers_pro_rata(self, makers: Makers, served: str | None, crowded: bool) -> None:
        """Step 3: by size, among all but the specialist that step 2 `served`."""
        pool, sizes = self.left, makers.sizes
        total = makers.size - (0 if served is None else sizes[served])
        names = makers.at_least(_least_with_a_share(total, pool)) if crowded else sizes
        listed = [name for name in names if name != served]
        lucky = self._round_robin(makers, served, _odd_lots([sizes[name] for name in listed], total, pool))
        for name in makers.oldest_first({*listed, *lucky}) if crowded else listed:
            odd = name in lucky
            why = _pro_rata_why("makers pro rata", sizes[name], total, pool, odd)
            quantity = _rounded_down(sizes[name], total, pool) + odd
            self._oldest_first(makers.orders[name], quantity, why, crowded)

    def _round_robin(self, makers: Makers, served: str | None, odd_lots: int) -> Collection[str]:
        """Who gets the odd lots. They move to the back, and a maker not yet in line comes after all in it."""
        lucky: dict[str, None] = {}
        if not odd_lots:
            return lucky
        absent = []
        for name in self.rotation:
            if len(lucky) == odd_lots:
                break
            if name in makers.sizes and name != served:
                lucky[name] = None
            else:
                absent.append(name)
        behind = self.rotation[len(absent) + len(lucky) :]
        if len(lucky) < odd_lots:
            new = makers.oldest_first(name for name in makers.sizes if name != served and name not in lucky)
            lucky |= dict.fromkeys(new[: odd_lots - len(lucky)])
        self.rotation = tuple(absent) + behind + tuple(lucky)
        return lucky

    def _oldest_first(self, orders: Sequence[Order], quantity: int, why: str, crowded: bool) -> None:
        for order in orders:
            if crowded and not quantity:
                return
            part = min(order.left, quantity)
            self.give(order, part, why)
            quantity -= part


def _rounded_down(size: int, total: int, pool: int) -> int:
    return size if pool >= total else pool * size // total


def _least_with_a_share(total: int, pool: int) -> int:
    return -(-total // pool)


def _odd_lots(sizes: list[int], total: int, pool: int) -> int:
    """`sizes` may leave out those that round down to nothing."""
    return min(pool, total) - sum([_rounded_down(size, total, pool) for size in sizes])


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
