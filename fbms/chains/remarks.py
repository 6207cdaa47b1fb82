"""Says each thing once, however many rows it concerns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fbms.chains.model import Problem

_LINES_NAMED = 5
_TOLD_ONE_BY_ONE = 3
_VALUES = re.compile(r"""^(in sheet '.*?', )|(?<= )(?:'.*'|".*"|\S*[0-9]\S*)""")


class Cause(NamedTuple):
    """Rows that are bad in one way. The reason is the first one's."""

    lines: list[int]
    reason: str
    unit: str

    @property
    def where(self) -> str:
        more = ", …" if len(self.lines) > _LINES_NAMED else ""
        return ", ".join(map(str, self.lines[:_LINES_NAMED])) + more

    def __str__(self) -> str:
        first = f"{self.unit} {self.lines[0]}: {self.reason}"
        return f"{first} ({len(self.lines):,} rows like it: {self.where})" if self.lines[1:] else first


def by_cause(problems: Iterable[Problem], unit: str = "line") -> list[Cause]:
    groups: dict[str, list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[_VALUES.sub(r"\1", problem.reason)].append(problem)
    causes = []
    for group in groups.values():
        if len(group) <= _TOLD_ONE_BY_ONE:
            causes += [Cause([line], reason, unit) for line, reason in group]
        else:
            causes.append(Cause(sorted({line for line, _ in group}), group[0].reason, unit))
    return sorted(causes)


class Notes:
    """What the reader assumed or left out."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = {}

    def say(self, note: str) -> None:
        self._lines.setdefault(note, [])

    def count(self, note: str, line: int) -> None:
        """The note's first # becomes the number of times that it was counted."""
        self._lines.setdefault(note, []).append(line)

    def __iter__(self) -> Iterator[str]:
        for note, lines in self._lines.items():
            if lines:
                which = "The first" if lines[1:] else "It"
                note = f"{note.replace('#', f'{len(lines):,}', 1)} {which} is on line {lines[0]}."
            yield note
