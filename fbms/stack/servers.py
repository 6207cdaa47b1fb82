"""Points this process at a floor's database and Redis, starting the embedded ones where none is named."""

import os
from collections.abc import Container
from contextlib import ExitStack, suppress
from typing import Any

import psycopg
import redis

from fbms.stack import embedded, needs, programs
from fbms.stack.account import Account
from fbms.stack.folder import DataFolder, StackError
from fbms.stack.processes import Child, ProcessGroup


def start_servers(
    folder: DataFolder, cleanup: ExitStack, oldest_postgres: int = needs.OLDEST_POSTGRES
) -> ProcessGroup:
    """The caller has claimed the folder. Afterwards `DATABASE_URL` and `REDIS_URL` are set, and answer."""
    cleanup.callback(folder.release)
    own = {
        name: url for name, url in folder.embedded_urls().items() if os.environ.get(name, url) in (url, "")
    }
    os.environ.update(own, FBMS_EMBEDDED=" ".join(own))
    note_data_disk(folder)
    children = _embedded_servers(folder, own, oldest_postgres, cleanup)
    processes = cleanup.enter_context(ProcessGroup())
    processes.start(*children)
    for name, problem in (("DATABASE_URL", _database_problem), ("REDIS_URL", _redis_problem)):
        if name in own:
            processes.wait_out(problem)
        elif found := problem():
            raise StackError(f"The server named by {name} {found}")
    return processes


def note_data_disk(folder: DataFolder) -> None:
    """Tells the health check which disk to watch."""
    if "DATABASE_URL" in os.environ.get("FBMS_EMBEDDED", "").split():
        os.environ.setdefault("FBMS_DATA_DISK", str(folder.path))


def _embedded_servers(
    folder: DataFolder, own: Container[str], oldest_postgres: int, cleanup: ExitStack
) -> list[Child]:
    account = Account.for_cluster(folder.postgres)
    wanted = {"REDIS_URL": needs.REDIS} if "REDIS_URL" in own else {}
    if "DATABASE_URL" in own:
        wanted["DATABASE_URL"] = embedded.postgres_need(folder, oldest_postgres)
    found = programs.find([*wanted.values()], account, cleanup)
    children = [embedded.redis(found[needs.REDIS], folder, account)] if "REDIS_URL" in own else []
    if "DATABASE_URL" in own:
        children.append(embedded.postgres(found[wanted["DATABASE_URL"]], folder, account, cleanup))
    return children


def _database_problem() -> str:
    try:
        with psycopg.connect(os.environ["DATABASE_URL"], connect_timeout=3) as database:
            return _too_old(database.info.server_version // 10_000, needs.postgres())
    except psycopg.Error as error:
        return f"does not answer: {error}"


def _redis_problem() -> str:
    try:
        with redis.Redis.from_url(os.environ["REDIS_URL"], socket_connect_timeout=3, retry=None) as client:
            client.ping()
            with suppress(redis.ResponseError):  # a hosted one may keep INFO to itself
                about: Any = client.info("server")
                return _too_old(int(str(about["redis_version"]).partition(".")[0]), needs.REDIS)
    except (redis.RedisError, ValueError) as error:
        return f"does not answer: {error}"
    return ""


def _too_old(major: int, need: needs.Need) -> str:
    return "" if need.accepts(major) else f"is version {major}, and a floor needs {need}."
