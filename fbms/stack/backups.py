"""`fbms backup` and `fbms restore`: the whole database, in PostgreSQL's own archive format."""

import argparse
import os
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from fbms.stack.attach import attach
from fbms.stack.embedded import postgres_binaries
from fbms.stack.folder import DEFAULT_FLOOR, DataFolder, StackError
from fbms.stack.servers import start_servers

_EMBEDDED_MAJOR_VERSION = 16


def backup(arguments: list[str]) -> int:
    options = _parse(
        "backup", "Write the database, as of one instant, to a file. Trading goes on.", arguments
    )
    attach(options.data)
    try:
        # Beside its place and then moved in, so that a failure leaves an earlier backup as it was.
        with tempfile.TemporaryDirectory(dir=options.file.resolve().parent) as folder:
            new = Path(folder) / "backup"
            _run("pg_dump", "--format=custom", f"--file={new}")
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
    with ExitStack() as cleanup:
        folder = None
        if options.data or not os.environ.get("DATABASE_URL"):
            folder = DataFolder(options.data or DEFAULT_FLOOR)
            if not folder.claim():
                raise StackError(
                    f"The data folder {folder.path} is in use. Restore into a new one with --data."
                )
            start_servers(folder, cleanup)
        if _ask("SELECT count(*) FROM pg_tables WHERE schemaname = current_schema()"):
            raise StackError(
                "The database is not empty, and nothing is ever overwritten. Restore into a new one."
            )
        _run(
            "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(options.file.resolve())
        )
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


def _run(tool: str, *arguments: str) -> None:
    """With our own tools, unless the server is newer than they are."""
    newer = _ask("SHOW server_version_num") // 10_000 > _EMBEDDED_MAJOR_VERSION
    target = conninfo_to_dict(os.environ["DATABASE_URL"])
    # A command line can be read by every user of the machine.
    password = {"PGPASSWORD": str(target.pop("password"))} if "password" in target else {}
    command = [tool if newer else str(postgres_binaries() / tool), f"--dbname={make_conninfo('', **target)}"]
    try:
        done = subprocess.run(
            [*command, *arguments], env=os.environ | password, capture_output=True, text=True
        )
    except FileNotFoundError:
        raise StackError(f"Put the server's own {tool} on the PATH.") from None
    if done.returncode:
        raise StackError(f"{tool} failed, and nothing was changed:\n{done.stderr.strip()}")
