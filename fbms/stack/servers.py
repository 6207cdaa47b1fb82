"""Points this process at a floor's database and Redis, starting the embedded ones where none is named."""

import os
from contextlib import ExitStack

import psycopg
import redis

from fbms.stack import embedded
from fbms.stack.folder import DataFolder, StackError
from fbms.stack.processes import ProcessGroup


def start_servers(folder: DataFolder, cleanup: ExitStack) -> ProcessGroup:
    """The caller has claimed the folder. Afterwards `DATABASE_URL` and `REDIS_URL` are set, and answer."""
    cleanup.callback(folder.release)
    own = {
        name: url for name, url in folder.embedded_urls().items() if os.environ.get(name, url) in (url, "")
    }
    os.environ.update(own, FBMS_EMBEDDED=" ".join(own))
    children = [embedded.valkey(folder)] if "REDIS_URL" in own else []
    if "DATABASE_URL" in own:
        children.append(embedded.postgres(folder, cleanup))
    processes = cleanup.enter_context(ProcessGroup())
    processes.start(*children)
    for name, problem in (("DATABASE_URL", _database_problem), ("REDIS_URL", _redis_problem)):
        if name in own:
            processes.wait_out(problem)
        elif found := problem():
            raise StackError(f"The server named by {name} does not answer: {found}")
    return processes


def _database_problem() -> str:
    try:
        psycopg.connect(os.environ["DATABASE_URL"], connect_timeout=3).close()
    except psycopg.Error as error:
        return str(error)
    return ""


def _redis_problem() -> str:
    try:
        with redis.Redis.from_url(os.environ["REDIS_URL"], socket_connect_timeout=3, retry=None) as client:
            client.ping()
    except (redis.RedisError, ValueError) as error:
        return str(error)
    return ""
