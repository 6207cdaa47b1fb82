"""Lets whoever imports a file say what a column is. The answer takes the place of the column's heading."""

from collections.abc import Mapping
from itertools import zip_longest

from fbms.chains.headings import Role, is_header, name_of, role_of
from fbms.chains.model import ChainError, Column, Line
from fbms.chains.notation import has_figures

_OF_A_SIDE = ("strike", "bid", "ask", "bid size", "ask size")
MEANINGS = (
    *("symbol", "underlying", "root", "expiry", "type", *_OF_A_SIDE),
    *(f"{side} {part}" for side in ("call", "put") for part in _OF_A_SIDE),
    *("strike in dollars", "strike in thousandths", "ignore"),
)
_NAMING = {Role.STRIKE, Role.SYMBOL, Role.SIDE}
_LINES_SEARCHED = 120
_COLUMNS_SHOWN = 100


def describe(lines: list[Line]) -> list[Column]:
    """The columns of the sheet's main table."""
    header, first_row = _find_table(lines)
    rows = [cells for _, cells in lines[first_row : first_row + 20] if has_figures(cells)][:3]
    columns = [
        Column(number, heading[:60], [cell[:60] for cell in cells if cell])
        for number, (heading, *cells) in enumerate(zip_longest(header, *rows, fillvalue=""), 1)
    ]
    return [column for column in columns if column.heading or column.values][:_COLUMNS_SHOWN]


def relabel(sheets: list[list[Line]], answers: Mapping[str, str]) -> None:
    """`answers` gives a meaning by a column's number, from 1, or by its heading."""
    tables = [(lines, *_find_table(lines)) for lines in sheets]
    tables = [table for table in tables if table[2] < len(table[0])]
    main = list(tables[0][1]) if tables else []
    for lines, header, first_row in tables:
        if header != main:
            continue
        line, row = lines[first_row]
        headings = main + [""] * (len(row) - len(main))
        said = {_place(column, headings): _meaning(text) for column, text in answers.items()}
        taken = {name[:2] for meaning in said.values() if (name := name_of(meaning))}
        headings = [
            said.get(at, "" if (name := name_of(heading)) and name[:2] in taken else heading)
            for at, heading in enumerate(headings)
        ]
        ignored = [at for at, meaning in said.items() if meaning == "ignore"]
        for at, (_, cells) in enumerate(lines):
            if cells == main:
                cells[:] = headings
            elif at >= first_row and has_figures(cells):
                cells[:] = ["" if place in ignored else cell for place, cell in enumerate(cells)]
        if not main:
            lines.insert(first_row, (line, headings))


def _find_table(lines: list[Line]) -> tuple[list[str], int]:
    """The header, if there is one, and the index of the first row."""
    top = [cells for _, cells in lines[:_LINES_SEARCHED]]
    # A table that names no contracts is the underlying's own quote.
    heads = [at for at, cells in enumerate(top) if is_header(cells) and _NAMING & {*map(role_of, cells)}]
    rows = [at for at, cells in enumerate(top) if has_figures(cells) and at > min(heads, default=-1)]
    if not rows:
        return [], len(lines)
    if heads:
        return top[max(at for at in heads if at < rows[0])], rows[0]
    first = next(at for at in rows if len(top[at]) >= len(top[rows[len(rows) // 2]]))
    above = top[first - 1] if first else []
    return above if 2 * sum(map(bool, above)) > len(top[first]) and not has_figures(above) else [], first


def _place(column: str, headings: list[str]) -> int:
    column = column.strip()
    if column.isdecimal():
        places = [at for at in range(len(headings)) if str(at + 1) == column]
    else:
        places = [at for at, heading in enumerate(headings) if heading.lower() == column.lower()]
    if len(places) != 1:
        fault = "more than one column" if places else "no column"
        raise ChainError(f"The file has {fault} {column!r}. Give its number, from 1 to {len(headings)}.")
    return places[0]


def _meaning(text: str) -> str:
    meaning = " ".join(text.lower().replace("_", " ").replace("-", " ").split())
    if meaning not in MEANINGS:
        raise ChainError(f"A column cannot be {text!r}. It may be one of: {', '.join(MEANINGS)}.")
    return meaning
