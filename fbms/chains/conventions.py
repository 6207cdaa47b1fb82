"""How a table writes its dates and numbers, as far as its own values prove."""

import re
from contextlib import suppress
from itertools import pairwise

from fbms.chains.dates import parse_date, proven_day_first
from fbms.chains.headings import stem_of
from fbms.chains.model import BadValue, ChainRow
from fbms.chains.notation import is_symbol, parse_contract
from fbms.chains.numbers import MAX_STRIKE_MILLS, Numbers, decimal_mark
from fbms.chains.tables import Table

_DATABASE_HEADING = re.compile(r"^(?:ex_?date|cp_?flag|ms_of_day)$|times 1000", re.IGNORECASE)


def date_order(tables: list[Table]) -> bool | None:
    """Whether the day comes first: by the expiries, else by any other date, a heading or the symbols."""
    expiries = {cell for table in tables for leg in table.layout.legs for cell in table.column(leg.expiry)}
    captions = [captions for table in tables for captions, _ in table.sections]
    expiries |= {each.expiry.text for each in captions if each.expiry}
    others = {each.quoted.text for each in captions if each.quoted}
    for table in tables:
        others |= table.column(table.layout.quote_date)
        others |= {cell for cells in table.sample() for cell in cells if "/" in cell or "-" in cell}
    for cells in (expiries, expiries | others):
        if (proven := proven_day_first(cells)) is not None:
            return proven
    if spelled := re.search("(ddmm|mmdd)yy", " ".join(map(stem_of, tables[0].header))):
        return spelled[1] == "ddmm"
    return _order_by_symbols(tables[0])


def _order_by_symbols(table: Table) -> bool | None:
    leg = table.layout.legs[0]
    if leg.symbol is None or leg.expiry is None:
        return None
    for cells in table.sample():
        if len(cells) > max(leg.symbol, leg.expiry) and is_symbol(cells[leg.symbol]):
            contract, written = parse_contract(cells[leg.symbol]), parse_date(cells[leg.expiry])
            if contract and written and written.month_first != written.day_first:
                return contract.expiry == written.day_first
    return None


def numbers_for(table: Table, columns: list[int | None], usual_mark: str | None) -> Numbers:
    """1,250 is read by the decimal mark of its own columns, else of the quotes, else of the whole table."""
    return Numbers(
        decimal_mark(cell for at in columns for cell in table.column(at))
        or decimal_mark(cell for at in table.layout.quotes for cell in table.column(at))
        or decimal_mark(cell for cells in table.sample() for cell in cells)
        or usual_mark
    )


def strikes_in_thousandths(table: Table, numbers: Numbers) -> bool | None:
    """Research databases write a strike of 32.50 as 32500, though their users often divide it back.

    None where the strikes are too high to be dollars, but nothing says what they are.
    """
    if "strike in thousandths" in table.header or "strike in dollars" in table.header:
        return "strike in thousandths" in table.header
    strikes = []
    for cell in table.column(table.layout.legs[0].strike):
        with suppress(BadValue):
            strikes.append(numbers.value(cell, "strike"))
    if not strikes or any(strike != strike.to_integral_value() for strike in strikes):
        return False
    too_high = sum(strike * 1000 > MAX_STRIKE_MILLS for strike in strikes)
    round_ones = sum(int(strike) % 250 == 0 for strike in strikes)
    if any(map(_DATABASE_HEADING.search, table.header)):
        return 2 * too_high > len(strikes) or 4 * round_ones > 3 * len(strikes)
    return None if too_high > 1 and round_ones == len(strikes) else False


def prices_bear_out(rows: list[ChainRow]) -> bool:
    """Whether the quotes fit the strikes: two calls, or two puts, never differ by more than their strikes."""
    quoted = sorted((row.contract, row.bid, row.ask) for row in rows if row.bid and row.ask)
    fits = [
        10 * max(bid - next_ask, next_bid - ask) <= higher.strike_mills - lower.strike_mills
        for (lower, bid, ask), (higher, next_bid, next_ask) in pairwise(quoted)
        if lower[:3] == higher[:3] and lower != higher
    ]
    # A few quotes in a long file are stale.
    return 10 * sum(fits) > 9 * len(fits)
