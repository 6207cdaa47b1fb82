"""Each class's last hash of each day. Kept elsewhere, they show a chain that was rewritten or cut short."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fbms.trading.models import ArchivedSpan, JournalEntry
from fbms.trading.reading import latest_numbers

HEADER = ("class", "day", "number", "hash")
_LINE = re.compile(r"[A-Z][A-Z0-9]{0,5},[^,]*,[1-9][0-9]{0,17},[0-9a-f]{64}")


class Closing(NamedTuple):
    underlying: str
    day: str
    number: int
    hash: str


class NotClosingHashes(ValueError):
    pass


def closing_hashes(underlyings: Iterable[str]) -> Iterator[Closing]:
    """A day's last row is the one before the next day starts. The day under way gives its latest."""
    for underlying, latest in sorted(latest_numbers([*underlyings]).items()):
        journal = JournalEntry.objects.filter(underlying=underlying)
        starts = journal.filter(kind="start_day", refused="").values_list("number", flat=True)
        last_rows = journal.filter(number__in=[latest, *(number - 1 for number in starts)]).order_by("number")
        archived = ArchivedSpan.objects.filter(underlying=underlying).values_list("day", "through", "hash")
        for day, number, digest in sorted(
            {*archived, *last_rows.values_list("day", "number", "hash")}, key=lambda row: row[1]
        ):
            if day or number == latest:
                yield Closing(underlying, str(day or ""), number, digest)


def decode_closing_hashes(data: bytes) -> str:
    """The text of a file, once it is known to be an export."""
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise NotClosingHashes("It is not UTF-8 text.") from None
    read_closing_hashes(text)
    return text


def read_closing_hashes(text: str) -> list[Closing]:
    """Several exports may be joined in one file."""
    closings = []
    for place, line in enumerate(text.splitlines(), 1):
        try:
            cells = tuple(cell.strip() for cell in next(csv.reader([line])))
        except csv.Error:
            cells = (line,)
        if not any(cells) or cells == HEADER:
            continue
        if len(cells) != len(HEADER) or "\x00" in line or not _LINE.fullmatch(",".join(cells)):
            raise NotClosingHashes(f"Line {place} is not a class, day, number and hash.")
        closings.append(Closing(cells[0], cells[1], int(cells[2]), cells[3]))
    if not closings:
        raise NotClosingHashes("It holds no closing hashes.")
    return closings
