import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from fbms.oversight.audit.verify import closing
from fbms.oversight.audit.verify.run import recorded_classes, verify
from fbms.web import workbooks
from fbms.web.downloads import csv_line


class Command(BaseCommand):
    help = "Check the journal's hash chain, replay it, and compare everything that was stored from it."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--class", dest="underlying", default="", type=str.upper, help="only this class")
        parser.add_argument("--against", type=Path, metavar="FILE", help="closing hashes exported earlier")
        parser.add_argument("--save", type=Path, metavar="FILE", help="if all agrees, export closing hashes")

    def handle(self, *, underlying: str, against: Path | None, save: Path | None, **_: Any) -> None:
        earlier = _read(against) if against else []
        if underlying and underlying not in recorded_classes() | {each.underlying for each in earlier}:
            raise CommandError(f"There is no class {underlying}.", returncode=2)
        os.nice(5)  # on one machine, trading comes first
        # Taken first, so that every hash saved is one that was checked.
        hashes = [*closing.closing_hashes([underlying] if underlying else recorded_classes())] if save else []
        differing = []
        for report in verify(underlying, earlier):
            for finding in report.findings:
                self.stdout.write(f"{report.underlying}: {finding.message}")
            if report.findings:
                differing.append(report.underlying)
            else:
                checked = f"{report.rows:,} rows, {report.replayed:,} replayed"
                checked += f", closing hashes met: {report.closing_hashes:,}" if against else ""
                self.stdout.write(f"{report.underlying}: agrees ({checked})")
        if differing:
            raise CommandError(f"The records of {', '.join(differing)} do not agree.")
        if save:
            _write(save, hashes)
        self.stdout.write("All agrees.")


def _read(path: Path) -> list[closing.Closing]:
    try:
        return closing.read_closing_hashes(closing.decode_closing_hashes(path.read_bytes()))
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.", returncode=2) from None
    except closing.NotClosingHashes as error:
        raise CommandError(f"Cannot use {path}. {error}", returncode=2) from None


def _write(path: Path, hashes: list[closing.Closing]) -> None:
    try:
        if path.suffix.lower() == ".xlsx":
            path.write_bytes(b"".join(workbooks.workbook("closing-hashes", closing.HEADER, hashes)))
        else:
            path.write_text("".join(map(csv_line, [closing.HEADER, *hashes])), newline="")
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.", returncode=2) from None
