"""The ways in which exchanges, brokers and vendors name a contract, a right or an underlying."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import get_args

from book.symbols import ROOT_PATTERN, Contract, Right
from fbms.chains.dates import MONTHS, parse_date, third_friday
from fbms.chains.model import BadValue
from fbms.chains.numbers import MAX_STRIKE_MILLS, is_number

_RIGHTS: dict[str, Right] = {
    spelling: right
    for right, word in zip(get_args(Right), ("call", "put"), strict=True)
    for spelling in (word[0], word, f"{word}s", f"{word} option", f"optiontype.{word}")
}
IS_CALL: dict[str, Right] = {"true": "C", "1": "C", "false": "P", "0": "P"}
# Weekly, quarterly and afternoon-settled roots of indexes. Each starts with its class's three letters.
_INDEX_ROOTS = {"SPXW", "SPXQ", "SPXPM", "NDXP", "RUTW", "RUTQ", "VIXW", "DJXW", "XSPAM"}
WEEKLY_ROOTS = {"SPX": "SPXW", "NDX": "NDXP", "RUT": "RUTW", "VIX": "VIXW"}

# Vendors' own names for a class.
_ALIASES = {"GSPC": "SPX"}

_TICKER = re.compile(
    rf"(?:[\^$._]|I:)?({ROOT_PATTERN})(?:[-./ ]([A-C]))?(?:\.X|\.US|\.[ON])?(?: U[A-Z])?(?: EQUITY| INDEX)?"
)
_ADJUSTED = re.compile(r"([A-Z]+)[0-9]")
_FLEX_ROOT = r"[1-9][A-Z]{1,5}[0-9]?"
_SYMBOL_LIKE = re.compile(r"\W?[A-Z][A-Z0-9.:]{0,7}[ _|-]*[0-9]{2}\S*")

_PREFIX = r"(?:O:|OPRA:|US\.|[-.+@^$])?"
_ROOT = rf"(?P<root>[A-Z][A-Z0-9]{{0,5}}?|[A-Z]{{1,4}}[./][A-C]|{_FLEX_ROOT})(?:\.X)?"
_YYMMDD = r"(?P<date>[0-9]{6})"
_RIGHT = r"(?P<right>[CP])"
# No leading zeros, so that an OSI symbol that has lost a digit is not taken for another notation.
_STRIKE = r"(?P<strike>(?:[1-9][0-9]?,[0-9]{3}(?=\.)|[1-9][0-9]{0,4}|0)(?:\.[0-9]{1,4})?|\.[0-9]{1,3})"
_RIGHT_WORD = r"(?P<right>C|P|CALL|PUT)S?"
_IN_WORDS = rf"{_PREFIX}{_ROOT}(?: US| INDEX)?[ |_-]+(?P<date>[0-9A-Z][-0-9A-Z/.,' ]{{4,18}}[0-9])[ |_-]+"
_MARKET = r"(?: EQUITY| INDEX)?"


def parse_right(cell: str) -> Right | None:
    return _RIGHTS.get(cell.lower())


@lru_cache(maxsize=1 << 14)
def parse_ticker(cell: str) -> str | None:
    """SPX from ^SPX or $SPX.X, AAPL from AAPL US Equity, BRKB from BRK.B."""
    found = _TICKER.fullmatch(cell.upper())
    ticker = found[1] + (found[2] or "") if found else ""
    return _ALIASES.get(ticker, ticker) if 0 < len(ticker) <= 6 else None


@lru_cache(maxsize=1 << 14)
def class_of(root: str) -> str:
    """SPXW belongs to SPX, and the adjusted root SDS1 to SDS."""
    adjusted = _ADJUSTED.fullmatch(root)
    plain = adjusted[1] if adjusted else root
    return plain[:3] if plain in _INDEX_ROOTS else plain


def parse_contract(cell: str) -> Contract | None:
    """None if the cell is in no known notation; BadValue if it is, but names an impossible contract."""
    if not 7 <= len(cell) <= 80:
        return None
    text = cell.upper()
    for notation, expiry_of in _NOTATIONS:
        if found := notation.fullmatch(text):
            return _contract(found, expiry_of(found), cell)
    return None


def is_symbol(cell: str) -> bool:
    try:
        return parse_contract(cell) is not None
    except BadValue:
        return False


def is_symbol_like(cell: str) -> bool:
    """Meant as a symbol, though perhaps a broken one."""
    return _SYMBOL_LIKE.fullmatch(cell) is not None or is_symbol(cell)


def has_figures(cells: list[str]) -> bool:
    """A number or a symbol, as a row has and a heading has not."""
    return any(map(is_number, cells)) or any(map(is_symbol, cells))


@lru_cache(maxsize=1 << 14)
def is_flex(root: str) -> bool:
    """A FLEX series has terms agreed for one trade, and a digit before its root: 2XYZ."""
    return re.fullmatch(_FLEX_ROOT, root.upper()) is not None


def is_opra_code(cell: str) -> bool:
    """Before 2010 a root need not resemble its underlying."""
    return _OPRA_CODE.fullmatch(cell.upper()) is not None


def _contract(found: re.Match[str], expiry: date | None, cell: str) -> Contract:
    if expiry is None:
        raise BadValue("symbol", cell, "does not give a date that exists")
    parts = found.groupdict()
    mills = int(parts.get("mills") or Decimal(parts["strike"].replace(",", "")) * 1000)
    if not 0 < mills <= MAX_STRIKE_MILLS:
        raise BadValue("symbol", cell, "has a strike of zero")
    # A month letter runs from A to L for calls, and from M to X for puts.
    is_call = parts["right"][0] == "C" if "right" in parts else parts["letter"] <= "L"
    root = _plain_root(parts["root"])
    root = WEEKLY_ROOTS.get(root, root) if parts.get("weekly") else root
    return Contract(root, expiry, "C" if is_call else "P", mills)


@lru_cache(maxsize=1 << 14)
def _plain_root(root: str) -> str:
    return _ALIASES.get(root, root).replace(".", "").replace("/", "")


@lru_cache(maxsize=1 << 14)
def _yymmdd(digits: str) -> date | None:
    try:
        return date(2000 + int(digits[:2]), int(digits[2:4]), int(digits[4:]))
    except ValueError:
        return None


def _year_first(found: re.Match[str]) -> date | None:
    return _yymmdd(found["date"])


def _year_last(found: re.Match[str]) -> date | None:
    return _yymmdd(found["date"][4:] + found["date"][:4])


def _month_letter(found: re.Match[str]) -> date | None:
    month = (ord(found["letter"]) - ord("A")) % 12 + 1
    return _yymmdd(f"{found['year']}{month:02d}{found['day']}")


def _standard_expiry(found: re.Match[str]) -> date | None:
    """An OPRA code has no day: series then expired on the Saturday after the third Friday."""
    year, month = 2000 + int(found["year"]), MONTHS.index(found["month"]) + 1
    if found["root"].startswith("JX"):
        raise BadValue("symbol", found[0], "is a weekly's, and does not give the day of expiry")
    if found["root"] == "VIX":
        return third_friday(year + month // 12, month % 12 + 1) - timedelta(30)
    return third_friday(year, month) + timedelta(1)


def _in_words(found: re.Match[str]) -> date | None:
    return _spelled(found["date"].replace(":", "-"))


@lru_cache(maxsize=1 << 14)
def _spelled(text: str) -> date | None:
    """The American brokers who put a date such as 01/02/2027 in a symbol all mean the month first."""
    written = parse_date(text)
    return written.month_first if written and written.text == text else None


_LETTER_CODED = (
    rf"(?P<root>[A-Z]{{1,5}}[A-Z0-9]?)(?P<year>[0-9]{{2}})(?P<day>[0-9]{{2}})(?P<letter>[A-X]){_STRIKE}"
)
_EXCHANGE = r"(?:-[A-Z0-9]{1,2})?"
_OPRA_CODE = re.compile(
    rf"(?P<year>[01][0-9]) (?P<month>{'|'.join(MONTHS)}) {_STRIKE} "
    rf"\((?P<root>[A-Z]{{1,3}}) ?(?P<letter>[A-X])[A-Z]{_EXCHANGE}\)"
)
_OSI_TERMS = rf"{_YYMMDD} ?{_RIGHT} ?(?P<mills>[0-9]{{8}})"
_NOTATIONS: list[tuple[re.Pattern[str], Callable[[re.Match[str]], date | None]]] = [
    (re.compile(pattern), expiry_of)
    for pattern, expiry_of in (
        # XYZ20270115C00030000: two digits never end an adjusted root, so these are the century.
        (rf"{_PREFIX}(?P<root>[A-Z]{{2,6}}) *20{_OSI_TERMS}", _year_first),
        # XYZ270115C00030000, XYZ   270115C00030000, O:XYZ270115C00030000
        (rf"{_PREFIX}{_ROOT}[ _-]*{_OSI_TERMS}(?:\.US?)?", _year_first),
        # XYZ_011527C30
        (rf"{_PREFIX}{_ROOT}_{_YYMMDD}{_RIGHT}{_STRIKE}", _year_last),
        # .XYZ270115C30, -XYZ270115C30, XYZ 270115C30
        (rf"{_PREFIX}{_ROOT} *{_YYMMDD}{_RIGHT}{_STRIKE}", _year_first),
        # XYZ 270115C130000: thousandths, since no strike is that high.
        (rf"{_ROOT} +{_YYMMDD}{_RIGHT}(?P<mills>[1-9][0-9]{{5,6}})", _year_first),
        # XYZ2715A30, 27 Jan 30.00 (XYZ2715A30-E)
        (rf"(?:[0-9A-Z., ]+\()?{_LETTER_CODED}{_EXCHANGE}\)?", _month_letter),
        # 27 Jan 30.00 (XYZ270115C00030000)
        (rf"[0-9A-Z., ]+\({_ROOT} *{_OSI_TERMS}{_EXCHANGE}\)", _year_first),
        # 09 Jan 30.00 (XYZ AF-E)
        (_OPRA_CODE.pattern, _standard_expiry),
        # XYZ 01/15/2027 30.00 C, XYZ 15JAN27 30 C, XYZ Jan 15 '27 $30 Call, XYZ|20270115|30.00WC
        (rf"{_IN_WORDS}\$?{_STRIKE}[ |_-]?(?P<weekly>W)?{_RIGHT_WORD}{_MARKET}", _in_words),
        # XYZ US 01/15/27 C30 Equity, XYZ 2027-01-15 Call 30
        (rf"{_IN_WORDS}{_RIGHT_WORD}[ |_-]?\$?{_STRIKE}{_MARKET}", _in_words),
        # XYZ $30 Call 1/15/2027
        (rf"{_PREFIX}{_ROOT} \$?{_STRIKE} ?{_RIGHT_WORD} (?P<date>[-0-9A-Z/,' ]{{6,20}})", _in_words),
        # XYZ15JAN27C30.00
        (rf"(?P<root>[A-Z]{{1,5}})(?P<date>[0-9]{{1,2}}[A-Z]{{3}}[0-9]{{2}}){_RIGHT}{_STRIKE}", _in_words),
        # XYZ:2027:1:15:CALL:30
        (rf"{_PREFIX}{_ROOT}:(?P<date>[0-9]{{4}}:[0-9:]{{3,5}}):{_RIGHT_WORD}:{_STRIKE}", _in_words),
    )
]
