"""How a trade stands after its splits and corrections. The trade's own row never changes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from msgspec.structs import replace

from book.prices import to_cents
from fbms.engine.records import Corrected, Part
from fbms.trading.models import Amendment, Trade


@dataclass
class Standing:
    """`splits` are by the side of the trade as a whole, and in its units."""

    correction: Corrected | None = None
    splits: dict[str, list[Part]] = field(default_factory=dict)

    @property
    def status(self) -> str:
        if self.correction is None:
            return "stands"
        return "busted" if self.correction.action == "bust" else "repriced"

    def price_of(self, trade: Trade) -> int:
        correction = self.correction
        if correction and correction.leg_prices and trade.leg:
            return to_cents(correction.leg_prices[trade.leg - 1])
        if correction and correction.price and not trade.leg:
            return to_cents(correction.price)
        return trade.price

    def parts_of(self, trade: Trade, side: str) -> list[Part]:
        """The split of this leg's buyer or seller, in the leg's own quantity."""
        per_unit = trade.quantity // trade.event.quantity
        parts = self.splits.get(trade.whole_side(side), [])
        return [replace(part, quantity=part.quantity * per_unit) for part in parts]


def standing_of(trades: Iterable[Trade]) -> dict[str, Standing]:
    """By reference."""
    standing: dict[str, Standing] = defaultdict(Standing)
    for amendment in Amendment.objects.filter(reference__in={trade.reference for trade in trades}).order_by(
        "number"
    ):
        if amendment.kind == "split":
            standing[amendment.reference].splits[amendment.side] = amendment.event.parts
        elif standing[amendment.reference].status != "busted":
            standing[amendment.reference].correction = amendment.event
    return standing
