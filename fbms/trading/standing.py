"""How a trade stands after its splits and corrections. The trade's own row never changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from django.db.models import Q
from msgspec.structs import replace

from book.orders import Party
from book.prices import to_cents
from fbms.engine.events import Execution
from fbms.engine.records import Corrected, FillSplit, Part, Reassigned, Recleared
from fbms.trading.models import Amendment, Trade


@dataclass
class SideStanding:
    """One side of the trade as a whole. `parts` are in its units, and were given at `split_at`."""

    parts: list[Part] = field(default_factory=list)
    split_at: int = 0
    reassigned: Execution | None = None
    renumbered: list[Recleared] = field(default_factory=list)

    @property
    def is_corrected(self) -> bool:
        return bool(self.reassigned or self.renumbered)

    def number_for(self, entered: str) -> str:
        for each in self.renumbered:
            entered = each.clearing if entered == each.was else entered
        return entered


@dataclass
class Standing:
    """`repricing` and `quantity`, which is the whole trade's, are set only if a correction changed them."""

    busted: bool = False
    repricing: Corrected | None = None
    quantity: int | None = None
    sides: dict[str, SideStanding] = field(default_factory=lambda: defaultdict(SideStanding))

    @property
    def status(self) -> str:
        if self.busted:
            return "busted"
        return "resized" if self.quantity else "repriced" if self.repricing else "stands"

    def take(self, event: Any) -> None:
        """A bust is final, and the trade then reads as it was made."""
        match event:
            case FillSplit():
                self.sides[event.side].parts, self.sides[event.side].split_at = event.parts, event.at
            case Reassigned():
                self.sides[event.side] = SideStanding(reassigned=event.stands)
            case Recleared():
                side = self.sides[event.side]
                side.renumbered.append(event)
                side.parts = [
                    replace(part, clearing=event.clearing) if part.clearing == event.was else part
                    for part in side.parts
                ]
            case Corrected() if self.busted or event.action == "bust":
                self.busted, self.repricing, self.quantity = True, None, None
            case Corrected(action="resize"):
                self.quantity = event.quantity
            case Corrected():
                self.repricing = event

    def price_of(self, trade: Trade) -> int:
        repricing = self.repricing
        if repricing and repricing.leg_prices and trade.leg:
            return to_cents(repricing.leg_prices[trade.leg - 1])
        if repricing and repricing.price and not trade.leg:
            return to_cents(repricing.price)
        return trade.price

    def whole_price(self, trade: Trade) -> int:
        """Of a complex trade, the net."""
        if not trade.leg:
            return self.price_of(trade)
        legs, given = trade.event.legs, self.repricing and self.repricing.leg_prices
        prices = given or [leg.price for leg in legs]
        return sum(leg.ratio * to_cents(price) for leg, price in zip(legs, prices, strict=True))

    def quantity_of(self, trade: Trade) -> int:
        """This leg's, even if it is busted."""
        return trade.quantity // trade.event.quantity * self.quantity if self.quantity else trade.quantity

    def whole_quantity(self, trade: Trade) -> int:
        """What counts toward its orders: none if it is busted."""
        return 0 if self.busted else self.quantity or trade.event.quantity

    def side_of(self, trade: Trade, side: str) -> SideStanding:
        return self.sides[trade.whole_side(side)]

    def key_of(self, trade: Trade, side: str) -> str:
        """Empty for the other side of a trade made away."""
        stands = self.side_of(trade, side).reassigned
        return str(getattr(stands, trade.whole_side(side)) if stands else getattr(trade, f"{side}_key"))

    def party_of(self, trade: Trade, side: str) -> Party:
        own = self.side_of(trade, side)
        party = (
            getattr(own.reassigned, f"{trade.whole_side(side)}er") if own.reassigned else trade.party(side)
        )
        return replace(party, clearing=own.number_for(party.clearing)) if own.renumbered else party

    def why(self, trade: Trade, side: str) -> str:
        stands = self.side_of(trade, side).reassigned
        return getattr(stands, f"{trade.whole_side(side)}_why") if stands else trade.why(side)

    def columns_of(self, trade: Trade, side: str) -> dict[str, str]:
        """The trade's own columns for this side, as they would now be."""
        names = ("firm", "sender", "origin", "account")
        whose = self.party_of(trade, side) if self.key_of(trade, side) else None
        return {f"{side}_key": self.key_of(trade, side)} | {
            f"{side}_{name}": getattr(whose, name, "") for name in names
        }

    def parts_of(self, trade: Trade, side: str) -> list[Part]:
        """The split of this leg's buyer or seller, in the leg's own quantity.

        House rule: when the quantity is corrected, the parts keep their proportions until it is split again.
        """
        if not (parts := self.side_of(trade, side).parts):
            return []
        per_unit, units = trade.quantity // trade.event.quantity, self.quantity or trade.event.quantity
        running = [0, *accumulate(part.quantity for part in parts)]
        sizes = (end - start for start, end in pairwise(each * units // running[-1] for each in running))
        return [
            replace(part, quantity=size * per_unit) for part, size in zip(parts, sizes, strict=True) if size
        ]


def standing_of(trades: Iterable[Trade]) -> dict[str, Standing]:
    """By reference."""
    standing: dict[str, Standing] = defaultdict(Standing)
    for amendment in amendments_of({trade.reference for trade in trades}):
        standing[amendment.reference].take(amendment.event)
    return standing


def amendments_of(references: Collection[str]) -> list[Amendment]:
    return [*Amendment.objects.filter(reference__in=references).order_by("number")]


def reassigned_to(firm: str, **where: Any) -> list[str]:
    """The trades in which a correction gave the firm a side. A later one may have taken it away."""
    corrections = Amendment.objects.exclude(kind="split").filter(kind="contra", firm=firm, **where)
    return [*corrections.values_list("reference", flat=True)]


def ever_of(firm: str) -> Q:
    """The trades in which the firm has or had a side."""
    return Q(buy_firm=firm) | Q(sell_firm=firm) | Q(reference__in=reassigned_to(firm))
