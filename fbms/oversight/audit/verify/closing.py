"""The seals, and each class's last hash of each day. Kept elsewhere, they show a chain that was rewritten."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db import connection

from fbms.chains import workbook
from fbms.chains.model import ChainError
from fbms.oversight.audit import sealing
from fbms.web.downloads import csv_line

HEADER = ("class", "day", "number", "hash")
SEALS = "(seal)"  # in place of a class
SEAL_PATTERN = "[0-9a-f]{64}"
_LINE = re.compile(r"([A-Z][A-Z0-9]{0,5}|\(seal\)),[^,]*,[1-9][0-9]{0,17},[0-9a-f]{64}")
_CLASSES_AT_ONCE = 100
_CLOSINGS = """
SELECT name, coalesce(day::text, ''), number, hash
FROM unnest(%s::text[]) WITH ORDINALITY classes(name, place),
LATERAL (SELECT max(number) AS latest FROM trading_journalentry WHERE underlying = name) head, LATERAL (
    SELECT day, number, hash FROM trading_journalentry
    WHERE underlying = name AND number = ANY(latest || ARRAY(
        SELECT number - 1 FROM trading_journalentry
        WHERE underlying = name AND kind = 'start_day' AND refused = ''
    ))
    UNION SELECT day, through, hash FROM trading_archivedspan WHERE underlying = name
) last_rows WHERE day IS NOT NULL OR number = latest ORDER BY place, number
"""


class Closing(NamedTuple):
    """One that is `sealed` comes from the ledger, not from a file."""

    underlying: str
    day: str
    number: int
    hash: str
    sealed: bool = False


class NotClosingHashes(ValueError):
    pass


def closing_hashes(underlyings: Iterable[str]) -> Iterator[Closing]:
    """A day's last row is the one before the next day starts. The day under way gives its latest."""
    names = sorted(underlyings)
    for start in range(0, len(names), _CLASSES_AT_ONCE):
        with connection.cursor() as cursor:
            cursor.execute(_CLOSINGS, [names[start : start + _CLASSES_AT_ONCE]])
            closings = [Closing(*row) for row in cursor.fetchall()]
        yield from closings


def to_keep(underlyings: Iterable[str], with_seals: bool) -> Iterator[Sequence[object]]:
    """The rows of an export."""
    for made in sealing.seals().reverse() if with_seals else ():
        yield SEALS, made.key, made.number, made.hash
    yield from (each[: len(HEADER)] for each in closing_hashes(underlyings))


def read_seal(text: str) -> Closing:
    """A seal's hash alone, as it is copied from the page."""
    digest = "".join(text.split()).lower()
    if not re.fullmatch(SEAL_PATTERN, digest):
        raise NotClosingHashes("A seal is 64 digits and letters from a to f.")
    return Closing(SEALS, "", 0, digest)


def decode_closing_hashes(data: bytes) -> str:
    """The text of a file, once it is known to be an export."""
    try:
        text = _workbook_as_csv(data) if workbook.is_workbook(data) else data.decode("utf-8-sig")
    except ChainError as error:
        raise NotClosingHashes(str(error)) from None
    except UnicodeDecodeError:
        raise NotClosingHashes("It is not UTF-8 text.") from None
    read_closing_hashes(text)
    return text


def read_closing_hashes(text: str) -> list[Closing]:
    """Several exports may be joined in one file, and a line may be just a seal."""
    closings = []
    for place, line in enumerate(text.splitlines(), 1):
        try:
            cells = tuple(cell.strip() for cell in next(csv.reader([line])))
        except csv.Error:
            cells = (line,)
        if not any(cells) or cells == HEADER:
            continue
        if re.fullmatch(SEAL_PATTERN, line.strip().lower()):
            closings.append(read_seal(line))
            continue
        if len(cells) != len(HEADER) or "\x00" in line or not _LINE.fullmatch(",".join(cells)):
            raise NotClosingHashes(f"Line {place} is not a class, day, number and hash.")
        closings.append(Closing(cells[0], cells[1], int(cells[2]), cells[3]))
    if not closings:
        raise NotClosingHashes("It holds no closing hashes.")
    return closings


def _workbook_as_csv(data: bytes) -> str:
    return "".join(csv_line(cells) for lines in workbook.read_sheets(data).values() for _, cells in lines)
