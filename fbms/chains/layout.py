"""Which column holds what, judged by its heading and by its values."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from book.symbols import Right
from fbms.chains.dates import month_and_day, parse_date
from fbms.chains.headings import Name, Role, name_of
from fbms.chains.notation import IS_CALL, is_symbol, parse_contract, parse_right, parse_ticker
from fbms.chains.numbers import is_blank, is_number, is_size_pair

Column = int | None


@dataclass(frozen=True)
class Leg:
    """The columns of one series in a row. A row has two legs where calls and puts stand side by side."""

    side: Right | None = None
    symbol: Column = None
    expiry: Column = None
    strike: Column = None
    right: Column = None
    is_call: Column = None
    bid: Column = None
    ask: Column = None
    bid_size: Column = None
    ask_size: Column = None


@dataclass(frozen=True)
class Layout:
    legs: list[Leg]
    root: Column = None
    underlying: Column = None
    quote_date: Column = None
    # The underlying's price, or its bid and ask.
    underlying_price: tuple[int, ...] = ()

    @property
    def quotes(self) -> list[int]:
        return [at for leg in self.legs for at in (leg.bid, leg.ask) if at is not None]


class Columns:
    """A table's headings with a sample of its values."""

    def __init__(self, header: list[str], sample: list[list[str]]) -> None:
        self.names = {at: name for at, heading in enumerate(header) if (name := name_of(heading))}
        self.values: list[list[str]] = [[] for _ in header]
        for cells in sample:
            for values, cell in zip(self.values, cells, strict=False):
                if not is_blank(cell):
                    values.append(cell)

    def named(self, *roles: Role) -> list[int]:
        """From left to right, except that of two quote times the earlier comes first."""
        found = [at for role in roles for at, name in self.names.items() if name.role is role]
        return sorted(found, key=lambda at: self.names[at].stem.endswith("eod"))

    def mostly(self, at: int, test: Callable[[str], object]) -> bool:
        values = self.values[at]
        return bool(values) and 2 * sum(bool(test(value)) for value in values) >= len(values)

    def holding(self, test: Callable[[str], object], *roles: Role) -> list[int]:
        """The columns that pass the test, among those of the roles if any are given."""
        among = self.named(*roles) if roles else range(len(self.values))
        return [at for at in among if self.mostly(at, test)]

    def only_side(self, at: int) -> Right | None:
        """The right that all of a column's symbols or words share."""
        contracts = (parse_contract(value) for value in self.values[at] if is_symbol(value))
        rights = {contract.right for contract in contracts if contract}
        rights |= {right for value in self.values[at] if (right := parse_right(value))}
        return rights.pop() if len(rights) == 1 else None


def find_layout(columns: Columns, puts_first: bool = False) -> Layout | None:
    """None if the table does not name contracts."""
    symbols = _symbol_columns(columns)
    if not symbols and not columns.named(Role.STRIKE):
        return None
    tickers = [
        at
        for at in columns.holding(parse_ticker, Role.UNDERLYING, Role.SYMBOL)
        if at not in symbols and not _is_right_column(columns, at)
    ]
    if symbols:
        # Beside a contract's symbol, a column called Code or Symbol may be anything.
        tickers = [at for at in tickers if columns.names[at].role is Role.UNDERLYING]
    prices = columns.holding(is_number, Role.UNDERLYING_PRICE, Role.UNDERLYING)[:1]
    market = columns.named(Role.UNDERLYING_BID)[:1] + columns.named(Role.UNDERLYING_ASK)[:1]
    return Layout(
        legs=_legs(columns, symbols, puts_first),
        root=_first([at for at in columns.named(Role.ROOT) if columns.values[at] and at not in symbols]),
        underlying=_first(tickers),
        quote_date=_first(columns.holding(parse_date, Role.QUOTE_DATE)),
        underlying_price=tuple(prices or market),
    )


def _symbol_columns(columns: Columns) -> list[int]:
    found = columns.holding(is_symbol)
    named = columns.named(Role.SYMBOL, Role.SIDE, Role.ROOT)
    # A description may parse too, but it names the underlying where the symbol names the root.
    found = [at for at in found if at in named] + [at for at in found if at not in named]
    found = found or [at for at in named if any(map(is_symbol, columns.values[at]))]
    if found or columns.named(Role.STRIKE):
        return found
    # Nothing here can be read; take the column anyway, so that each row is told why.
    return [at for at in named if not columns.mostly(at, parse_ticker)][:1]


