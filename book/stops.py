"""Stop orders, waiting unseen for their series to reach their price. A recalled rule."""

from bisect import bisect_left, insort

from book.orders import SIDES, SIGN, Order, Side
from book.prices import to_cents

WAITS_FOR_STOP = "stop"


def _place(order: Order) -> tuple[int, int]:
    return SIGN[order.side] * to_cents(order.stop or ""), order.time


class Stops:
    """One series' waiting stops. On each side, those that would be elected first come first."""

    __slots__ = ("_waiting",)

    def __init__(self) -> None:
        self._waiting: dict[Side, list[Order]] = {side: [] for side in SIDES}

    def __bool__(self) -> bool:
        return any(self._waiting.values())

    def add(self, order: Order) -> None:
        insort(self._waiting[order.side], order, key=_place)

    def remove(self, order: Order) -> None:
        line = self._waiting[order.side]
        del line[bisect_left(line, _place(order), key=_place)]

    def take_elected(self, side: Side, price: int | None) -> list[Order]:
        """A buy stop is elected by a price at or above its own."""
        line = self._waiting[side]
        count = 0 if price is None else bisect_left(line, (SIGN[side] * price + 1, 0), key=_place)
        elected, line[:count] = line[:count], []
        return elected
