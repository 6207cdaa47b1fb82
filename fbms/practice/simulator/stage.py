"""All that a simulated trader has of the world: a way to send, a clock and chance."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Protocol

from fbms.engine.commands import Command
from fbms.practice.cast import Part


class Clock(Protocol):
    def time(self) -> float: ...
    def call_later(self, delay: float, callback: Callable[[], object]) -> object: ...


@dataclass(frozen=True)
class Stage:
    """`pace` scales how often things happen unprompted."""

    send: Callable[[Part, Sequence[Command]], None]
    clock: Clock
    chance: Random
    pace: float = 1

    def happens(self, per_second: float, seconds: float) -> bool:
        return self.chance.random() < per_second * self.pace * seconds

    def after(self, delays_seconds: tuple[float, float], action: Callable[[], object]) -> None:
        self.clock.call_later(self.chance.uniform(*delays_seconds), action)


def new_id() -> str:
    return secrets.token_hex(6)
