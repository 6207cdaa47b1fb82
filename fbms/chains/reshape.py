"""Gives each term of a contract a column of its own, where a table splits one up or packs two together."""

import re
from collections.abc import Callable

from fbms.chains.dates import parse_date
from fbms.chains.headings import Role, role_of, stem_of
from fbms.chains.layout import Columns
from fbms.chains.model import Line
from fbms.chains.notation import is_symbol

_DATE_PARTS = [rf"(?:exp[a-z]*|maturity)?{part}" for part in ("(?:year|yr)", "month", "day")]
_STRIKE_PARTS = [r"(?:strike)?integer", r"(?:strike)?dec(?:imal)?"]
_MARKET = re.compile(r"(\S*?) ?[/x] ?(\S*)")
_STRIKE_AND_RIGHT = re.compile(r"([$0-9.,]+) ?(c|p|call|put)", re.IGNORECASE)
_BOTH_RIGHTS = "C P"


def reshape(header: list[str], body: list[Line], sample: list[list[str]]) -> list[str]:
    """Rewrites the body in place, and returns the header that now fits it."""
    header = _aligned(header, sample)
    columns = Columns(header, sample)
    if not columns.holding(parse_date, Role.EXPIRY):
        _join(header, body, _DATE_PARTS, "expiry", lambda year, month, day: f"{_in_full(year)}-{month}-{day}")
    _join(header, body, _STRIKE_PARTS, "strike", lambda whole, mills: f"{whole}.{mills:0>3}0")
    for at in columns.named(Role.RIGHT):
        if _BOTH_RIGHTS in columns.values[at]:
            body[:] = [(line, each) for line, cells in body for each in _per_right(cells, at)]
    packed = dict.fromkeys(columns.holding(_MARKET.fullmatch, Role.MARKET), (_MARKET, ["bid", "ask"]))
    for at in columns.holding(_STRIKE_AND_RIGHT.fullmatch, Role.STRIKE):
        packed[at] = _STRIKE_AND_RIGHT, ["strike", "right"]
    for at, (pattern, headings) in sorted(packed.items(), reverse=True):
        header[at : at + 1] = headings
        _split(body, at, pattern)
    return header


def _aligned(header: list[str], sample: list[list[str]]) -> list[str]:
    """Adds the heading that is missing over R's row names, or over a doubled tab after the first cell."""
    names = {cells[0] for cells in sample if len(cells) == len(header) + 1 and cells[-1]}
    own = (Role.STRIKE,) if all(map(str.isdigit, names)) else (Role.SYMBOL, Role.SIDE)
    named = all(name.isdigit() or is_symbol(name) for name in names)
    if len(names) == len(sample) > 0 and named and role_of(header[0]) not in own:
        return ["", *header]
    if _find(header, _DATE_PARTS)[:1] == [1] and all(cells[1:2] == [""] for cells in sample):
        return [header[0], "", *header[1:]]
    return list(header)


def _find(header: list[str], parts: list[str]) -> list[int]:
    """The column of each part; none unless all are there."""
    stems = list(map(stem_of, header))
    found = [[at for at, stem in enumerate(stems) if re.fullmatch(part, stem)] for part in parts]
    return [each[0] for each in found] if all(found) else []


def _join(header: list[str], body: list[Line], parts: list[str], name: str, join: Callable[..., str]) -> None:
    if not (columns := _find(header, parts)):
        return
    for at in columns:
        header[at] = name if at == columns[0] else ""
    for _, cells in body:
        if len(cells) > max(columns) and cells[columns[0]]:
            cells[columns[0]] = join(*(cells[at] for at in columns))


def _split(body: list[Line], at: int, pattern: re.Pattern[str]) -> None:
    for _, cells in body:
        if len(cells) > at:
            found = pattern.fullmatch(cells[at])
            cells[at : at + 1] = found.groups() if found else (cells[at], "")


def _per_right(cells: list[str], at: int) -> list[list[str]]:
    if cells[at : at + 1] != [_BOTH_RIGHTS]:
        return [cells]
    return [[*cells[:at], right, *cells[at + 1 :]] for right in "CP"]


def _in_full(year: str) -> str:
    return f"20{year}" if len(year) == 2 else year