def _is_right_column(columns: Columns, at: int) -> bool:
    """Unless its heading says so, C and P may as well be exchange codes."""
    return columns.mostly(at, lambda value: len(value) > 1 and parse_right(value))


def _legs(columns: Columns, symbols: list[int], puts_first: bool) -> list[Leg]:
    sizes = columns.holding(is_size_pair, Role.SIZES)
    dated = columns.holding(lambda value: parse_date(value) or month_and_day(value), Role.EXPIRY, Role.SIDE)
    rights = columns.holding(parse_right, Role.RIGHT) or [
        at for at in range(len(columns.values)) if _is_right_column(columns, at)
    ]
    candidates = {
        "symbol": symbols,
        "expiry": [at for at in dated if at not in symbols] or columns.named(Role.EXPIRY),
        "strike": columns.named(Role.STRIKE),
        "right": rights,
        "is_call": columns.named(Role.IS_CALL) or _call_flags(columns),
        "bid": columns.named(Role.BID),
        "ask": columns.named(Role.ASK),
        "bid_size": columns.named(Role.BID_SIZE) or sizes,
        "ask_size": columns.named(Role.ASK_SIZE) or sizes,
    }
    sides = _sides(columns, candidates, puts_first)
    if len(sides) < 2:
        only = Leg(None, **{part: _first(found) for part, found in candidates.items()})
        return [
            replace(only, side=_first_side(sides) if only.symbol is None and only.right is None else None)
        ]
    return [
        Leg(side, **{part: _pick(columns, part, found, side, place) for part, found in candidates.items()})
        for place, side in enumerate(sides)
    ]


def _call_flags(columns: Columns) -> list[int]:
    """A lone column headed Call that holds true or false."""
    sided = columns.named(Role.SIDE)
    flags = columns.holding(lambda value: value.lower() in IS_CALL, Role.SIDE)
    return flags if len(sided) == 1 and columns.names[sided[0]].side == "C" else []


def _sides(columns: Columns, candidates: dict[str, list[int]], puts_first: bool) -> list[Right]:
    """The rights that each row quotes, from left to right; none where the rows are stacked."""
    quotes = sorted(candidates["bid"] + candidates["ask"])
    if said := _distinct([columns.names[at].side for at in quotes]):
        return said
    for part in ("symbol", "right"):
        if len(held := _distinct([columns.only_side(at) for at in sorted(candidates[part])])) == 2:
            return held
    if candidates["right"] or not _repeats(columns, candidates["bid"] or candidates["ask"]):
        return []
    if candidates["symbol"] and not any(quotes[0] < at < quotes[-1] for at in candidates["strike"]):
        return []
    labelled = _distinct([name.side for name in columns.names.values()])
    return labelled if len(labelled) == 2 else ["P", "C"] if puts_first else ["C", "P"]


def _pick(columns: Columns, part: str, found: list[int], side: Right, place: int) -> Column:
    """One side's column: that which says it is, else the one in its place, else one that both share."""
    if part in ("symbol", "right"):
        own = [at for at in found if columns.only_side(at) == side]
        return _first(own or found) if part == "symbol" else _first(own)
    if any(columns.names[at].side for at in found):
        own = [at for at in found if columns.names[at].side == side]
        return _first(own or (found if part in ("strike", "expiry") else []))
    if repeats := _repeats(columns, found):
        return repeats[place]
    return _first(found) if part in ("strike", "expiry") or len(found) != 1 or place == 0 else None


def _repeats(columns: Columns, found: list[int]) -> list[int]:
    """The columns that share the first one's heading, if there are several."""
    names: list[Name] = [columns.names[at] for at in found]
    same = [at for at, name in zip(found, names, strict=True) if name.stem == names[0].stem]
    return same if len(same) > 1 else []


def _distinct(sides: list[Right | None]) -> list[Right]:
    return [side for side in dict.fromkeys(sides) if side]


def _first_side(sides: list[Right]) -> Right | None:
    return sides[0] if sides else None


def _first(found: list[int]) -> Column:
    return found[0] if found else None
