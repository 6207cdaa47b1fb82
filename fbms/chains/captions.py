"""What the text around a table says: titles, section headings, footers, and the file's name."""

import re
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from book.symbols import Right
from fbms.chains.dates import Written, find_date
from fbms.chains.notation import parse_right, parse_ticker
from fbms.chains.numbers import is_number

_TICKER = r"([\^$.]?[A-Z]{1,5}(?:[./][A-CX])?[0-9]?)"
_TITLES = [
    re.compile(pattern)
    for pattern in (
        rf"^{_TICKER} \(",
        rf"(?i:\b(?:quotes?|chain|options|calls|puts|results) for:?) {_TICKER}(?![\w&])",
        rf"(?i:\b(?:underlying|symbol|ticker))(?::|(?! [A-Z]+ [A-Z]+\b)) {_TICKER}(?![\w&])",
        rf"\({_TICKER}\)",
        rf"^{_TICKER} (?i:options?|calls|puts|chain)\b",
        r"(?<![\w^$])([\^$][A-Z]{2,5}(?:\.X)?)(?![\w&])",
    )
]
_NOT_TICKERS = frozenset(
    {"ALL", "AM", "ASK", "BID", "CALL", "CALLS", "CBOE", "CDT", "CHAIN", "COPY", "CST", "CSV", "DATA", "EDT"}
    | {"EOD", "EST", "ET", "FILE", "FINAL", "INDEX", "NEW", "NYSE", "OLD", "OPRA", "OSI", "PHLX", "PM", "PUT"}
    | {"PUTS", "RAW", "STOCK", "TEST", "US", "USD", "UTC", "WRDS", "ATM", "ITM", "OTM", "DTE", "IV", "OCC"}
    | {"ADJ", "EOM", "FLEX", "NS"}
)
_LAST = re.compile(r"\b(?:last|spot|underlying price|stock price)(?: price)?:? \$?([0-9][0-9.,]*)", re.I)
_RIGHT = re.compile(r"\b(call|put)s?\b", re.IGNORECASE)
_EXPIRES = re.compile(r"\b(?:exp|expir\w+|maturity)\b\D{0,20}[0-9].*", re.IGNORECASE)
_QUOTED = re.compile(r"\b(?:as of|quoted?|date|updated|downloaded|retrieved)\b", re.IGNORECASE)
_ADJUSTED = r"adj(?:usted)?|non-?standard|ns|minis?(?!-)"
_KIND = re.compile(rf"\b(?:({_ADJUSTED})|standard(?! (?:&|and) poor)|regular)\b", re.IGNORECASE)
# What may stand beside the date in a section heading: Calls for ..., ... (35) 100 (Weeklys)
_HEADING_WORDS = re.compile(
    r"\(.*?\)|\b(?:(?:call|put|option|contract)s?|for|and|days?|dte|am|pm|(?:mon|tue|wed|thu|fri|sat)[a-z]*"
    rf"|standard|regular|{_ADJUSTED})\b|;.*|[-0-9,/:\[\] ]",
    re.IGNORECASE,
)
# After the days to expiry: (11) 25/100 (US$ 4.10), or (11) 100 (Weeklys) (ABC 7).
_SIZE = re.compile(r"\(-?[0-9]+\) +([0-9]+(?:/[0-9]+)?)(?!\S)")
_EXTRAS = re.compile(r"\([A-Z.$]{1,6} [0-9][^)]*\)")
_DELIVERS = re.compile(r"\b(?:deliver(?:s|able)|multiplier|csize):? +([0-9][^();]*)", re.IGNORECASE)
_USUAL_DELIVERABLE = re.compile(
    r"100(?:\.0+)?(?: shares?)?(?: (?:of )?\$?[a-z.]+)?(?: ?\(cash\))?|regular|standard", re.I
)
_WEEKLY = re.compile(r"\((?:weekly|quarterly)s?\)", re.IGNORECASE)

_DOWNLOAD_NAME = re.compile(
    r"\$?([a-z]{1,5})(?:-(?:options|volatility-greeks)-exp-|_eod_[0-9]{6}|_quotedata)", re.IGNORECASE
)
# Busy classes whose tickers are not also words.
_WELL_KNOWN = re.compile(
    r"sp[xy]|qqq|ndx|iwm|vix|vxx|uvxy|xsp|gld|slv|tlt|aapl|amd|amzn|googl?|ibm|intc|jpm|msft|nflx|nvda|pltr|tsla"
    r"|gspc|rut",
    re.IGNORECASE,
)
_EXPIRY_IN_NAME = re.compile(r"exp[a-z]*[-_ ]([0-9]{4}-[0-9]{2}-[0-9]{2})")


