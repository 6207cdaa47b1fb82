"""Runs PostgreSQL's own programs against the database in `DATABASE_URL`."""

import os
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from fbms.stack import needs, programs
from fbms.stack.account import Account
from fbms.stack.folder import StackError

_NEED_TLS = ("require", "verify-ca", "verify-full")


def ask(query: bytes | str) -> int:
    try:
        with psycopg.connect(os.environ["DATABASE_URL"], connect_timeout=3) as database:
            [(answer,)] = database.execute(query).fetchall()
    except psycopg.Error as error:
        raise StackError(f"The database does not answer: {error}") from None
    return int(answer)


def server_version() -> int:
    return ask("SHOW server_version_num") // 10_000


def run(tool: str, major: int, *arguments: str, **options: Any) -> subprocess.CompletedProcess:
    target = conninfo_to_dict(os.environ["DATABASE_URL"])
    tls = target.get("sslmode", os.environ.get("PGSSLMODE")) in _NEED_TLS
    # A command line can be read by every user of the machine.
    password = {"PGPASSWORD": str(target.pop("password"))} if "password" in target else {}
    with ExitStack() as cleanup:
        command = [str(_find(tool, major, tls, cleanup)), f"--dbname={make_conninfo('', **target)}"]
        return subprocess.run([*command, *arguments], env=os.environ | password, **options)


def _find(tool: str, major: int, tls: bool, cleanup: ExitStack) -> Path:
    """A later version is the last resort: it may write what this server cannot read back."""
    try:
        [program] = programs.find([needs.postgres_tool(tool, major, tls)], Account(), cleanup).values()
    except programs.Missing:
        later = needs.postgres_tool(tool, major, tls, or_later=True)
        [program] = programs.find([later], Account(), cleanup).values()
    return program
