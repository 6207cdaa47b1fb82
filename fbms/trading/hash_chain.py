"""The journal's hash chain: each row's hash covers the row and the hash before it, within a class."""

from collections.abc import Mapping
from hashlib import sha256
from typing import Any

FIRST_PREVIOUS = ""
HASHED_COLUMNS = (
    *("underlying", "number", "at", "day", "kind", "firm", "sender", "refused"),
    *("request_key", "request_hash", "rules", "command", "events"),
)


def link(previous: str, row: Mapping[str, Any]) -> str:
    """No column can hold a line break, so the joined text reads only one way."""
    return sha256("\n".join([previous, *[str(row[name]) for name in HASHED_COLUMNS]]).encode()).hexdigest()
