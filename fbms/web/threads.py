"""Database work for sockets. Channels' own helper has one thread, so one slow query would stall them all."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, TypeVar

from django.db import connection

Result = TypeVar("Result")

READERS = ThreadPoolExecutor(4, "socket reader")
STATUS_READER = ThreadPoolExecutor(1, "socket status")


async def in_thread(threads: Executor, work: Callable[..., Result], *arguments: Any) -> Result:
    def run() -> Result:
        try:
            return work(*arguments)
        finally:
            connection.close()

    return await asyncio.get_running_loop().run_in_executor(threads, run)
