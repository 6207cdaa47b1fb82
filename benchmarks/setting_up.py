"""Bringing an engine to the state in which it is timed."""

from collections.abc import Iterable

from fbms.engine.commands import Command
from fbms.engine.events import Rejected
from fbms.engine.machine import Engine


def set_up(engine: Engine, commands: Iterable[Command]) -> Engine:
    """A refusal stops the benchmark, which would otherwise time an emptier market than it says."""
    for command in commands:
        for event in engine.apply(command):
            if isinstance(event, Rejected):
                raise RuntimeError(f"The market could not be set up: {event.message}")
    engine.take_depths()
    return engine
