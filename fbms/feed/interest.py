from datetime import date
from typing import NamedTuple


class Interest(NamedTuple):
    """The series of a class whose books to send: those with these expiries, and these besides."""

    underlying: str
    expiries: list[date]
    symbols: list[str]
