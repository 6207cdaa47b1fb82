"""`fbms backup` and `fbms restore`: the whole database, in PostgreSQL's own archive format."""

import argparse
import os
import tempfile
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from fbms.stack.attach import attach
from fbms.stack.backup_header import read_versions
from fbms.stack.folder import DEFAULT_FLOOR, DataFolder, StackError
from fbms.stack.postgres_tools import ask, run, server_version
from fbms.stack.servers import start_servers


def backup(arguments: list[str]) -> int:
    parser = _parser("backup", "Write the database, as of one instant, to a file. Trading goes on.")
    parser.add_argument(
        "--overwrite", action="store_true", help="do not keep an earlier FILE as FILE.previous"
    )
    options = parser.parse_args(arguments)
    attach(options.data)
    try:
        # Beside its place and then moved in, so that a failure leaves an earlier backup as it was.
        with tempfile.TemporaryDirectory(dir=options.file.resolve().parent) as folder:
            new = Path(folder) / "backup"
            _run("pg_dump", server_version(), "--format=custom", f"--file={new}")
            new.chmod(0o600)
            remark = "" if options.overwrite else make_way(options.file)
            new.replace(options.file)
    except OSError as error:
        raise StackError(f"Cannot write {options.file}: {error.strerror}.") from None
    print(f"Wrote {options.file}.{remark}")
    return 0


def make_way(file: Path) -> str:
    """Moves aside what has the name, and says so.

    A nightly backup must neither fail nor fill the disk, so one earlier backup is kept. Anything else stays
    for good.
    """
    if not file.is_file() or not file.stat().st_size:
        return ""
    previous = Path(f"{file}.previous")
    if _is_backup(file) and (not previous.exists() or _is_backup(previous)):
        dropped = ", in place of the one before it" if previous.exists() else ""
        file.replace(previous)
        return f"\nThe earlier backup is now {previous}{dropped}."
    kept = next(path for number in count(1) if not (path := Path(f"{file}.kept-{number}")).exists())
    file.replace(kept)
    return f"\nThe file that had its name is now {kept}."


def _is_backup(file: Path) -> bool:
    try:
        return bool(read_versions(file))
    except StackError:
        return False


def restore(arguments: list[str]) -> int:
    parser = _parser("restore", "Load a backup into a new data folder, or an empty database.")
    options = parser.parse_args(arguments)
    if not options.file.is_file():
        raise StackError(f"There is no file {options.file}.")
    archive = read_versions(options.file)
    with ExitStack() as cleanup:
        folder = None
        if options.data or not os.environ.get("DATABASE_URL"):
            folder = DataFolder(options.data or DEFAULT_FLOOR)
            if not folder.claim():
                raise StackError(
                    f"The data folder {folder.path} is in use. Restore into a new one with --data."
                )
            start_servers(folder, cleanup, oldest_postgres=max(archive))
        if ask("SELECT count(*) FROM pg_tables WHERE schemaname = current_schema()"):
            raise StackError(
                "The database is not empty, and nothing is ever overwritten. Restore into a new one."
            )
        if (server := server_version()) < archive.server:
            raise StackError(
                f"{options.file} is from PostgreSQL {archive.server}, and this database is PostgreSQL "
                f"{server}. Restore into {archive.server} or later, or into a new data folder with --data."
            )
        how = ("--single-transaction", "--no-owner", "--no-privileges")
        _run("pg_restore", max(server, archive.pg_dump), *how, str(options.file.resolve()))
        if folder:
            os.environ.setdefault("FBMS_SECRET_KEY", folder.secret_key())
            folder.save_environment()
    print(f"Restored {options.file}. Start the floor, and check it with `fbms verify`.")
    return 0


def _parser(name: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"fbms {name}", description=description)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the floor's data folder")
    return parser


def _run(tool: str, major: int, *arguments: str) -> None:
    done = run(tool, major, *arguments, capture_output=True, text=True)
    if done.returncode:
        raise StackError(f"{tool} failed, and nothing was changed:\n{done.stderr.strip()}")
