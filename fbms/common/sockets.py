"""Tells whether a kept connection is still there."""

import select
from typing import Protocol


class HasSocket(Protocol):
    @property
    def closed(self) -> bool: ...

    def fileno(self) -> int: ...


def was_hung_up(idle: HasSocket) -> bool:
    """A server has nothing to say on an idle connection but goodbye, so this needs no round trip."""
    if idle.closed:
        return True
    watch = select.poll()
    watch.register(idle.fileno(), select.POLLIN)
    return bool(watch.poll(0))
