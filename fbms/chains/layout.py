"""Which column holds what, judged by its heading and by its values."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

from book.symbols import Right
from fbms.chains.dates import month_and_day, parse_date
from fbms.chains.headings import Role, name_of, stem_of
from fbms.chains.notation import IS_CALL, is_symbol, parse_contract, parse_right, parse_ticker
from fbms.chains.numbers import is_blank, is_number, is_size_pair

Place = int | None  # of a column, from 0

# Several series in a row may have one column of these between them.
_SHARED = ("symbol", "expiry", "strike", "right", "is_call")


@dataclass(frozen=True)
class Leg:
    """The columns of one series in a row. A row has several where blocks stand side by side."""

    side: Right | None = None
    symbol: Place = None
    expiry: Place = None
    strike: Place = None
    right: Place = None
    is_call: Place = None
    bid: Place = None
    ask: Place = None
    bid_size: Place = None
    ask_size: Place = None


@dataclass(frozen=True)
class Layout:
    legs: list[Leg]
    root: Place = None
    underlying: Place = None
    quote_date: Place = None
    # The underlying's price, or its bid and ask.
    underlying_price: tuple[int, ...] = ()
    deliverables: tuple[int, ...] = ()
    adjusted_flags: tuple[int, ...] = ()

    @property
    def is_straddle(self) -> bool:
        """Two sets of quotes with one strike between them: by custom, calls and then puts."""
        first, *others = self.legs
        if len(others) != 1 or first.strike is None or first.strike != others[0].strike or not self.quotes:
            return False
        return min(self.quotes) < first.strike < max(self.quotes)

    @property
    def quotes(self) -> list[int]:
        return [at for leg in self.legs for at in (leg.bid, leg.ask) if at is not None]


class Columns:
    """A table's headings with a sample of its values."""

    def __init__(self, header: list[str], sample: list[list[str]]) -> None:
        self.names = {at: name for at, heading in enumerate(header) if (name := name_of(heading))}
        self._stems = [self.names[at].stem if at in self.names else stem_of(h) for at, h in enumerate(header)]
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

    def alike(self, found: list[int]) -> list[int]:
        """The columns that share the first one's heading."""
        return [at for at in found if self._stems[at] == self._stems[found[0]]]

    def only_side(self, at: int) -> Right | None:
        """The right that all of a column's symbols or words share."""
        contracts = (parse_contract(value) for value in self.values[at] if is_symbol(value))
        rights = {contract.right for contract in contracts if contract}
        rights |= {right for value in self.values[at] if (right := parse_right(value))}
        return rights.pop() if len(rights) == 1 else None


def find_layout(columns: Columns) -> Layout | None:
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
        legs=_legs(columns, symbols),
        root=_first([at for at in columns.named(Role.ROOT) if columns.values[at] and at not in symbols]),
        underlying=_first(tickers),
        quote_date=_first(columns.holding(parse_date, Role.QUOTE_DATE)),
        underlying_price=tuple(prices or market),
        deliverables=tuple(columns.named(Role.DELIVERABLE)),
        adjusted_flags=tuple(columns.named(Role.IS_ADJUSTED)),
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


def _legs(columns: Columns, symbols: list[int]) -> list[Leg]:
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
    sides = _sides(columns, candidates)
    if len(sides) == 1:
        side = None if symbols or rights else sides[0]
        return [Leg(side, **{part: _first(found) for part, found in candidates.items()})]
    if len(symbols) < len(sides) == len(candidates["strike"]) and len(_distinct(sides)) < 2:
        candidates["symbol"] = []  # One block's symbols say nothing of another block's series.
    return [
        Leg(side, **{part: _pick(columns, part, found, sides, place) for part, found in candidates.items()})
        for place, side in enumerate(sides)
    ]


def _call_flags(columns: Columns) -> list[int]:
    """A lone column headed Call that holds true or false."""
    sided = columns.named(Role.SIDE)
    flags = columns.holding(lambda value: value.lower() in IS_CALL, Role.SIDE)
    return flags if len(sided) == 1 and columns.names[sided[0]].side == "C" else []


def _sides(columns: Columns, candidates: dict[str, list[int]]) -> list[Right | None]:
    """One for each series in a row, from left to right: its right, if the headings or the values say."""
    alike = {part: columns.alike(found) for part, found in candidates.items()}
    named_symbols = [at for at in alike["symbol"] if at in columns.names]
    count = len(alike["bid"] or alike["ask"] or alike["strike"] or named_symbols) or 1
    quotes = sorted(candidates["bid"] + candidates["ask"])
    if count <= 2 and len(said := _distinct([columns.names[at].side for at in quotes])) == 2:
        return said
    for part in ("bid", "ask", "strike"):
        if len(said := [columns.names[at].side for at in alike[part]]) == count and any(said):
            return said
    for part in ("symbol", "right"):
        if count <= 2 and len(held := _distinct(map(columns.only_side, sorted(candidates[part])))) == 2:
            return held
        if len(alike[part]) == count:
            return [None] * count
    # Further quotes for one series, at other times or depths, are not other series.
    if len(candidates["strike"]) < count:
        between = any(quotes[0] < at < quotes[-1] for at in candidates["strike"] if quotes)
        if len(alike["right"]) == 1 or (len(candidates["symbol"]) == 1 and not between):
            return [None]
    labels: list[Right | None] = [
        side for side, _ in groupby(n.side for n in columns.names.values() if n.side)
    ]
    return labels if len(labels) == count > 1 else [None] * count


def _pick(columns: Columns, part: str, found: list[int], sides: list[Right | None], place: int) -> Place:
    """One series' column: that which says it is, else the one in its place, else one that it shares."""
    side, count, by_value = sides[place], len(sides), part in ("symbol", "right")
    said = {at: columns.only_side(at) if by_value else columns.names[at].side for at in found}
    if side and any(said.values()):
        if own := [at for at in found if said[at] == side]:
            found, place, count = own, sides[:place].count(side), sides.count(side)
        elif part not in ("symbol", "strike", "expiry"):
            return None
    alike = sorted(found) if by_value and len(found) == count else columns.alike(found)
    if len(alike) == count or (alike and part in _SHARED and count % len(alike) == 0):
        return alike[place * len(alike) // count]
    return _first(found) if place == 0 else None


def _distinct(sides: Iterable[Right | None]) -> list[Right | None]:
    return [side for side in dict.fromkeys(sides) if side]


def _first(found: list[int]) -> Place:
    return found[0] if found else None
