"""What a column's heading says that it holds."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from book.symbols import Right
from fbms.chains.numbers import is_number

_WHOSE = r"(?:option|opt|contract|details)?"
_WHICH = r"(?:best|closing|close|option|opt|px|nbbo|last|lastquote|latestquote|quote|market|eod|[0-9]{4})?"
_WHEN = r"(?:[0-9]{1,4}|eod|close|last|usd)?"
_PRICE = r"(?:price|px|prc|quote)?"
_SIZE = r"(?:size|sz|qty|quantity)"
_STOCK = r"(?:underlying|underlier|under|undl|und|ul|stock|stk|spot|index)(?:stock|asset|security)?"


class Role(Enum):
    """Each value matches the heading in lower case, without its spaces and punctuation."""

    BID = rf"{_WHICH}bid{_PRICE}{_WHEN}|pricebid|{_WHICH}bp|geld(?:kurs)?"
    ASK = rf"{_WHICH}(?:ask|offer){_PRICE}{_WHEN}|priceask|{_WHICH}ap|brief(?:kurs)?"
    BID_SIZE = rf"{_WHICH}bid{_SIZE}{_WHEN}|{_SIZE}bid|{_WHICH}bs|bsize"
    ASK_SIZE = rf"{_WHICH}(?:ask|offer){_SIZE}{_WHEN}|{_SIZE}ask|{_WHICH}as|asize"
    MARKET = r"bidx?ask"
    SIZES = r"size|bidasksize"
    STRIKE = rf"{_WHOSE}(?:strikes?|strk|exercise(?=p)){_PRICE}(?:usd)?|k|basispreis|(?:strike)?integer"
    EXPIRY = (
        rf"{_WHOSE}(?:exp|expir|expire[sd]?|expiry|expiration|expirations|maturity)(?:date|dt|day|unix)?"
        r"(?:time|timestamp|utc)?|exdate|dateexp(?:iry|iration)?|exercisedate"
        r"|lasttradedateorcontractmonth|verfall(?:stag)?"
    )
    RIGHT = (
        rf"{_WHOSE}(?:type|right|side|kind|class)|cp|pc|(?:cp|pc|callput|putcall)(?:flag|ind|indicator|type)?"
        r"|callorput|putorcall|flag|instrument(?:class|type)|typ|ccallpput"
    )
    IS_CALL = r"iscall"
    ROOT = rf"{_WHOSE}root(?:symbol)?|tradingclass|(?:class|product)symbol"
    UNDERLYING = rf"{_STOCK}(?:symbol|sym|ticker|name)?|(?:act|base|chain)symbol|basiswert"
    SYMBOL = (
        r"(?:option|opt|contract|osi|occ|opra|local|raw|ticker)?(?:symbol|sym|ticker|code)s?"
        r"|osi(?:key)?|occ|option|series|security|(?:contract|option|instrument)(?:name|id|s)?"
    )
    SIDE = r"calls?|puts?"
    QUOTE_DATE = (
        r"(?:quote|data|trade|trading|asof|effective|snapshot|pricing|valuation|t)?(?:date|datetime)"
        r"|quote(?:time(?:inlong)?|readtime|unixtime)|asof|timestamp|(?:snapshot|regularmarket)time"
    )
    DELIVERABLE = rf"(?:{_WHOSE}|trade)(?:multiplier|sharespercontract)|contractsize|deliverables?(?:note)?"
    IS_ADJUSTED = r"(?:is)?(?:nonstandard|adjusted|mini)(?:flag)?"
    UNDERLYING_PRICE = (
        rf"(?:active)?{_STOCK}(?:last|close|mid)?(?:price|px|last|close|value){_WHEN}|priceofunderlying"
    )
    UNDERLYING_BID = rf"{_STOCK}bid{_WHEN}"
    UNDERLYING_ASK = rf"{_STOCK}ask{_WHEN}"


class Name(NamedTuple):
    role: Role
    # Set where the heading says so: c_bid, Put Ask, bid_call.
    side: Right | None
    # The heading without what tells a repeat apart: Bid and Bid.1 share a stem, bid_1545 and bid_eod do not.
    stem: str


_ROLES = [(role, re.compile(role.value)) for role in Role]
_ONE_PER_SIDE = {
    Role.BID, Role.ASK, Role.BID_SIZE, Role.ASK_SIZE, Role.SIZES, Role.STRIKE, Role.EXPIRY, Role.SYMBOL,
}  # fmt: skip
_SIDED = [
    re.compile(pattern)
    for pattern in (
        r"(?P<side>call|put)(?P<stem>.+)",
        r"(?P<side>call|put)s(?P<stem>.+)",
        r"(?P<side>[cp])(?P<stem>.+)",
        r"(?P<stem>.+)(?P<side>call|put)s?",
        r"(?P<stem>.+)(?P<side>[cp])",
    )
]
_REPEAT = re.compile(r"(?:[._ ]{0,3}[0-9]{1,2}|_[xy])$")
# Words that say nothing of what a column holds: Highest Closing Bid Across All Exchanges (USD).
_FILLER = re.compile(
    r"\b(?:the|of|in|per share|options?|contract|explicit|current|national|top|highest|lowest"
    r"|across all exchanges|times 1000|thousandths|usd?|dollars|e[sd]?t|utc|k|[ymd]{2,8})\b",
    re.IGNORECASE,
)
_LABELLED_FIGURE = re.compile(r": *[0-9]")


@lru_cache(maxsize=1 << 12)
def name_of(heading: str) -> Name | None:
    if len(heading) > 60 or "%" in heading or _LABELLED_FIGURE.search(heading):
        return None
    return _name(stem_of(heading)) or _name(stem_of(_FILLER.sub("", heading.replace("_", " "))))


def role_of(heading: str) -> Role | None:
    return name.role if (name := name_of(heading)) else None


def is_header(cells: list[str]) -> bool:
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    roles = {*filter(None, map(role_of, cells))}
    return len(roles) >= 2 and not roles.isdisjoint((Role.STRIKE, Role.BID, Role.ASK, Role.MARKET))


def stem_of(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", _REPEAT.sub("", heading.lower()))


def _name(stem: str) -> Name | None:
    if role := _role(stem):
        return Name(role, _side(stem) if role is Role.SIDE else None, stem)
    for pattern in _SIDED:
        if (found := pattern.fullmatch(stem)) and (role := _role(found["stem"])) and role in _ONE_PER_SIDE:
            return Name(role, _side(found["side"]), found["stem"])
    return None


def _role(stem: str) -> Role | None:
    return next((role for role, pattern in _ROLES if pattern.fullmatch(stem)), None)


def _side(word: str) -> Right:
    return "C" if word[0] == "c" else "P"
