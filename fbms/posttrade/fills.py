"""A fill is one side of one leg of a trade, as it stands after corrections and splits.

The API, the terminal's download and the clearing file all show these, and work nothing out for themselves.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from book.orders import SIDES, OpenClose, Party, Side, TiedStock
from fbms.engine.records import Part
from fbms.members.history import FirmHistory, firm_history
from fbms.trading.ids import firm_of
from fbms.trading.models import Trade
from fbms.trading.standing import SideStanding, Standing, standing_of

FLOOR_VENUES = ("cross", "qcc", "verbal")
STOCK_COLUMNS = ("stock_side", "stock_shares", "stock_price")
Fault = Literal["no_firm", "unknown_clearing", "stopped_firm"]


class Allocation(Struct, frozen=True):
    """How much of a fill goes to one account, and who clears it. `given_up_by` is set in a give-up.

    `break` says why it cannot clear as it stands, if it cannot. The first leg has any tied `stock`.
    """

    quantity: int
    account: str
    clearing: str
    given_up_by: str
    open_close: OpenClose | None
    fault: Fault | None = field(name="break")
    stock: TiedStock | None = None


class Fill(NamedTuple):
    """`parts` are its split, if it has one. `allocations` always add up to its quantity.

    `entered` is the number that it clears under unless given up. It is `corrected` if that or its party was.
    """

    trade: Trade
    side: Side
    key: str
    party: Party
    why: str
    price: int
    status: str
    parts: list[Part]
    allocations: list[Allocation]
    quantity: int
    entered: str
    corrected: bool

    @property
    def faults(self) -> list[Allocation]:
        return [each for each in self.allocations if each.fault]

    @property
    def stock(self) -> TiedStock | None:
        shares = [each.stock for each in self.allocations if each.stock]
        return replace(shares[0], shares=sum(each.shares for each in shares)) if shares else None

    @property
    def lacks_clearing_details(self) -> bool:
        """House rule: a ticket's fill in the crowd needs an account, or a split among accounts."""
        of_a_ticket = self.trade.venue in FLOOR_VENUES and bool(firm_of(self.key))
        return of_a_ticket and self.status != "busted" and not (self.party.account or self.parts)


def fills_of(trades: Sequence[Trade], as_traded: bool = False) -> list[list[Fill]]:
    """Each trade's fills: the buyer's and the seller's, or only ours if it was made away."""
    standing = standing_of([] if as_traded else trades)
    firms = firm_history()
    return [[*fills_by(trade, standing[trade.reference], firms)] for trade in trades]


def all_fills(pages: Iterable[Sequence[Trade]]) -> Iterator[Fill]:
    """In constant memory. Both sides of a leg come from one reading, so they agree even during trading."""
    return (fill for page in pages for fills in fills_of(page) for fill in fills)


def premium_cents(quantity_times_price: int, multiplier: int, is_stock: bool) -> int:
    """By the multiplier that the trade was made with. A stock leg's quantity is in shares already."""
    return quantity_times_price * (1 if is_stock else multiplier)


def stock_cells(stock: TiedStock | None) -> tuple[Any, Any, Any]:
    return (stock.side, stock.shares, stock.price) if stock else ("", "", "")


def fills_by(trade: Trade, standing: Standing, firms: FirmHistory) -> Iterable[Fill]:
    for side in SIDES:
        if key := standing.key_of(trade, side):
            own, party = standing.side_of(trade, side), standing.party_of(trade, side)
            # House rule: what names no clearing number, such as a quote, clears under its firm's of the time.
            entered = party.clearing or own.number_for(firms.clearing_of(party.firm, trade.at))
            parts, quantity = standing.parts_of(trade, side), standing.quantity_of(trade)
            allocations = []
            # A client's give-up is entered with its order, in place of the firm's own number.
            giver = firms.clearing_of(party.firm, trade.at) if party.client else entered
            shares = parts or [Part(quantity, party.account, entered)]
            for part, stock in zip(shares, _stock_of(trade, party, shares), strict=True):
                clearing = part.clearing or entered
                given_up_by = giver if clearing != giver else ""
                fault = None if standing.busted else _fault(trade, party, clearing, own, firms)
                position = part.open_close_in(trade.symbol) or party.open_close_in(trade.symbol)
                allocations.append(
                    Allocation(part.quantity, part.account, clearing, given_up_by, position, fault, stock)
                )
            stands = (standing.why(trade, side), standing.price_of(trade), standing.status)
            yield Fill(
                trade, side, key, party, *stands, parts, allocations, quantity, entered, own.is_corrected
            )


def _stock_of(trade: Trade, party: Party, parts: list[Part]) -> Sequence[TiedStock | None]:
    """House rule: in proportion to the quantity as it stands, in whole shares that add up."""
    if party.stock is None or trade.leg > 1:
        return [None] * len(parts)
    running = accumulate((part.quantity for part in parts), initial=0)
    totals = ((2 * party.stock.shares * each + trade.quantity) // (2 * trade.quantity) for each in running)
    return [replace(party.stock, shares=end - start) for start, end in pairwise(totals)]


def _fault(trade: Trade, party: Party, clearing: str, own: SideStanding, firms: FirmHistory) -> Fault | None:
    """By the firms as they were when the number was given. A supervisor's correction has been checked."""
    if not party.firm:
        return "no_firm"
    given_at = own.split_at or trade.at
    confirmed = {each.clearing for each in own.renumbered} | ({party.clearing} if own.reassigned else set())
    if clearing in confirmed or not firms.is_known(given_at):
        return None
    # What was out on a route when its firm was stopped is a good trade.
    if not (trade.market or own.is_corrected) and firms.was_stopped(party.firm, trade.at):
        return "stopped_firm"
    if clearing == firms.clearing_of(party.firm, given_at):
        return None
    if not (holders := firms.holders_of(clearing, given_at)):
        return "unknown_clearing"
    return "stopped_firm" if all(each.stopped for each in holders) else None
