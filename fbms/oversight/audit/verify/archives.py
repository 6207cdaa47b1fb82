"""The archives' part in a verification: each is unchanged, and holds the rows that its journal makes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import sha256

from fbms.oversight.audit.verify.findings import BrokenJournal, Finding
from fbms.oversight.audit.verify.shadow import Shadow
from fbms.posttrade.archive import files, tables
from fbms.posttrade.archive.files import ArchiveFault, ArchiveFile
from fbms.trading.models import Archive, ArchivedSpan
from fbms.trading.projection import Row


class CheckedArchive:
    """Read once for all its classes. Rows are compared by the sum of their hashes, which needs no order."""

    def __init__(self, archive: Archive) -> None:
        self.fault = ""
        self.sums: dict[tuple[str, str], int] = defaultdict(int)  # by kind and class
        self.columns = {table.kind: table.columns for table in tables.RECORDS}
        try:
            files.check_unchanged(archive)
            self.file = ArchiveFile(files.path_of(archive))
            for kind in self.columns:
                for line in self.file.lines(kind):
                    row = files.to_row(line)
                    self.sums[kind, row["underlying"]] += _hash(line.rstrip(b"\n"))
                    self.columns[kind] = [*row]  # as they were when it was made
        except ArchiveFault as error:
            self.fault = str(error)


class Archives:
    def __init__(self, shadow: Shadow) -> None:
        self._shadow = shadow
        self._checked: dict[int, CheckedArchive] = {}

    def journal(self, spans: Iterable[ArchivedSpan]) -> Iterator[Row]:
        for span in spans:
            if span.archive_id not in self._checked:
                self._checked[span.archive_id] = CheckedArchive(span.archive)
            try:
                if fault := self._checked[span.archive_id].fault:
                    raise ArchiveFault(fault)
                yield from self._checked[span.archive_id].file.rows(f"journal/{span.underlying}")
            except ArchiveFault as error:
                raise BrokenJournal(span.after + 1, f"cannot be checked. {str(error).rstrip('.')}") from None

    def differences(self, spans: Iterable[ArchivedSpan]) -> Iterator[Finding]:
        """Once the shadow is full."""
        for span in spans:
            checked = self._checked[span.archive_id]
            for table in tables.RECORDS:
                remade = self._shadow.lines_in(table, checked.columns[table.kind], span)
                if sum(_hash(line.encode()) for line in remade) != checked.sums[table.kind, span.underlying]:
                    yield Finding(
                        span.after + 1,
                        f"The {table.kind} in {span.archive} are not those that its journal makes.",
                    )


def _hash(line: bytes) -> int:
    return int.from_bytes(sha256(line).digest())
