"""Finds the tables in a sheet, and tells their rows from the titles, headings and footers around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from fbms.chains.captions import Captions, is_section_heading
from fbms.chains.headerless import infer_header, starts_table
from fbms.chains.headings import is_header
from fbms.chains.layout import Columns, Layout, find_layout
from fbms.chains.model import Line
from fbms.chains.notation import has_figures, is_symbol, is_symbol_like, parse_right
from fbms.chains.numbers import is_blank, is_number
from fbms.chains.reshape import reshape

_SAMPLE_ROWS = 40
_UNIT = re.compile(r"[(\[][^0-9]{1,12}[)\]]|[-$%#]?|USD|(?i:units?|contracts|dollars)")
_REMARK = re.compile(r"#|//|[-=_*:]{3}|(?i:(?:sub|grand )?totals?\b|end of\b|(?:end|eof)$)|Sum$|Average$")


@dataclass(frozen=True)
class Table:
    header: list[str]
    layout: Layout
    # Runs of rows, each with what the captions above it say.
    sections: list[tuple[Captions, list[Line]]]
    header_inferred: bool

    def rows(self) -> Iterator[list[str]]:
        return (cells for _, lines in self.sections for _, cells in lines)

    def column(self, at: int | None) -> set[str]:
        return set() if at is None else {cells[at] for cells in self.rows() if at < len(cells)}

    def sample(self) -> list[list[str]]:
        return _spread(list(self.rows()))


def find_tables(lines: list[Line], captions: Captions) -> tuple[list[Table], Captions]:
    """The tables, and what the captions have said by the end of the sheet."""
    starts = [at for at, (_, cells) in enumerate(lines) if is_header(cells)]
    finder = _Finder(captions)
    finder.take_unheaded(lines[: starts[0]] if starts else lines, alone=not starts)
    for start, end in pairwise([*starts, len(lines)]):
        above = lines[start - 1][1] if start else []
        finder.take(lines[start][1], lines[start + 1 : end], above)
    return finder.tables, finder.captions


class _Finder:
    def __init__(self, captions: Captions) -> None:
        self.tables: list[Table] = []
        self.captions = captions

    def take_unheaded(self, lines: list[Line], alone: bool) -> None:
        """The lines before any header that we know: titles, or a table under unknown names or none."""
        starts = starts_table if alone else lambda cells: any(map(is_symbol, cells))
        start = next((at for at, (_, cells) in enumerate(lines) if starts(cells)), len(lines))
        while 0 < start < len(lines) and any(map(is_symbol_like, lines[start - 1][1])):
            start -= 1
        self._read_captions(lines[:start])
        if not (body := lines[start:]):
            return
        sample = _spread([cells for _, cells in body if starts_table(cells)])
        if all(is_symbol(cell) for cells in sample for cell in cells if cell):
            body = [(line, [cell]) for line, cells in body for cell in _listed(cells)]
            self.take(["symbol"], body, [])
        elif start and _is_unknown_header(lines[start - 1][1], sample[0]):
            self.take(lines[start - 1][1], body, [])
        else:
            self.take(infer_header(sample, body[0][0]), body, [], inferred=True)

    def take(self, header: list[str], body: list[Line], above: list[str], inferred: bool = False) -> None:
        if len({parse_right(cell.split()[0]) for cell in above if cell} - {None}) == 2:
            # A two-tier header may name the strike in its upper tier only.
            header = [name or upper for name, upper in zip(header, above + header, strict=False)]
            self.captions = self.captions.after(above)
        if body and all(map(_UNIT.fullmatch, body[0][1])):
            body = body[1:]
        header = reshape(header, body, _figures(body))
        layout = find_layout(Columns(header, _figures(body)))
        if layout is None:
            self._read_underlying_quote(header, body)
        elif sections := self._sections(layout, len(header), body):
            self.tables.append(Table(header, layout, sections, inferred))

    def _sections(self, layout: Layout, width: int, body: list[Line]) -> list[tuple[Captions, list[Line]]]:
        is_row = [_is_row(layout, width, cells) for _, cells in body]
        last_row = max((at for at, found in enumerate(is_row) if found), default=-1)
        while 0 <= last_row < len(body) - 1 and _resembles(body[last_row + 1][1], body[last_row][1]):
            last_row += 1
        sections: list[tuple[Captions, list[Line]]] = []
        for at, line in enumerate(body):
            # Amid the rows, what is not plainly a caption is a bad row; after them, it is a footer.
            if is_row[at] or (at <= last_row and not _is_caption(line[1], width)):
                if not sections or sections[-1][0] is not self.captions:
                    sections.append((self.captions, []))
                sections[-1][1].append(line)
            else:
                self._read_captions([line])
        return sections

    def _read_captions(self, lines: list[Line]) -> None:
        for _, cells in lines:
            self.captions = self.captions.after(cells)

    def _read_underlying_quote(self, header: list[str], body: list[Line]) -> None:
        """A table with quotes but no contracts is the underlying's own."""
        quote = dict(zip(map(str.lower, header), body[0][1] if body else (), strict=False))
        self._read_captions(body)
        if is_number(last := quote.get("last", "")):
            self.captions = replace(self.captions, price=last)


def _is_row(layout: Layout, width: int, cells: list[str]) -> bool:
    """Whether a line is meant to name a series, however badly."""
    if _REMARK.match(cells[0]) and not any(map(is_symbol, cells[1:])):
        return False
    for leg in layout.legs:
        if is_number(_cell(cells, leg.strike)) and 2 * len(cells) > width and "Bid" not in cells:
            return True
        if is_symbol_like(_cell(cells, leg.symbol)):
            return True
    if is_section_heading(cells) or "Bid" in cells:
        return False
    if width == 1:
        return " " not in cells[0] and not is_blank(cells[0])
    keys = [at for leg in layout.legs for at in (leg.symbol, leg.strike, leg.expiry, leg.right)]
    named = any(not is_blank(_cell(cells, at)) for at in keys)
    return named and any(is_number(_cell(cells, at)) for at in layout.quotes)


def _resembles(cells: list[str], row: list[str]) -> bool:
    """A last row that is cut short or garbled is not a footer."""
    if cells[0] and cells[0] == row[0]:
        return True
    return len(cells) == len(row) > 2 and all(cells) and not re.search("[ :]", cells[0])


def _is_caption(cells: list[str], width: int) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    if not filled or _REMARK.match(filled[0]) or is_section_heading(cells):
        return True
    return width > 1 and len(filled) == 1 and " " in filled[0]


def _figures(body: list[Line]) -> list[list[str]]:
    return _spread([cells for _, cells in body if has_figures(cells) or len(cells) == 1])


def _is_unknown_header(cells: list[str], row: list[str]) -> bool:
    return len(cells) >= len(row) and sum(map(bool, cells)) > len(row) / 2 and not any(map(is_number, cells))


def _listed(cells: list[str]) -> list[str]:
    """A bare list may have several symbols to a line."""
    filled = [cell for cell in cells if cell]
    return filled if any(map(is_symbol, filled)) else [" ".join(filled)]


def _spread(rows: list[list[str]]) -> list[list[str]]:
    """A sample from end to end. The step is odd, so that it meets both of alternating calls and puts."""
    return rows[:: len(rows) // _SAMPLE_ROWS | 1]


def _cell(cells: list[str], at: int | None) -> str:
    return cells[at] if at is not None and at < len(cells) else ""
