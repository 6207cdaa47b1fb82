"""Walks one class's journal: its numbers, its hashes, and a replay against its events."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from typing import TypeVar

import psycopg

from fbms.engine import checkpoint
from fbms.engine.codec import decode_command, decode_events
from fbms.engine.commands import Command
from fbms.engine.events import Event
from fbms.engine.machine import Engine
from fbms.engine.versions import KNOWN_VERSIONS
from fbms.oversight.audit.verify.archives import Archives
from fbms.oversight.audit.verify.closing import Closing
from fbms.oversight.audit.verify.findings import BrokenJournal, ClassReport, Finding
from fbms.oversight.audit.verify.shadow import Shadow
from fbms.posttrade.archive.files import spans_of
from fbms.trading import hash_chain, recovery
from fbms.trading.models import Checkpoint
from fbms.trading.projection import Projection, Row

Decoded = TypeVar("Decoded")

_PAGE_ROWS = 1_000
_AFTER_EVERY_ID = 2**63 - 1


class JournalCheck:
    """Fills the shadow as it goes, and raises `BrokenJournal` at the first row that is not as recorded."""

    def __init__(
        self, underlying: str, shadow: Shadow, closings: Iterable[Closing], archives: Archives
    ) -> None:
        self.spans = spans_of(underlying)
        self._archived = archives.journal(self.spans)
        self.report = ClassReport(underlying, hash=hash_chain.FIRST_PREVIOUS)
        self._underlying, self._shadow = underlying, shadow
        self._closings = sorted(set(closings), key=lambda closing: (-closing.number, closing.sealed))
        self._vouched_through = 0
        self._engine = Engine()
        self._last_read: Row | None = None
        # Read before the journal, so that a running floor cannot put either beyond its end.
        self._checkpoint = Checkpoint.objects.filter(underlying=underlying).first()
        self._replay_from = recovery.last_restore(underlying) or 1

    @property
    def books_known(self) -> range:
        """Books are not events, so only a replay knows them. Past the journal's end there are none."""
        return range(
            self._replay_from, self._next_replayed if self._next_replayed <= self.report.rows else 2**62
        )

    @property
    def _next_replayed(self) -> int:
        return self._replay_from + self.report.replayed

    def take_page(self) -> bool:
        """Whether more rows may be waiting."""
        from_an_archive = self._archived_page()
        page = from_an_archive or self._shadow.journal_page(self._underlying, self._last_read, _PAGE_ROWS)
        if not page:
            return False
        self._last_read = page[-1]
        intact: list[Row] = []
        try:
            for row in page:
                self._check_link(row)
                intact.append(row)
        finally:
            # Even so: a row changed and given a new hash fails here, one row before the chain does.
            self._remake(intact)
        return bool(from_an_archive) or len(page) == _PAGE_ROWS

    def check_end(self) -> None:
        rows = self.report.rows
        if self.spans and rows < self.spans[-1].through:
            witness = f"{self.spans[-1].archive} was made through row {self.spans[-1].through}"
        elif self._closings and self._closings[0].sealed:
            witness = f"the ledger has the class through row {self._closings[0].number}"
        elif self._closings:
            witness = f"the closing hash of {self._closings[0].day} is for row {self._closings[0].number}"
        elif self._checkpoint and self._checkpoint.number > rows:
            witness = f"the checkpoint was taken at row {self._checkpoint.number}"
        else:
            return
        raise BrokenJournal(rows + 1, f"was removed, with all after it: {witness}")

    def _archived_page(self) -> list[Row]:
        """Any of its rows that the database still has must be the same there."""
        page = [row | {"id": _AFTER_EVERY_ID} for row in islice(self._archived, _PAGE_ROWS)]
        if page:
            by_number = {row["number"]: row for row in page}
            for kept in self._shadow.journal_page(self._underlying, self._last_read, _PAGE_ROWS):
                if by_number.get(kept["number"], kept) | {"id": kept["id"]} != kept:
                    raise BrokenJournal(
                        kept["number"], "was changed: it differs from its copy in the archive"
                    )
        return page

    def _check_link(self, row: Row) -> None:
        report, number = self.report, row["number"]
        if number > report.rows + 1:
            raise BrokenJournal(report.rows + 1, f"was removed: the next is row {number}")
        if number <= report.rows:
            raise BrokenJournal(number, "was inserted: its number is out of sequence")
        if row["hash"] != hash_chain.link(report.hash, row):
            raise BrokenJournal(number, "was changed or inserted: its hash does not follow from the chain")
        while self._closings and self._closings[-1].number == number:
            self._check_closing(self._closings.pop(), row["hash"])
        report.rows, report.hash = number, row["hash"]

    def _check_closing(self, closing: Closing, recorded: str) -> None:
        if not closing.hash:
            return
        if closing.hash != recorded:
            first = min(self._vouched_through + 1, closing.number)
            name = "the hash that was sealed" if closing.sealed else f"the closing hash of {closing.day}"
            where = f"between rows {first} and {closing.number}" if first < closing.number else "at that row"
            raise BrokenJournal(closing.number, f"does not have {name}: the chain was rewritten {where}")
        self._vouched_through = closing.number
        self.report.closing_hashes += not closing.sealed

    def _remake(self, rows: list[Row]) -> None:
        for (due, known_rules), run in groupby(
            rows, lambda row: (row["number"] >= self._replay_from, row["rules"] in KNOWN_VERSIONS)
        ):
            some, remade = [*run], Projection(self._underlying)
            if due and known_rules and some[0]["number"] == self._next_replayed:
                self._replay(some, remade)
            else:
                for row in some:
                    _project(
                        row,
                        _read(row, "command", decode_command),
                        _read(row, "events", decode_events),
                        remade,
                    )
            if tables := remade.tables():
                self._shadow.commit(tables)

    def _replay(self, rows: list[Row], remade: Projection) -> None:
        commands = [_read(row, "command", decode_command) for row in rows]
        answers = recovery.replay(
            self._engine,
            self._underlying,
            zip(commands, (row["rules"] for row in rows), strict=True),
            self._shadow,
        )
        for row, command in zip(rows, commands, strict=True):
            caused = _next_answer(answers, row["number"])
            if not recovery.is_as_recorded(caused, row["events"], row["rules"]):
                raise BrokenJournal(row["number"], "was changed: a replay gives other events than it records")
            _project(row, command, caused, remade)
            remade.add_books(self._engine, row["number"], row["at"])
            self.report.replayed += 1
            if self._checkpoint and self._checkpoint.number == row["number"]:
                self._check_checkpoint(self._checkpoint)

    def _check_checkpoint(self, saved: Checkpoint) -> None:
        if saved.version != checkpoint.CHECKPOINT_VERSION or saved.rules not in KNOWN_VERSIONS:
            return  # no worker would start from it
        if _without_used_ids(bytes(saved.data)) != _without_used_ids(checkpoint.save(self._engine)):
            problem = f"The checkpoint at row {saved.number} was changed: a replay reaches another state."
            self.report.findings.append(Finding(saved.number, problem))


def _read(row: Row, column: str, decode: Callable[[str], Decoded]) -> Decoded:
    try:
        return decode(row[column])
    except ValueError as error:
        raise BrokenJournal(row["number"], f"cannot be read ({error})") from None


def _project(row: Row, command: Command, caused: list[Event], remade: Projection) -> None:
    remade.add_events(command, caused, row["number"], row["at"], row["day"])


def _next_answer(answers: Iterator[list[Event]], number: int) -> list[Event]:
    try:
        return next(answers)
    except psycopg.Error:
        raise
    except Exception as error:
        raise BrokenJournal(number, f"cannot be replayed ({error!r})") from error


def _without_used_ids(data: bytes) -> bytes | None:
    """Which ids an engine has in mind depends on how its commands were batched."""
    try:
        engine = checkpoint.restore(data)
    except Exception:
        return None
    engine.recall(())
    return checkpoint.save(engine)
