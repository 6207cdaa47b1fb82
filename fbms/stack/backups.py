"""`fbms backup` and `fbms restore`: the whole database, in PostgreSQL's own archive format."""

import argparse
import os
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from fbms.stack import needs, programs
from fbms.stack.account import Account
from fbms.stack.archive import read_versions
from fbms.stack.attach import attach
from fbms.stack.folder import DEFAULT_FLOOR, DataFolder, StackError
from fbms.stack.servers import start_servers

_NEED_TLS = ("require", "verify-ca", "verify-full")


def backup(arguments: list[str]) -> int:
    options = _parse(
        "backup", "Write the database, as of one instant, to a file. Trading goes on.", arguments
    )
    attach(options.data)
    try:
        # Beside its place and then moved in, so that a failure leaves an earlier backup as it was.
        with tempfile.TemporaryDirectory(dir=options.file.resolve().parent) as folder:
            new = Path(folder) / "backup"
            _run("pg_dump", _server_version(), "--format=custom", f"--file={new}")
            new.chmod(0o600)
            new.replace(options.file)
    except OSError as error:
        raise StackError(f"Cannot write {options.file}: {error.strerror}.") from None
    print(f"Wrote {options.file}.")
    return 0


def restore(arguments: list[str]) -> int:
    options = _parse("restore", "Load a backup into a new data folder, or an empty database.", arguments)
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
        if _ask("SELECT count(*) FROM pg_tables WHERE schemaname = current_schema()"):
            raise StackError(
                "The database is not empty, and nothing is ever overwritten. Restore into a new one."
            )
        if (server := _server_version()) < archive.server:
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


def _parse(name: str, description: str, arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(f"fbms {name}", description=description)
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the floor's data folder")
    return parser.parse_args(arguments)


def _ask(query: bytes | str) -> int:
    try:
        with psycopg.connect(os.environ["DATABASE_URL"], connect_timeout=3) as database:
            [(answer,)] = database.execute(query).fetchall()
    except psycopg.Error as error:
        raise StackError(f"The database does not answer: {error}") from None
    return int(answer)


def _server_version() -> int:
    return _ask("SHOW server_version_num") // 10_000


def _run(tool: str, major: int, *arguments: str) -> None:
    target = conninfo_to_dict(os.environ["DATABASE_URL"])
    tls = target.get("sslmode", os.environ.get("PGSSLMODE")) in _NEED_TLS
    # A command line can be read by every user of the machine.
    password = {"PGPASSWORD": str(target.pop("password"))} if "password" in target else {}
    with ExitStack() as cleanup:
        command = [str(_find(tool, major, tls, cleanup)), f"--dbname={make_conninfo('', **target)}"]
        done = subprocess.run(
            [*command, *arguments], env=os.environ | password, capture_output=True, text=True
        )
    if done.returncode:
        raise StackError(f"{tool} failed, and nothing was changed:\n{done.stderr.strip()}")


def _find(tool: str, major: int, tls: bool, cleanup: ExitStack) -> Path:
    """A later version is the last resort: it may write what this server cannot read back."""
    try:
        [program] = programs.find([needs.postgres_tool(tool, major, tls)], Account(), cleanup).values()
    except programs.Missing:
        later = needs.postgres_tool(tool, major, tls, or_later=True)
        [program] = programs.find([later], Account(), cleanup).values()
    return program
