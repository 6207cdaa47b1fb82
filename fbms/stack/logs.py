"""Keeps a child's log to a bounded size."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

MOST_BYTES = 10 << 20
KEPT = 5

_SPARE_BYTES = 64 << 20
_TAIL_BYTES = 64 << 10


def rotate_if_large(log: Path) -> None:
    """By copying and truncating: the child keeps the file open, and its lock on it tells that it runs."""
    with suppress(OSError):
        if (size := log.stat().st_size) < MOST_BYTES:
            return
        with log.open("r+b") as file:
            # A copy must not take the last of the database's room.
            if shutil.disk_usage(log).free < size + _SPARE_BYTES:
                file.seek(max(size - _TAIL_BYTES, 0))
            with suppress(OSError):
                _copy_aside(file, log)
            file.truncate(0)


def _copy_aside(file: BinaryIO, log: Path) -> None:
    older = [log.with_name(f"{log.name}.{number}") for number in range(1, KEPT + 1)]
    for place in reversed(range(1, KEPT)):
        with suppress(FileNotFoundError):
            os.replace(older[place - 1], older[place])
    with older[0].open("wb") as copy:
        shutil.copyfileobj(file, copy)
