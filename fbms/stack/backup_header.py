"""Reads a backup's header. `pg_restore` could, but the header says which `pg_restore` is needed."""

import re
from pathlib import Path
from typing import BinaryIO, NamedTuple

from fbms.stack.folder import StackError

_MAGIC = b"PGDMP"
_ONE_BYTE_COMPRESSION_SINCE = (1, 15)
_DATE_FIELDS = 7
_LONGEST_TEXT = 1024


class Versions(NamedTuple):
    """Major versions: of the server that was backed up, and of the program that wrote the file."""

    server: int
    pg_dump: int


def read_versions(path: Path) -> Versions:
    try:
        with path.open("rb") as file:
            return _read_header(file)
    except OSError as error:
        raise StackError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError:
        raise StackError(f"{path} is not a backup, or its start is damaged.") from None


def _read_header(file: BinaryIO) -> Versions:
    if file.read(len(_MAGIC)) != _MAGIC:
        raise ValueError
    major, minor, _revision, integer_bytes, _offset_bytes, _format = file.read(6)

    def integer() -> int:
        return int.from_bytes(file.read(1 + integer_bytes)[1:], "little")  # after a byte for its sign

    def text() -> bytes:
        return file.read(min(integer(), _LONGEST_TEXT))

    def version() -> int:
        if not (digits := re.match(rb"\d+", text())):
            raise ValueError
        return int(digits[0])

    file.read(1 if (major, minor) >= _ONE_BYTE_COMPRESSION_SINCE else 1 + integer_bytes)
    for _ in range(_DATE_FIELDS):
        integer()
    text()  # the database's name
    return Versions(server=version(), pg_dump=version())
