"""When a class is checkpointed: so that replaying its journal never takes much longer than loading it."""

import logging
import time

from fbms.engine import checkpoint
from fbms.engine.machine import Engine
from fbms.trading.models import Checkpoint
from fbms.trading.server_faults import SERVER_FAULTS

logger = logging.getLogger(__name__)
# While commands keep coming, it takes at most a fifth of the time, within these bounds on the work to replay.
_WORK_PER_CHECKPOINT = 4
LEAST_SECONDS, MOST_SECONDS = 0.05, 0.8
# A lane with nothing else to do saves any class that has more than this to replay.
_IDLE_SECONDS = 0.03


class Checkpoints:
    def __init__(self, underlying: str) -> None:
        self._underlying = underlying
        self._work_seconds = self._save_seconds = 0.0
        self._urgent = False

    def note_work(self, seconds: float, urgent: bool = False) -> None:
        self._work_seconds += seconds
        self._urgent |= urgent

    @property
    def due(self) -> bool:
        bound = min(max(_WORK_PER_CHECKPOINT * self._save_seconds, LEAST_SECONDS), MOST_SECONDS)
        return self._work_seconds >= bound

    @property
    def due_when_idle(self) -> bool:
        return self._urgent or self._work_seconds >= max(self._save_seconds, _IDLE_SECONDS)

    def save(self, engine: Engine) -> None:
        began, self._work_seconds, self._urgent = time.monotonic(), 0.0, False
        try:
            save_checkpoint(self._underlying, engine)
        except SERVER_FAULTS:
            raise
        except Exception:
            logger.exception("%s cannot be checkpointed, so its next start is slower", self._underlying)
        self._save_seconds = time.monotonic() - began


def save_checkpoint(underlying: str, engine: Engine) -> None:
    versions = {"version": checkpoint.CHECKPOINT_VERSION, "rules": engine.market.rules}
    saved = {"number": engine.number, "data": checkpoint.save(engine), **versions}
    Checkpoint.objects.bulk_create(
        [Checkpoint(underlying=underlying, **saved)],
        update_conflicts=True,
        unique_fields=["underlying"],
        update_fields=[*saved],
    )
