"""The clearing file: a row for each side of each leg, or for each part of a side that was split."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import chain, islice
from typing import NamedTuple

from book.orders import OPPOSITE
from book.prices import to_text
from book.symbols import is_option
from fbms.common import clock
from fbms.members.history import FirmHistory, firm_history
from fbms.posttrade.archive import records
from fbms.posttrade.archive.spans import in_an_archive
from fbms.posttrade.fills import STOCK_COLUMNS, Fill, all_fills, premium_cents, stock_cells
from fbms.trading.ids import own_id
from fbms.trading.models import Trade
from fbms.web.downloads import in_pages


class ClearingRow(NamedTuple):
    """`party` is `firm`, `away_market` or `no_firm`. In a give-up, `given_up_by` is the number entered.

    The `stock_` columns are tied stock, for execution elsewhere.
    """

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
    multiplier: int = 1
    deliverable: str = ""
    stock_side: str = ""
    stock_shares: int | str = ""
    stock_price: str = ""


# A day that release 0.1.0 traded keeps the columns that it had.
_FIRST_COLUMNS = ClearingRow._fields.index("origin") + 1


def clearing_file(day: date) -> tuple[Sequence[str], Iterator[Sequence[object]]]:
    """Its header and rows. Only a later split, report or correction changes a closed day's."""
    rows = clearing_rows(day)
    first = [*islice(rows, 1)]
    began_at = clock.to_microseconds(datetime.fromisoformat(first[0].time)) if first else clock.now()
    columns = None if firm_history().is_known(began_at) else _FIRST_COLUMNS
    return ClearingRow._fields[:columns], (row[:columns] for row in chain(first, rows))


def clearing_rows(day: date) -> Iterator[ClearingRow]:
    """From the archives first. A trade that is in both, while it moves, is taken from there alone."""
    return _rows_of(
        chain(records.pages_of("trades", day), in_pages(Trade.objects.filter(~in_an_archive(), day=day)))
    )


def _rows_of(pages: Iterable[list[Trade]]) -> Iterator[ClearingRow]:
    firms = firm_history()
    for fill in all_fills(pages):
        if fill.status != "busted":
            # The buyer's rows come first, and the other side of an away trade is its market.
            rows = [*_own_rows(fill, firms), *_away_rows(fill)]
            yield from sorted(rows, key=lambda row: row.side)


def _own_rows(fill: Fill, firms: FirmHistory) -> Iterator[ClearingRow]:
    party = fill.party
    status = "corrected" if fill.corrected else fill.status
    for each in fill.allocations:
        # Release 0.1.0 marked a row with no firm only in `party`.
        marked = each.fault and (party.firm or firms.is_known(fill.trade.at))
        yield _row(fill, each.quantity, "firm" if party.firm else "no_firm", own_id(fill.key))._replace(
            status=f"break_{each.fault}" if marked else status,
            firm=party.firm,
            clearing=each.clearing,
            given_up_by=each.given_up_by,
            account=each.account,
            open_close=each.open_close or "",
            origin=party.origin,
            **dict(zip(STOCK_COLUMNS, stock_cells(each.stock), strict=True)),
        )


def _away_rows(fill: Fill) -> Iterator[ClearingRow]:
    if market := fill.trade.market:
        yield _row(fill, fill.quantity, "away_market", market)._replace(side=OPPOSITE[fill.side])


def _row(fill: Fill, quantity: int, party: str, name: str) -> ClearingRow:
    trade, is_stock = fill.trade, not is_option(fill.trade.symbol)
    return ClearingRow(
        date=trade.day,
        trade=trade.reference,
        leg=trade.leg or "",
        time=clock.to_datetime(trade.at).isoformat(timespec="microseconds"),
        symbol=trade.symbol,
        side=fill.side,
        quantity=quantity,
        unit="shares" if is_stock else "contracts",
        price=to_text(fill.price),
        premium=to_text(premium_cents(quantity * fill.price, trade.multiplier, is_stock)),
        venue=trade.venue,
        status=fill.status,
        party=party,
        name=name,
        multiplier=1 if is_stock else trade.multiplier,
        deliverable=trade.deliverable,
    )
