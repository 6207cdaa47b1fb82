"""Reading an archive: a zip file of JSON Lines, a line for each row.

`journal/CLASS/FIRST-DAY.jsonl` has a class's day from the number FIRST. Other tables are `KIND/DAY.jsonl`.
"""

import hashlib
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import msgspec
from django.conf import settings
from django.db import connection

from fbms.common.errors import Explained
from fbms.trading.models import Archive, ArchivedSpan
from fbms.trading.projection import Row

UNDATED = "undated"
# Shared by whatever needs the archives and the database to stay as they are, and held alone while rows move.
LOCK = "hashtext('fbms archives')"


class ArchiveFault(Explained):
    pass


def is_being_made() -> bool:
    """Whether `fbms archive` is running."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_try_advisory_xact_lock_shared({LOCK})")
        return not cursor.fetchone()[0]


def path_of(archive: Archive) -> Path:
    """Where it was written, unless `FBMS_ARCHIVES` names a folder that has it."""
    written = Path(archive.path)
    moved = Path(settings.ARCHIVES) / written.name
    return moved if settings.ARCHIVES and moved.exists() else written


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_unchanged(archive: Archive) -> None:
    with _reading(path := path_of(archive)):
        if sha256_of(path) != archive.sha256:
            raise ArchiveFault(f"The archive {path} has been changed: it does not have the hash on record.")


class ArchiveFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        with _reading(path):
            self._zip = zipfile.ZipFile(path)
        self._by_folder: dict[str, list[str]] = {}
        for name in sorted(self._zip.namelist()):
            self._by_folder.setdefault(name.rpartition("/")[0], []).append(name)

    def close(self) -> None:
        self._zip.close()

    def classes(self) -> list[str]:
        return [
            folder.removeprefix("journal/") for folder in self._by_folder if folder.startswith("journal/")
        ]

    def lines(self, folder: str, day: str = "") -> Iterator[bytes]:
        """Of a kind of record, or of `journal/CLASS`."""
        with _reading(self._path):
            for name in self._by_folder.get(folder, ()):
                if name.endswith(f"{day}.jsonl"):
                    with self._zip.open(name) as member:
                        yield from member

    def numbered_lines(self, underlying: str, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        """A class's journal between these numbers. Only the days that have any are read."""
        names = self._by_folder.get(f"journal/{underlying}", [])
        starts = [int(name.rpartition("/")[2].partition("-")[0]) for name in names]
        with _reading(self._path):
            for place in range(max(bisect_right(starts, first) - 1, 0), bisect_right(starts, last)):
                with self._zip.open(names[place]) as member:
                    numbered = zip(range(starts[place], last + 1), member, strict=False)
                    yield from (each for each in numbered if each[0] >= first)

    def rows(self, folder: str, day: str = "") -> Iterator[Row]:
        with _reading(self._path):
            yield from map(to_row, self.lines(folder, day))


def to_row(line: bytes) -> Row:
    """As the database would give it."""
    row: Row = msgspec.json.decode(line, type=dict)
    return row | {"day": date.fromisoformat(row["day"])} if row.get("day") else row


def spans_of(underlying: str) -> list[ArchivedSpan]:
    return [*ArchivedSpan.objects.filter(underlying=underlying).select_related("archive").order_by("after")]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise ArchiveFault(f"The archive {path} is missing. If it has moved, set FBMS_ARCHIVES.") from None
    except (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ArchiveFault(f"The archive {path} cannot be read: {error}.") from None
