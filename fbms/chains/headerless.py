"""Supplies the header that a file lacks, where its values leave no doubt."""

from decimal import Decimal

from fbms.chains.dates import parse_date
from fbms.chains.layout import Columns
from fbms.chains.model import BadValue, ChainError
from fbms.chains.notation import is_symbol, parse_right, parse_ticker
from fbms.chains.numbers import Numbers, is_blank, is_number

_NUMBERS = Numbers(".")


def starts_table(cells: list[str]) -> bool:
    if any(map(is_symbol, cells)):
        return True
    return any(map(parse_right, cells)) and any(map(parse_date, cells)) and any(map(is_number, cells))


def infer_header(sample: list[list[str]], line: int) -> list[str]:
    header = [""] * max(map(len, sample))
    columns = Columns(header, sample)
    symbols = columns.holding(is_symbol) or [at for at, cell in enumerate(sample[0]) if is_symbol(cell)]
    dates = [at for at in columns.holding(parse_date) if symbols or len(columns.values[at][0]) > 5]
    figures = [at for at in columns.holding(is_number) if at not in dates]
    for at in symbols:
        header[at] = "symbol"
    if not symbols:
        rights = columns.holding(parse_right)
        if len(dates) != 1 or len(rights) != 1 or len(figures) not in (1, 3):
            raise _needs_header(line, "the expiry, the strike and the quotes")
        header[dates[0]], header[rights[0]], header[figures.pop(0)] = "expiry", "right", "strike"
        for at in [at for at in columns.holding(parse_ticker) if at not in rights][:1]:
            header[at] = "underlying"
    if len(figures) > 1:
        bids = [at for at in figures if at + 1 in figures and _is_market(sample, at, len(figures) == 2)]
        if len(bids) != (len({columns.only_side(at) for at in symbols}) or 1):
            raise _needs_header(line, "the bid and the ask")
        for at in bids:
            header[at : at + 2] = "bid", "ask"
    return header


def _is_market(sample: list[list[str]], at: int, only_pair: bool) -> bool:
    """Whether a column and the next could be bid and ask: whole cents, in order, and close together."""
    try:
        pairs = [(_price(cells[at]), _price(cells[at + 1])) for cells in sample if len(cells) > at + 1]
    except BadValue:
        return False
    if not all(0 <= bid <= ask or not ask for bid, ask in pairs):
        return False
    if only_pair:
        return True
    return (
        all(round(price, 2) == round(price, 4) for pair in pairs for price in pair)
        and all(ask - bid <= max(ask / 4, Decimal(5)) for bid, ask in pairs)
        and any(0 < bid < ask and bid % 1 for bid, ask in pairs)
    )


def _price(cell: str) -> Decimal:
    price = Decimal(0) if is_blank(cell) else _NUMBERS.value(cell, "price")
    if abs(price) > 10**6:
        raise BadValue("price", cell, "is too large")
    return price


def _needs_header(line: int, what: str) -> ChainError:
    return ChainError(
        f"Line {line} has no header above it, and its values do not show which columns are {what}. "
        "Say which they are (--column 3=strike), or add a header row with names such as strike and bid."
    )
