"""Writes an archive, reads it back, and only then records it."""

import hashlib
import os
import secrets
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any

import psycopg
from django.db import transaction

from fbms.common import clock
from fbms.posttrade.archive import files, tables
from fbms.posttrade.archive.files import UNDATED, ArchiveFault, ArchiveFile
from fbms.posttrade.archive.spans import parameters
from fbms.trading import hash_chain
from fbms.trading.models import Archive, ArchivedSpan

Line = tuple[str, str, str]  # its folder, its day, and its JSON
_SPEEDY = 3


def write_archive(database: psycopg.Connection[Any], spans: list[ArchivedSpan], folder: Path) -> Archive:
    """A crash at any point leaves the database as it was, and at worst a file that nothing refers to."""
    last_day = max(span.day for span in spans if span.day)
    path = folder.resolve() / f"fbms-through-{last_day}-{secrets.token_hex(4)}.zip"
    unfinished = path.with_suffix(".unfinished")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with open(unfinished, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_SPEEDY) as archive:
                digests, rows_by_day = _write_members(archive, database, spans)
            file.flush()
            os.fsync(file.fileno())
            if hasattr(os, "posix_fadvise"):  # so that it is read back from the disk, not from memory
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        _read_back(unfinished, digests, spans)
        facts = {"sha256": files.sha256_of(unfinished), "size": unfinished.stat().st_size}
        unfinished.rename(path)
        _sync_folder(folder)
    except OSError as error:
        raise ArchiveFault(
            f"Cannot write an archive in {folder}: {error.strerror}. Nothing was removed."
        ) from None
    finally:
        if unfinished.exists():
            unfinished.unlink()
    with transaction.atomic():
        made = Archive.objects.create(path=str(path), made_at=clock.now(), rows_by_day=rows_by_day, **facts)
        for span in spans:
            span.archive = made
        ArchivedSpan.objects.bulk_create(spans)
    return made


def _write_members(
    archive: zipfile.ZipFile, database: psycopg.Connection[Any], spans: list[ArchivedSpan]
) -> tuple[dict[str, Any], dict[str, Counter[str]]]:
    """Gives the hash of all that was written to each folder, and how many rows of each kind each day has."""
    digests: dict[str, Any] = defaultdict(hashlib.sha256)
    rows_by_day: dict[str, Counter[str]] = defaultdict(Counter)
    firsts = {f"journal/{span.underlying}": span.after + 1 for span in spans}
    for (folder, day), lines in groupby(_lines(database, spans), lambda line: line[:2]):
        first, count = f"{firsts[folder]:012d}-" if folder in firsts else "", 0
        with archive.open(f"{folder}/{first}{day}.jsonl", "w", force_zip64=True) as member:
            for _, _, text in lines:
                member.write(data := f"{text}\n".encode())
                digests[folder].update(data)
                count += 1
        if first:
            firsts[folder] += count
        rows_by_day[day][folder.partition("/")[0]] += count
    return digests, rows_by_day


def _lines(database: psycopg.Connection[Any], spans: list[ArchivedSpan]) -> Iterator[Line]:
    dated = f"coalesce(r.day::text, '{UNDATED}')"
    for span in spans:
        query = _query(tables.JOURNAL, dated, "ORDER BY r.number")
        yield from _stream(database, f"journal/{span.underlying}", query, [span])
    for table in (*tables.RECORDS, tables.BOOKS):
        query = (
            _query(table, dated, "ORDER BY r.day, r.id")
            if "day" in table.columns
            else _query(table, f"'{UNDATED}'", "")
        )
        yield from _stream(database, table.kind, query, spans)


def _query(table: tables.Table, day: str, order: str) -> str:
    line = tables.as_json(table.columns)
    return f"SELECT {day}, {line} FROM {table.name} r JOIN {tables.SPANS} ON {table.in_span} {order}"


def _stream(
    database: psycopg.Connection[Any], folder: str, query: str, spans: list[ArchivedSpan]
) -> Iterator[Line]:
    with database.cursor().copy(f"COPY ({query}) TO STDOUT".encode(), parameters(spans)) as copy:
        yield from ((folder, day, text) for day, text in copy.rows())


def _read_back(path: Path, digests: dict[str, Any], spans: list[ArchivedSpan]) -> None:
    """It has every byte that the database gave, and each class's chain runs whole from the last archive's."""
    hashes = {(each.underlying, each.through): each.hash for each in ArchivedSpan.objects.all()}
    with closing(ArchiveFile(path)) as archive:
        for folder, written in digests.items():
            read = hashlib.sha256()
            for line in archive.lines(folder):
                read.update(line)
            if read.digest() != written.digest():
                raise ArchiveFault(f"{folder} did not read back as it was written. Nothing was removed.")
        for span in spans:
            previous = hashes.get((span.underlying, span.after), hash_chain.FIRST_PREVIOUS)
            for row in archive.rows(f"journal/{span.underlying}"):
                previous = hash_chain.link(previous, row)
            if previous != span.hash:
                broken = f"The hash chain of {span.underlying} is broken"
                raise ArchiveFault(f"{broken}, so nothing was archived. Run `fbms verify`.")


def _sync_folder(folder: Path) -> None:
    opened = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(opened)
    finally:
        os.close(opened)
