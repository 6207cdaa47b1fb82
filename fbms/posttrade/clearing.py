"""The clearing file: a row for each side of each leg, or for each part of a side that was split."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from book.orders import SIDES
from book.prices import to_text
from book.symbols import is_option
from fbms.common import clock
from fbms.engine.records import Part
from fbms.members.models import Firm
from fbms.posttrade.amendments import Standing, standing_of
from fbms.posttrade.premium import premium_cents
from fbms.trading.ids import own_id
from fbms.trading.models import Trade
from fbms.web.downloads import in_pages


class ClearingRow(NamedTuple):
    """`party` is `firm`, `away_market` or `no_firm`. In a give-up, `given_up_by` is the number entered."""

    date: date | None
    trade: str
    leg: int | str
    time: str
    symbol: str
    side: str
    quantity: int
    unit: str
    price: str
    premium: str
    venue: str
    status: str
    party: str
    name: str
    firm: str = ""
    clearing: str = ""
    given_up_by: str = ""
    account: str = ""
    open_close: str = ""
    origin: str = ""


def clearing_rows(day: date) -> Iterator[ClearingRow]:
    """Both sides of a leg are made from one reading of it, so the file balances even during trading."""
    numbers = dict(Firm.objects.values_list("code", "clearing"))
    for page in in_pages(Trade.objects.filter(day=day)):
        standing = standing_of(page)
        for trade in page:
            if standing[trade.reference].status != "busted":
                for side in SIDES:
                    yield from _side_rows(trade, side, standing[trade.reference], numbers)


def _side_rows(trade: Trade, side: str, standing: Standing, numbers: dict[str, str]) -> Iterator[ClearingRow]:
    """House rule: what names no clearing number, such as a quote, clears under its firm's own."""
    key = getattr(trade, f"{side}_key")
    if not key:
        yield _row(trade, side, standing, trade.quantity, "away_market", trade.market)
        return
    party = trade.party(side)
    entered = party.clearing or numbers.get(party.firm, "")
    for part in standing.parts_of(trade, side) or [Part(trade.quantity, party.account, entered)]:
        clearing = part.clearing or entered
        yield _row(
            trade, side, standing, part.quantity, "firm" if party.firm else "no_firm", own_id(key)
        )._replace(
            firm=party.firm,
            clearing=clearing,
            given_up_by=entered if clearing != entered else "",
            account=part.account,
            open_close=part.open_close or party.open_close or "",
            origin=party.origin,
        )


def _row(trade: Trade, side: str, standing: Standing, quantity: int, party: str, name: str) -> ClearingRow:
    price, is_stock = standing.price_of(trade), not is_option(trade.symbol)
    return ClearingRow(
        date=trade.day,
        trade=trade.reference,
        leg=trade.leg or "",
        time=clock.to_datetime(trade.at).isoformat(timespec="microseconds"),
        symbol=trade.symbol,
        side=side,
        quantity=quantity,
        unit="shares" if is_stock else "contracts",
        price=to_text(price),
        premium=to_text(premium_cents(quantity * price, is_stock)),
        venue=trade.venue,
        status=standing.status,
        party=party,
        name=name,
    )
