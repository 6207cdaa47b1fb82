"""A fill is one side of one leg of a trade, as it stands after corrections and splits.

The API, the terminal's download and the clearing file all show these, and work nothing out for themselves.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec import Struct

from book.orders import SIDES, OpenClose, Party, Side
from fbms.engine.records import Part
from fbms.members.history import FirmHistory, firm_history
from fbms.posttrade.amendments import Standing, standing_of
from fbms.trading.ids import firm_of
from fbms.trading.models import Trade

FLOOR_VENUES = ("cross", "qcc", "verbal")


class Allocation(Struct, frozen=True):
    """How much of a fill goes to one account, and who clears it. `given_up_by` is set in a give-up."""

    quantity: int
    account: str
    clearing: str
    given_up_by: str
    open_close: OpenClose | None


class Fill(NamedTuple):
    """`parts` are its split, if it has one. `allocations` always add up to its quantity."""

    trade: Trade
    side: Side
    key: str
    party: Party
    why: str
    price: int
    status: str
    parts: list[Part]
    allocations: list[Allocation]

    @property
    def lacks_clearing_details(self) -> bool:
        """House rule: a ticket's fill in the crowd needs an account, or a split among accounts."""
        of_a_ticket = self.trade.venue in FLOOR_VENUES and bool(firm_of(self.key))
        return of_a_ticket and self.status != "busted" and not (self.party.account or self.parts)


def fills_of(trades: Sequence[Trade], as_traded: bool = False) -> list[list[Fill]]:
    """Each trade's fills: the buyer's and the seller's, or only ours if it was made away."""
    standing = standing_of([] if as_traded else trades)
    firms = firm_history()
    return [[*_sides(trade, standing[trade.reference], firms)] for trade in trades]


def all_fills(pages: Iterable[Sequence[Trade]]) -> Iterator[Fill]:
    """In constant memory. Both sides of a leg come from one reading, so they agree even during trading."""
    return (fill for page in pages for fills in fills_of(page) for fill in fills)


def _sides(trade: Trade, standing: Standing, firms: FirmHistory) -> Iterable[Fill]:
    for side in SIDES:
        if key := getattr(trade, f"{side}_key"):
            party, parts = trade.party(side), standing.parts_of(trade, side)
            # House rule: what names no clearing number, such as a quote, clears under its firm's own.
            entered = party.clearing or firms.clearing_of(party.firm, trade.at)
            allocations = [
                _allocation(part, party, entered)
                for part in parts or [Part(trade.quantity, party.account, entered)]
            ]
            price = standing.price_of(trade)
            yield Fill(trade, side, key, party, trade.why(side), price, standing.status, parts, allocations)


def _allocation(part: Part, party: Party, entered: str) -> Allocation:
    clearing = part.clearing or entered
    given_up_by = entered if clearing != entered else ""
    return Allocation(part.quantity, part.account, clearing, given_up_by, part.open_close or party.open_close)
