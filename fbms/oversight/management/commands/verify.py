import os
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from fbms.members.actors import SYSTEM
from fbms.oversight.audit import sealing
from fbms.oversight.audit.verify import closing
from fbms.oversight.audit.verify.run import recorded_classes, verify
from fbms.oversight.management import require_migrated
from fbms.web import workbooks
from fbms.web.downloads import csv_line


class Command(BaseCommand):
    help = "Check the journal and the ledger by their hashes, and every stored record against them."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--class", dest="underlying", default="", type=str.upper, help="only this class")
        parser.add_argument("--against", type=Path, metavar="FILE", help="closing hashes exported earlier")
        parser.add_argument(
            "--seal", action="append", default=[], metavar="HASH", help="a seal copied earlier"
        )
        parser.add_argument(
            "--save", type=Path, metavar="FILE", help="seal now and, if all agrees, export closing hashes"
        )

    def handle(
        self, *, underlying: str, against: Path | None, seal: list[str], save: Path | None, **_: Any
    ) -> None:
        earlier = [*(_read(against) if against else ()), *map(_read_seal, seal)]
        require_migrated()
        if underlying and underlying not in recorded_classes() | {each.underlying for each in earlier}:
            raise CommandError(f"There is no class {underlying}.", returncode=2)
        os.nice(5)  # on one machine, trading comes first
        # Taken first, so that every hash saved is one that was checked.
        made = sealing.seal(SYSTEM.name) if save and not underlying else None
        hashes = (
            [*closing.to_keep([underlying] if underlying else recorded_classes(), bool(made))] if save else []
        )
        differing = []
        for report in verify(underlying, earlier):
            is_ledger = report.underlying == closing.SEALS
            name = "Ledger" if is_ledger else report.underlying
            for finding in report.findings:
                self.stdout.write(f"{name}: {finding.message}")
            if report.findings:
                differing.append("the ledger" if is_ledger else name)
                continue
            checked = (
                f"{report.rows:,} entries"
                if is_ledger
                else f"{report.rows:,} rows, {report.replayed:,} replayed"
            )
            if against or (seal and is_ledger):
                checked += f", {'seals' if is_ledger else 'closing hashes'} met: {report.closing_hashes:,}"
            self.stdout.write(f"{name}: agrees ({checked})")
        if differing:
            raise CommandError(f"The records of {', '.join(differing)} do not agree.")
        if save:
            _write(save, hashes)
        if made:
            self.stdout.write(f"Sealed: {made.hash}")
        self.stdout.write("All agrees.")


def _read_seal(text: str) -> closing.Closing:
    try:
        return closing.read_seal(text)
    except closing.NotClosingHashes as error:
        raise CommandError(f"Cannot use --seal. {error}", returncode=2) from None


def _read(path: Path) -> list[closing.Closing]:
    try:
        return closing.read_closing_hashes(closing.decode_closing_hashes(path.read_bytes()))
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.", returncode=2) from None
    except closing.NotClosingHashes as error:
        raise CommandError(f"Cannot use {path}. {error}", returncode=2) from None


def _write(path: Path, hashes: list[Sequence[object]]) -> None:
    try:
        if path.suffix.lower() == ".xlsx":
            path.write_bytes(b"".join(workbooks.workbook("closing-hashes", closing.HEADER, hashes)))
        else:
            path.write_text("".join(map(csv_line, [closing.HEADER, *hashes])), newline="")
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.", returncode=2) from None