@dataclass(frozen=True)
class Captions:
    """All that has been said so far. A later caption overrides an earlier one."""

    ticker: str | None = None
    price: str | None = None
    quoted: Written | None = None
    expiry: Written | None = None
    # XYZ calls 2027-01-15: the expiry if nothing else gives one, and otherwise the quote date.
    title_date: Written | None = None
    right: Right | None = None
    weekly: bool = False
    # What marks the contract as adjusted, and whether that was said of one expiry or of all that follow.
    adjusted: str = ""
    adjusted_expiry: bool = False
    # Where one line gives each block of columns its own ticker, right or expiry: those, from left to right.
    across: dict[str, list[Any]] = field(default_factory=dict)

    def after(self, cells: list[str]) -> "Captions":
        filled = [cell[:300] for cell in cells if cell][:40]
        text = " ".join(filled)[:600]
        said, by_cell = _said(text), list(map(_said, filled))
        across = {name: values for name, values in self.across.items() if name not in said}
        has_quote_date = any(each.get("quoted") for each in by_cell)
        for name in ("ticker", "right", "expiry", "title_date"):
            values = [each[name] for each in by_cell if each.get(name)]
            if len(set(values)) > 1 and not (name == "expiry" and has_quote_date):
                across[name] = values
        if "expiry" in across and any(map(_QUOTED.match, filled)):
            del across["expiry"]
        if "ticker" in said:
            stated = filled[1] if len(filled) > 1 and is_number(filled[1]) else None
            said.setdefault("price", stated or (self.price if said["ticker"] == self.ticker else None))
        if self.quoted or across.keys() & {"expiry", "title_date"}:
            said.pop("quoted", None)
        if (adjusted := _adjustment_in(text, filled, "expiry" in said)) is not None:
            said["adjusted"] = adjusted
        elif "expiry" in said and self.adjusted_expiry:
            said["adjusted"] = ""
        if "adjusted" in said:
            said["adjusted_expiry"] = "expiry" in said
        return replace(self, across=across, **said)

    def over(self, place: int, blocks: int) -> "Captions":
        """What is said of one block of columns. A caption may span several blocks, or repeat within one."""
        said: dict[str, Any] = {}
        for name, values in self.across.items():
            values = values if len(values) == blocks else [value for value, _ in groupby(values)]
            said[name] = None if blocks % len(values) else values[place * len(values) // blocks]
        return replace(self, **said)


def is_usual_deliverable(text: str) -> bool:
    return _USUAL_DELIVERABLE.fullmatch(text) is not None


def _said(text: str) -> dict[str, Any]:
    said: dict[str, Any] = {}
    if ticker := _ticker_in(text):
        said["ticker"] = ticker
    if last := _LAST.search(text):
        said["price"] = last[1].rstrip(".,")
    if rights := {parse_right(word) for word in _RIGHT.findall(text)} or {parse_right(text)} - {None}:
        said["right"] = rights.pop() if len(rights) == 1 else None
    if expiry := _expiry_in(text):
        said |= {"expiry": expiry, "weekly": bool(_WEEKLY.search(text))}
        label = _QUOTED.search(text.replace(expiry.text, "", 1))
        text = label.string[label.start() :] if label else _EXPIRES.sub("", text.replace(expiry.text, "0"))
    if quoted := find_date(text):
        is_bare = ticker and not expiry and _expiry_in(text.partition(" ")[2])
        said["title_date" if is_bare else "quoted"] = quoted
    return said


def _adjustment_in(text: str, filled: list[str], dated: bool) -> str | None:
    """Empty where a caption says that the contract is the standard one, and None where it says neither."""
    words = _KIND.search(text) if dated or len(text.split()) <= 4 else None
    terms = None
    if (size := _SIZE.search(text)) and find_date(text[: size.start()]):
        terms = " ".join([size[1], *_EXTRAS.findall(text, size.end())])
    elif delivers := next(filter(None, map(_DELIVERS.search, [*filled, text])), None):
        terms = delivers[1].strip(" .,")
    if terms and not is_usual_deliverable(terms):
        return terms
    if words:
        return (words[1] or "").lower()
    return "" if terms else None


def is_section_heading(cells: list[str]) -> bool:
    """A row that only says which expiry or right the rows below it have."""
    filled = [cell for cell in cells if cell]
    text = " ".join(dict.fromkeys(filled))
    if len(text) > 100 or len(set(filled)) > 3 or sum(map(is_number, filled[1:])):
        return False
    if _expiry_in(text) or (filled and all(map(_expiry_in, filled))):
        return True
    return bool((_RIGHT.search(text) or _KIND.search(text)) and not _HEADING_WORDS.sub("", text))


def from_file_name(name: str) -> Captions:
    """Only what a name says beyond doubt: my_options.csv is not a chain on MY."""
    stem = re.split(r"[/\\]", name)[-1].rsplit(".", 1)[0]
    words = re.findall(r"[A-Za-z]+", stem)
    tickers = {
        word.upper()
        for word in words
        if _WELL_KNOWN.fullmatch(word)
        or (word.isupper() and 2 <= len(word) <= 5 and word not in _NOT_TICKERS)
    }
    if download := _DOWNLOAD_NAME.match(stem):
        tickers = {download[1].upper()} - _NOT_TICKERS
    rights = {parse_right(word) for word in words if len(word) > 1} - {None}
    expiry = _EXPIRY_IN_NAME.search(stem)
    return Captions(
        ticker=parse_ticker(tickers.pop()) if len(tickers) == 1 else None,
        expiry=find_date(expiry[1]) if expiry else None,
        right=rights.pop() if len(rights) == 1 else None,
    )


def _ticker_in(text: str) -> str | None:
    for title in _TITLES:
        if (found := title.search(text)) and found[1] not in _NOT_TICKERS:
            return parse_ticker(found[1])
    return None


def _expiry_in(text: str) -> Written | None:
    if expires := _EXPIRES.search(text):
        return find_date(expires[0])
    written = find_date(text)
    return written if written and not _HEADING_WORDS.sub("", text.replace(written.text, "")) else None
