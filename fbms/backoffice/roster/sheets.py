"""A spreadsheet's rows as firms' and users' fields, still as text."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fbms.chains import ChainError, text, workbook
from fbms.chains.model import Line
from fbms.common import limits
from fbms.common.errors import Explained

# Each field's headings, in lower case and without punctuation or what stands in brackets.
_HEADINGS = {
    "user": {
        "username": r"user(?:name|id)?|login(?:name)?",
        "role": r"(?:user)?role",
        "name": r"(?:full|display)?name",
        "first_name": r"(?:first|given)name",
        "last_name": r"(?:last|family|sur)name",
        "firm": r"firm(?:code|id)?",
        "badge": r"badge(?:number|no)?",
        "crowds": r"crowds?",
        "is_active": r"(?:is)?active|enabled|status",
        "password": r"(?:new|initial)?password",
    },
    "firm": {
        "code": r"(?:firm)?code|firm(?:id)?|mpid",
        "name": r"(?:firm)?name",
        "clearing": r"(?:occ)?clearing(?:number|no)?|occ(?:number|no)?",
        "max_quantity": r"size(?:limit)?(?:perorder)?|max(?:imum)?(?:size|quantity)",
        "max_premium": r"premium(?:limit)?(?:perorder)?|max(?:imum)?premium",
    },
}
_KEPT_AS_TYPED = {"name", "first_name", "last_name", "password"}
_NEEDED = {"user": ("username", "role"), "firm": ("code", "name", "clearing")}
_NO_HEADER = (
    "No header row was found. Firms need the columns code, name and clearing; users need username and role."
)
_LINES_SEARCHED = 20


class Unreadable(Explained):
    """The file as a whole. The message names the cause and the fix."""


class Figure(str):
    """A cell that the workbook holds as a number, and so without any leading zeros that were typed."""


class Row(NamedTuple):
    place: str
    fields: dict[str, str]
    fault: str


@dataclass
class Sheets:
    rows: dict[str, list[Row]] = field(default_factory=lambda: {"firm": [], "user": []})
    notes: list[str] = field(default_factory=list)


def read_sheets(data: bytes) -> Sheets:
    try:
        tables = workbook.read_sheets(data, _as_shown) if workbook.is_workbook(data) else {"": _split(data)}
    except ChainError as error:
        raise Unreadable(str(error)) from None
    found = Sheets()
    for title, lines in tables.items():
        if header := _find_header(lines):
            _read_table(lines, *header, f"{title}, row" if len(tables) > 1 else "Row", found)
        elif lines:
            found.notes.append(f"The sheet {title!r} has no header of firms or users, and was left out.")
    if not (count := sum(map(len, found.rows.values()))):
        empty = any(map(_find_header, tables.values())) or not any(tables.values())
        raise Unreadable("The file has no rows of firms or users." if empty else _NO_HEADER)
    if count > limits.MEMBERS_PER_IMPORT:
        raise Unreadable(
            f"The file has over {limits.MEMBERS_PER_IMPORT:,} rows. Split it into smaller files."
        )
    return found


def _read_table(lines: list[Line], at: int, kind: str, label: str, found: Sheets) -> None:
    header = lines[at][1]
    names = _names(kind, header)
    if missing := [name for name in _NEEDED[kind] if name not in names]:
        raise Unreadable(f"{label} {lines[at][0]} is a header of {kind}s, but has no {missing[0]} column.")
    if twice := [
        heading for heading, name in zip(header, names, strict=True) if name and names.count(name) > 1
    ]:
        raise Unreadable(f"The columns {twice[0]!r} and {twice[-1]!r} say the same thing. Remove one.")
    if unused := [heading for heading, name in zip(header, names, strict=True) if heading and not name]:
        found.notes.append(f"These columns mean nothing for {kind}s, and were left out: {', '.join(unused)}.")
    for line, cells in lines[at + 1 :]:
        if cells != header:
            fields = {
                name: cell for name, cell in zip(names, cells + [""] * len(names), strict=False) if name
            }
            fields |= {name: text.plain(fields[name]) for name in fields.keys() - _KEPT_AS_TYPED}
            fault = f"It has more cells than the header's {len(header)}." if any(cells[len(header) :]) else ""
            found.rows[kind].append(Row(f"{label} {line}", fields, fault))


def _find_header(lines: list[Line]) -> tuple[int, str] | None:
    for at, (_, cells) in enumerate(lines[:_LINES_SEARCHED]):
        users, firms = ({*_names(kind, cells)} - {None} for kind in _HEADINGS)
        if len(users) > 1 and users.intersection(_NEEDED["user"]):
            return at, "user"
        if len(firms) > 1:
            return at, "firm"
    return None


def _names(kind: str, header: list[str]) -> list[str | None]:
    stems = (re.sub(r"\(.*\)|[^a-z]", "", heading[:60].lower()) for heading in header)
    patterns = _HEADINGS[kind].items()
    return [next((name for name, each in patterns if re.fullmatch(each, stem)), None) for stem in stems]


def _split(data: bytes) -> list[Line]:
    decoded = text.decode(data)
    top = decoded[:20_000].splitlines()

    def gives_header(delimiter: str) -> bool:
        return _find_header([(0, line.split(delimiter)) for line in top]) is not None

    delimiter = next(filter(gives_header, ",;\t|"), ",")
    reader = csv.reader(io.StringIO(decoded, newline=None), delimiter=delimiter, skipinitialspace=True)
    lines, line = [], 1
    try:
        for cells in reader:
            # ="0123" is how a spreadsheet is told to keep the zero.
            if any(cells := [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in cells]):
                lines.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise Unreadable(f"Row {line} opens a quotation mark that it never closes.") from None
    return lines


def _as_shown(sheet: Any) -> Iterator[list[str]]:
    return ([_shown(cell.value, cell.number_format) for cell in row] for row in sheet.iter_rows())


def _shown(value: Any, number_format: str | None) -> str:
    if type(value) not in (int, float) or value % 1:
        return "" if value is None else str(value).strip()
    if re.fullmatch("00+", number_format or ""):
        return str(int(value)).zfill(len(number_format or ""))
    return Figure(int(value))
