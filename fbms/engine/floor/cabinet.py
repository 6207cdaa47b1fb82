"""Cabinet tickets, which close a worthless position at a dollar a contract (PHLX Rule 1059, recalled)."""

from book.prices import to_text
from book.refusal import Refusal
from book.series import Series
from fbms.engine.floor.ticket import Ticket

CABINET_PRICE = 1


def check_cabinet_terms(ticket: Ticket) -> None:
    if ticket.entered or ticket.party.open_close != "close":
        raise Refusal("not_cabinet", "A cabinet ticket is in one series, and closes a position.")
    check_cabinet_price(ticket.limit)


def check_cabinet_price(price: int | None) -> None:
    if price != CABINET_PRICE:
        raise Refusal("not_cabinet", f"A cabinet ticket trades only at {to_text(CABINET_PRICE)}.")


def check_no_bid(series: Series) -> None:
    if (bid := series.national_best("buy")) is not None:
        raise Refusal("not_cabinet", f"{series.contract} is bid {to_text(bid)}, so it is not worthless.")
