"""The embedded PostgreSQL and Redis, on private sockets in the data folder."""

import os
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from fbms.stack import needs
from fbms.stack.account import Account
from fbms.stack.folder import DataFolder, StackError
from fbms.stack.processes import Child

_POSTGRES_SETTINGS = {
    "listen_addresses": "",
    "unix_socket_directories": ".",
    "unix_socket_permissions": "0700",
    "max_connections": "200",
    "shared_buffers": "256MB",
    "max_wal_size": "4GB",
    "dynamic_shared_memory_type": "mmap",
    "jit": "off",
}
_INITDB_OPTIONS = ("--username=fbms", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-instructions")
_REDIS_SETTINGS = {
    "port": "0",
    "unixsocket": "socket",
    "unixsocketperm": "700",
    "save": "",
    "loglevel": "warning",
}


def redis(program: Path, folder: DataFolder, account: Account) -> Child:
    account.take(folder.valkey)
    arguments = [word for name, value in _REDIS_SETTINGS.items() for word in (f"--{name}", value)]
    return Child(
        "redis", [program, *arguments], folder.logs, options=account.options | {"cwd": folder.valkey}
    )


def postgres_need(folder: DataFolder, oldest: int = needs.OLDEST_POSTGRES) -> needs.Need:
    """A cluster opens only under the major version that made it."""
    if not folder.postgres.exists():
        return needs.postgres(max(oldest, needs.OLDEST_POSTGRES))
    mark = folder.postgres / "PG_VERSION"
    try:
        return needs.postgres(int(mark.read_text()), or_later=False)
    except (OSError, ValueError) as error:
        raise StackError(f"Cannot read the database's version in {mark}: {error}") from None


def postgres(program: Path, folder: DataFolder, account: Account, cleanup: ExitStack) -> Child:
    if not folder.postgres.exists():
        _create_cluster(folder.postgres, program.with_name("initdb"), account)
    account.take(folder.postgres)
    # The folder is ours, so these are stale; but PostgreSQL believes them if any process has their pid.
    for lock in (folder.postgres / "postmaster.pid", *folder.postgres.glob(".s.PGSQL.*.lock")):
        lock.unlink(missing_ok=True)
    settings = [f"--{name}={value}" for name, value in _POSTGRES_SETTINGS.items()]
    home, options = cleanup.enter_context(_way_into(folder.postgres, account))
    return Child("postgres", [program, "-D", home, *settings], folder.logs, signal.SIGINT, options)


def _create_cluster(home: Path, initdb: Path, account: Account) -> None:
    """Beside its place and then moved in, so that an interrupted start leaves no half-made cluster."""
    new = home.with_suffix(".new")
    shutil.rmtree(new, ignore_errors=True)
    new.mkdir(0o700)
    account.take(new)
    with _way_into(new, account) as (path, options):
        made = subprocess.run(
            [initdb, "-D", path, *_INITDB_OPTIONS], capture_output=True, text=True, **options
        )
    if made.returncode:
        raise StackError(f"Cannot create the database in {home}:\n{made.stderr}")
    new.rename(home)


@contextmanager
def _way_into(home: Path, account: Account) -> Iterator[tuple[str, dict[str, Any]]]:
    """A path, and options for `subprocess`. Handed the folder open, another account needs none above it."""
    options = account.options | {"cwd": "/"}
    if not account.ids:
        yield str(home), options
        return
    opened = os.open(home, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield f"/proc/self/fd/{opened}", options | {"pass_fds": [opened]}
    finally:
        os.close(opened)
