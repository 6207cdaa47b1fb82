import os
from argparse import ArgumentParser
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from fbms.common import clock
from fbms.connections.concerns import first_unreported
from fbms.members.actors import SYSTEM
from fbms.oversight.models import SurveyCursor
from fbms.oversight.surveillance import clearing
from fbms.oversight.surveillance.survey import survey
from fbms.posttrade import recounts
from fbms.posttrade.archive import files
from fbms.posttrade.archive.purging import purge
from fbms.posttrade.archive.spans import closed_before
from fbms.posttrade.archive.writing import write_archive
from fbms.trading import recovery
from fbms.trading.checkpoints import save_checkpoint
from fbms.trading.models import Archive, ArchivedSpan
from fbms.trading.reading import head_of
from fbms.trading.store import Store, connect
from fbms.trail.recording import record


class Command(BaseCommand):
    help = "Move closed days out of the database, into a compressed file. Trading goes on."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--before", type=date.fromisoformat, required=True, metavar="DATE", help="YYYY-MM-DD"
        )
        parser.add_argument("--to", type=Path, required=True, metavar="FOLDER", help="where the file goes")

    def handle(self, *, before: date, to: Path, **_: Any) -> None:
        os.nice(5)  # on one machine, trading comes first
        recounts.catch_up()
        with connect("archive", idle_session_timeout="0") as database:
            database.execute(f"SELECT pg_advisory_lock({files.LOCK})")
            for interrupted in Archive.objects.filter(purged=False).order_by("pk"):
                self.stdout.write(f"Finishing {interrupted}.")
                _purge(interrupted)
            if not (spans := closed_before(before)):
                self.stdout.write(f"No closed day before {before} is left in the database.")
                return
            _check_reported(spans)
            _survey_through(spans)
            _checkpoint_through(spans)
            archive = write_archive(database, spans, to)
            days = sorted(archive.rows_by_day.keys() - {files.UNDATED})
            after = {"file": archive.path, "sha256": archive.sha256}
            record(SYSTEM.name, "archived", f"the days {days[0]} to {days[-1]}", after=after)
            self.stdout.write(
                f"Wrote and checked {archive}: {days[0]} to {days[-1]}, {archive.size:,} bytes."
            )
            _purge(archive)
        self.stdout.write(
            "Its rows have left the database. Keep the file, and a copy: no backup has them now."
        )


def _purge(archive: Archive) -> None:
    clearing.stop_waiting(dict(archive.spans.values_list("underlying", "through")))
    purge(archive)


def _check_reported(spans: list[ArchivedSpan]) -> None:
    """The FIX service makes its reports from the database, and never from an archive."""
    if behind := first_unreported({span.underlying: span.through for span in spans}):
        raise CommandError(
            f"The FIX service has yet to report what happened in {behind}, so nothing was archived. "
            "Start it (`fbms fix`, or `fbms up --fix-port N`), and run this again once it has caught up. "
            "If no firm uses FIX any more, an admin can make every FIX connection inactive instead."
        )


def _survey_through(spans: list[ArchivedSpan]) -> None:
    """Surveillance reads the rows that are about to go, and the jobs may be behind or stopped."""
    surveyed: dict[str, int] | None = None
    while surveyed != (surveyed := dict(SurveyCursor.objects.values_list("underlying", "number"))):
        behind = [span.underlying for span in spans if surveyed.get(span.underlying, 0) < span.through]
        if not behind:
            return
        survey(clock.now(), behind, wait=True)
    raise CommandError(
        f"Surveillance is stuck in {', '.join(behind)}, so nothing was archived. See its alert."
    )


def _checkpoint_through(spans: list[ArchivedSpan]) -> None:
    """A worker must never need an archived row to start a class."""
    with closing(Store("archive")) as store:
        for span in spans:
            if (
                not recovery.usable_checkpoints()
                .filter(underlying=span.underlying, number__gte=span.through)
                .exists()
            ):
                try:
                    engine, _ = recovery.load_engine(
                        span.underlying, head_of(span.underlying), store, lambda: None
                    )
                except recovery.Diverged as error:
                    raise CommandError(f"{span.underlying} must be started first, since {error}.") from None
                save_checkpoint(span.underlying, engine)
