from collections.abc import Iterator
from contextlib import contextmanager

from fbms.trading.store import connect


@contextmanager
def sole_worker(work: str, wait: bool = False) -> Iterator[bool]:
    """Whether this process has the work to itself. The lock is on its own connection, and dies with it."""
    with connect(f"chain {work}") as session:
        lock = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
        answer = session.execute(f"SELECT {lock}(hashtext(%s))", [f"fbms chain {work}"]).fetchone()
        yield answer != (False,)
