"""What the text around a table says: titles, section headings, footers, and the file's name."""

import re
from dataclasses import dataclass, replace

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
    )
]
_NOT_TICKERS = frozenset(
    {"ALL", "AM", "ASK", "BID", "CALL", "CALLS", "CBOE", "CDT", "CHAIN", "COPY", "CST", "CSV", "DATA", "EDT"}
    | {"EOD", "EST", "ET", "FILE", "FINAL", "INDEX", "NEW", "NYSE", "OLD", "OPRA", "OSI", "PHLX", "PM", "PUT"}
    | {"PUTS", "RAW", "STOCK", "TEST", "US", "USD", "UTC", "WRDS", "ATM", "ITM", "OTM", "DTE", "IV", "OCC"}
)
_LAST = re.compile(r"\b(?:last|spot|underlying price|stock price)(?: price)?:? \$?([0-9][0-9.,]*)", re.I)
_RIGHT = re.compile(r"\b(call|put)s?\b", re.IGNORECASE)
_EXPIRES = re.compile(r"\b(?:exp|expir\w+|maturity)\b\D{0,20}[0-9].*", re.IGNORECASE)
# What may stand beside the date in a section heading: Calls for ..., ... (35) 100 (Weeklys)
_HEADING_WORDS = re.compile(
    r"\(.*?\)|\b(?:(?:call|put|option)s?|for|and|days?|dte|am|pm|(?:mon|tue|wed|thu|fri|sat)[a-z]*)\b"
    r"|;.*|[-0-9,/ ]",
    re.IGNORECASE,
)
_WEEKLY = re.compile(r"\((?:weekly|quarterly)s?\)", re.IGNORECASE)

_DOWNLOAD_NAME = re.compile(
    r"\$?([a-z]{1,5})(?:-(?:options|volatility-greeks)-exp-|_eod_[0-9]{6}|_quotedata)", re.IGNORECASE
)
# Busy classes whose tickers are not also words.
_WELL_KNOWN = re.compile(
    r"sp[xy]|qqq|ndx|iwm|vix|vxx|uvxy|xsp|gld|slv|tlt|aapl|amd|amzn|googl?|ibm|intc|jpm|msft|nflx|nvda|pltr|tsla",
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
    right: Right | None = None
    weekly: bool = False

    def after(self, cells: list[str]) -> "Captions":
        filled = [cell[:300] for cell in cells if cell][:40]
        text = " ".join(filled)[:600]
        said = self
        if ticker := _ticker_in(text):
            price = filled[1] if len(filled) > 1 and is_number(filled[1]) else None
            said = replace(
                said, ticker=ticker, price=price or (said.price if ticker == said.ticker else None)
            )
        if last := _LAST.search(text):
            said = replace(said, price=last[1].rstrip(".,"))
        if rights := {parse_right(word) for word in _RIGHT.findall(text)}:
            said = replace(said, right=rights.pop() if len(rights) == 1 else None)
        if expiry := _expiry_in(text):
            return replace(said, expiry=expiry, weekly=bool(_WEEKLY.search(text)))
        return replace(said, quoted=said.quoted or find_date(text))


def is_section_heading(cells: list[str]) -> bool:
    """A row that only says which expiry or right the rows below it have."""
    filled = [cell for cell in cells if cell]
    text = " ".join(dict.fromkeys(filled))
    if len(text) > 100 or len(set(filled)) > 3 or sum(map(is_number, filled[1:])):
        return False
    return _expiry_in(text) is not None or bool(_RIGHT.search(text) and not _HEADING_WORDS.sub("", text))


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
        ticker=tickers.pop() if len(tickers) == 1 else None,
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
