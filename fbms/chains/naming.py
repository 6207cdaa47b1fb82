"""Which contract a row names, and in which class: by its symbol, its columns or the captions above it."""

from datetime import date
from functools import cache

from book.symbols import Contract, Right
from fbms.chains.captions import Captions, is_usual_deliverable
from fbms.chains.context import Findings, Hints
from fbms.chains.conventions import numbers_for, strikes_in_thousandths
from fbms.chains.dates import Written, month_and_day, parse_date
from fbms.chains.layout import Leg
from fbms.chains.model import BadValue, ChainError
from fbms.chains.notation import (
    IS_CALL,
    WEEKLY_ROOTS,
    class_of,
    is_flex,
    is_opra_code,
    parse_contract,
    parse_right,
    parse_ticker,
)
from fbms.chains.numbers import is_blank
from fbms.chains.tables import Table

# A column may give the last trading day where the symbol gives the Saturday, or round a strike to cents.
EXPIRY_SLACK_DAYS = 3
_STRIKE_SLACK_MILLS = 10
_YES = ("true", "yes", "y", "t", "1")

_FLEX = "Left out # FLEX series, since the floor lists only standard ones."
_THOUSANDTHS = "The strikes were read as thousandths of a dollar, so 32500 is 32.50."


class Namer:
    def __init__(self, table: Table, hints: Hints, found: Findings) -> None:
        self._table, self._layout, self._hints = table, table.layout, hints
        self._found, self._notes = found, found.notes
        strikes = numbers_for(table, [leg.strike for leg in table.layout.legs], hints.usual_mark)
        self.in_thousandths = strikes_in_thousandths(table, strikes)
        self._mills = cache(lambda cell: strikes.strike_mills(cell, self.in_thousandths is not False))
        self._date = cache(parse_date)

    def name(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> tuple[Contract, str] | None:
        """The contract and its class, or None for a series that is left out."""
        symbol = "" if leg.symbol is None else cells[leg.symbol]
        contract = parse_contract(symbol)
        if self._is_flex(contract, cells):
            self._notes.count(_FLEX, line)
            return None
        if contract:
            contract = self._checked(contract, leg, cells)
            # OSI always has eight digits of thousandths; any other symbol might have meant dollars.
            if contract.strike_mills < 10**7 and symbol.endswith(f"{contract.right}{contract.strike_mills}"):
                self._notes.say(_THOUSANDTHS)
        elif not is_blank(symbol):
            raise BadValue("symbol", symbol, "is not an option symbol such as XYZ270115C00030000")
        elif self._is_unlisted(leg, cells):
            return None
        elif leg.symbol is not None and (leg.strike is None or leg.expiry is None):
            raise BadValue("symbol", "", "")
        else:
            contract = self._from_columns(leg, cells, captions, line)
        underlying = self._class(contract.root, symbol, cells, captions)
        if mark := self._adjustment(cells, captions):
            # A symbol in words names the underlying, as a title does.
            is_own = contract.root != underlying or 0 < len(symbol.split()) <= 2
            if not (root := self._adjusted_root(contract.root, is_own, repr(mark[:60]), line)):
                return None
            contract = contract._replace(root=root)
        return contract, underlying

    def _is_flex(self, contract: Contract | None, cells: list[str]) -> bool:
        at = self._layout.underlying if self._layout.root is None else self._layout.root
        return is_flex(contract.root) if contract else at is not None and is_flex(cells[at])

    def _is_unlisted(self, leg: Leg, cells: list[str]) -> bool:
        """Side by side, a strike may have only its call, and one block may end before another."""
        keys = [each.strike if leg.symbol is None else each.symbol for each in self._layout.legs]
        own = [leg.strike, leg.bid, leg.ask] if leg.symbol is None else []
        return all(at is None or is_blank(cells[at]) for at in own) and any(
            at is not None and not is_blank(cells[at]) for at in keys
        )

    def _adjustment(self, cells: list[str], captions: Captions) -> str:
        """What marks the row's contract as other than 100 shares of its underlying."""
        for at in self._layout.deliverables:
            if not is_blank(cells[at]) and not is_usual_deliverable(cells[at]):
                return f"{self._table.header[at]} {cells[at]}"
        for at in self._layout.adjusted_flags:
            if cells[at].lower() in _YES:
                return self._table.header[at]
        return captions.adjusted

    def _adjusted_root(self, root: str, is_own: bool, mark: str, line: int) -> str | None:
        """An adjusted contract is never listed under the standard root for want of its own."""
        if not is_own:
            number = self._found.adjusted.setdefault((root, mark), len(self._found.adjusted) + 1)
            if str(number) not in self._hints.roots:
                self._notes.count(
                    f"Left out # series marked {mark}, which are not the standard {root} contract, "
                    f"until you name their root (--root {number}={root[:5]}1).",
                    line,
                )
                return None
            root = self._hints.roots[str(number)]
        self._notes.say(f"{root} is marked {mark}. Check its multiplier and deliverable before it trades.")
        return root

    def _checked(self, contract: Contract, leg: Leg, cells: list[str]) -> Contract:
        """The symbol's contract, unless the row's other columns contradict it."""
        if leg.side and leg.side != contract.right:
            if len({each.symbol for each in self._layout.legs}) > 1:
                raise BadValue("symbol", contract.symbol, "stands on the wrong side of the row")
            contract = contract._replace(right=leg.side)
        if leg.strike is not None and (mills := self._stated_mills(cells[leg.strike])):
            own = contract.strike_mills
            if own == mills * 1000 and " " in cells[leg.symbol or 0]:
                contract = contract._replace(strike_mills=mills)  # XYZ 270115C30000, in thousandths.
            elif abs(mills - own) > _STRIKE_SLACK_MILLS and mills != own * 1000:
                raise BadValue("strike", cells[leg.strike], f"contradicts the symbol {contract.symbol}")
        if leg.right is not None and parse_right(cells[leg.right]) not in (None, contract.right):
            raise BadValue("type", cells[leg.right], f"contradicts the symbol {contract.symbol}")
        written = None if leg.expiry is None else self._date(cells[leg.expiry])
        if written and written.month_first != contract.expiry and not written.doubtful:
            days = [abs((day - contract.expiry).days) for day in written[:2] if day]
            if min(days) > EXPIRY_SLACK_DAYS:
                raise BadValue("expiry", written.text, f"contradicts the symbol {contract.symbol}")
        return contract

    def _stated_mills(self, cell: str) -> int | None:
        try:
            return self._mills(cell)
        except BadValue:
            return None

    def _from_columns(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> Contract:
        mills = self._mills("" if leg.strike is None else cells[leg.strike])
        if self.in_thousandths is not False:
            self._notes.say(_THOUSANDTHS)
        expiry, right = self._expiry(leg, cells, captions, line), self._right(leg, cells, captions, line)
        return Contract(self._root(cells, captions, line), expiry, right, mills)

    def _root(self, cells: list[str], captions: Captions, line: int) -> str:
        stated = [cells[at] for at in (self._layout.root, self._layout.underlying) if at is not None]
        if stated:
            cell = next((cell for cell in stated if cell), "")
            if root := parse_ticker(cell):
                return root
            raise BadValue("underlying", cell, "is not a ticker such as XYZ")
        if self._layout.legs[0].symbol is not None:
            raise BadValue("symbol", "", "")
        if ticker := self._hints.underlying or captions.ticker:
            return WEEKLY_ROOTS.get(ticker, ticker) if captions.weekly else ticker
        if ticker := self._hints.file_name.ticker:
            self._notes.say(f"The underlying, {ticker}, is from the file's name; --underlying overrides it.")
            return ticker
        raise ChainError(
            f"Line {line} does not say which underlying it is an option on, and no title does. "
            "Name the underlying (--underlying XYZ), or add an underlying column."
        )

    def _expiry(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> date:
        cell = "" if leg.expiry is None else cells[leg.expiry]
        if written := self._date(cell):
            return self._resolve(written, line)
        heading = captions.expiry or self._hints.file_name.expiry
        if not heading and leg.expiry is None and (heading := captions.title_date):
            self._notes.say(f"The date in the title, {heading.text}, was taken as the expiry.")
        if not heading and leg.expiry is None:
            raise ChainError(
                f"Line {line} has no expiry: no column, symbol or heading gives one. "
                "Say which column has it (--column 2=expiry), or add one."
            )
        day = month_and_day(cell)
        if heading and (day or not cell):
            expiry = self._resolve(heading, line)
            if day in (None, (expiry.month, expiry.day)):
                return expiry
        raise BadValue("expiry", cell, "has no year" if day else "is not a date such as 2027-01-15")

    def _resolve(self, written: Written, line: int) -> date:
        day_first = self._hints.day_first
        if day := written.read(day_first):
            return day
        if day_first is not None:
            raise BadValue(
                "expiry", written.text, f"is not a date with the {'day' if day_first else 'month'} first"
            )
        raise ChainError(
            f"Line {line}: the expiry {written.text!r} is ambiguous, as nothing in the file shows "
            "whether the day or the month comes first. Say which (--day-first or --month-first), "
            "or write dates as 2027-01-15."
        )

    def _right(self, leg: Leg, cells: list[str], captions: Captions, line: int) -> Right:
        if leg.side:
            return leg.side
        if (at := leg.is_call if leg.right is None else leg.right) is not None:
            if right := IS_CALL.get(cells[at].lower()) if leg.right is None else parse_right(cells[at]):
                return right
            raise BadValue("type", cells[at], "is neither call nor put")
        if right := captions.right or self._hints.file_name.right:
            return right
        raise ChainError(
            f"Line {line} does not say whether it is a call or a put. Add a type column that holds C or P, "
            f'or say whose the strikes are (--column "{(leg.strike or 0) + 1}=call strike").'
        )

    def _class(self, root: str, symbol: str, cells: list[str], captions: Captions) -> str:
        if self._layout.underlying is not None and (stated := parse_ticker(cells[self._layout.underlying])):
            return class_of(stated)
        own = class_of(root)
        ticker = self._hints.underlying or captions.ticker
        if not ticker or ticker == own:
            return own
        # A title speaks for adjusted and variant roots, but not for another class's series.
        related = root.startswith(ticker) and len(ticker) >= len(root) - 2 > 0
        return class_of(ticker) if related or root[-1].isdigit() or is_opra_code(symbol) else own
