import os
from argparse import ArgumentParser
from collections import deque
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from django.core.management import BaseCommand, CommandError

from fbms.members.models import Firm
from fbms.oversight.management import require_migrated
from fbms.posttrade.archive.files import ArchiveFault
from fbms.posttrade.cat import file
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.report import Report
from fbms.posttrade.cat.reporter import Gap

# So that memory stays flat, a gap is listed again if this many others have come between.
_GAPS_REMEMBERED = 20_000


class Command(BaseCommand):
    help = "Write a firm's order events of one day for the Consolidated Audit Trail. Nothing is submitted."
    requires_system_checks: list[str] = []
    events = gaps = 0

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--firm", required=True, type=str.upper, metavar="CODE", help="the firm's code")
        parser.add_argument(
            "--date", dest="day", type=date.fromisoformat, required=True, metavar="DATE", help="YYYY-MM-DD"
        )
        parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="where the file goes")

    def handle(self, *, firm: str, day: date, out: Path, **_: Any) -> None:
        require_migrated()
        if not (found := Firm.objects.filter(code=firm).first()):
            raise CommandError(f"There is no firm {firm}.", returncode=2)
        os.nice(5)  # on one machine, trading comes first
        try:
            self._write(Report(found, day), out)
        except ArchiveFault as fault:
            raise CommandError(str(fault), returncode=2) from None
        except OSError as error:
            raise CommandError(f"Cannot write in {out}: {error.strerror}.", returncode=2) from None

    def _write(self, report: Report, folder: Path) -> None:
        records = self._records(report)
        if not (name := file.name_of(report)):
            deque(records, maxlen=0)
            raise CommandError("No file was written, since its name needs the firm's CRD number and IMID.")
        _write_whole(folder / name, file.compressed(records))
        simulated = ", with simulated identifiers" if report.reporter.is_simulated else ""
        self.stdout.write(f"Wrote {folder / name}: {self.events:,} events{simulated}.")
        if self.gaps:
            raise CommandError(
                f"Missing: {self.gaps:,}. The records that need them were left out. "
                "A broker or an admin can fill them in on the page /cat/."
            )

    def _records(self, report: Report) -> Iterator[Record]:
        list_once = lru_cache(maxsize=_GAPS_REMEMBERED)(self._list)
        for each in report:
            if isinstance(each, Gap):
                list_once(each)
            else:
                self.events += 1
                yield each

    def _list(self, gap: Gap) -> None:
        self.gaps += 1
        self.stdout.write(
            f"{f'Order {gap.order}' if gap.order else 'The firm'} lacks {gap.field}. {gap.advice}"
        )


def _write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """Whatever sends the folder's files never finds half of one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile(dir=path.parent, prefix=".unfinished-", delete=False) as unfinished:
        try:
            unfinished.writelines(pieces)
            unfinished.flush()
            os.fsync(unfinished.fileno())
            Path(unfinished.name).replace(path)
        finally:
            Path(unfinished.name).unlink(missing_ok=True)
