import asyncio
from concurrent.futures import ThreadPoolExecutor


def run(work):
    """In a thread of its own, since Playwright may have left a loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(work, 60)).result()
