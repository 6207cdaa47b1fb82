from typing import NamedTuple

from msgspec import Struct


class Finding(NamedTuple):
    """A row that does not agree, and the command that it comes from (0 if it has none)."""

    number: int
    message: str


class BrokenJournal(Exception):
    """Nothing after this row can be judged."""

    def __init__(self, number: int, problem: str) -> None:
        super().__init__(f"Journal row {number} {problem}.")
        self.finding = Finding(number, str(self))


class ClassReport(Struct):
    """`rows` were checked by hash, and `replayed` of them by replay too. Findings come earliest first.

    The ledger has a report too, whose `rows` are its entries and `closing_hashes` the kept seals met.
    """

    underlying: str
    rows: int = 0
    replayed: int = 0
    hash: str = ""
    closing_hashes: int = 0
    findings: list[Finding] = []
