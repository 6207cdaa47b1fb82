"""The one writer of a class: applies its commands, and commits them before anyone is told."""

import logging
import time
from collections.abc import Callable, Sequence

import psycopg
import redis
from django import db

from book.refusal import Refusal
from fbms.alerts.raising import raise_alert
from fbms.engine import checkpoint
from fbms.engine.codec import type_of
from fbms.engine.commands import Command, EndDay
from fbms.engine.machine import RULES_VERSION, Engine
from fbms.members.actors import SYSTEM
from fbms.trading import recovery
from fbms.trading.batch import Batch, Waiting
from fbms.trading.class_clock import ClassClock
from fbms.trading.models import Checkpoint
from fbms.trading.publishing import Committed
from fbms.trading.reading import Head, head_of
from fbms.trading.store import Store

logger = logging.getLogger(__name__)

# Whichever comes first bounds the replay after a crash, however costly the commands are.
CHECKPOINT_EVERY_COMMANDS = 10_000
CHECKPOINT_EVERY_ENGINE_SECONDS = 0.4

_SET_ASIDE = Refusal(
    "set_aside", "A fault in the system stopped this command. The supervisors have been told."
)


class Superseded(Exception):
    """Another writer has used our next number, so this one has lost the class."""


# These stop a lane, and are no class's or command's fault.
OUTAGES = (
    *(Superseded, redis.RedisError, OSError),
    *(psycopg.OperationalError, psycopg.InterfaceError, db.OperationalError, db.InterfaceError),
)


class ClassWriter:
    def __init__(self, underlying: str, store: Store, publish: Callable[[Committed], None]) -> None:
        self.underlying = underlying
        self._store, self._publish = store, publish
        self._checkpointed, self._checkpoint_due = 0, False
        self._engine_seconds = 0.0  # spent on the commands since the checkpoint
        self.clock = ClassClock()
        self.fresh_until: int | None = None  # when the quotes go stale, unless the lane says otherwise first
        self.lost_commits = self._report_lost_commits(head_of(underlying))
        self._load()

    @property
    def head(self) -> Head:
        return Head(self.engine.number, self._hash)

    def write(self, waiting: Sequence[Waiting]) -> list[bytes]:
        """Each command's answer. A command that raises is found by halving, and set aside alone."""
        if (answers := self._attempt(waiting)) is not None:
            return answers
        if len(waiting) > 1:
            middle = len(waiting) // 2
            return self.write(waiting[:middle]) + self.write(waiting[middle:])
        # Once more first: another class may just have taken the same request id.
        return self._attempt(waiting) or self._set_aside(waiting[0])

    def write_own(self, command: Command) -> None:
        command.underlying, command.sender = self.underlying, SYSTEM.name
        self.write([Waiting(command)])

    def checkpoint_if_due(self) -> None:
        if (
            self._checkpoint_due
            or self.engine.number - self._checkpointed >= CHECKPOINT_EVERY_COMMANDS
            or self._engine_seconds >= CHECKPOINT_EVERY_ENGINE_SECONDS
        ):
            self._checkpointed, self._checkpoint_due, self._engine_seconds = self.engine.number, False, 0.0
            try:
                self._save_checkpoint()
            except OUTAGES:
                raise
            except Exception:
                logger.exception("%s cannot be checkpointed, so its next start is slower", self.underlying)

    def _save_checkpoint(self) -> None:
        versions = {"version": checkpoint.CHECKPOINT_VERSION, "rules": RULES_VERSION}
        saved = {"number": self.engine.number, "data": checkpoint.save(self.engine), **versions}
        Checkpoint.objects.bulk_create(
            [Checkpoint(underlying=self.underlying, **saved)],
            update_conflicts=True,
            unique_fields=["underlying"],
            update_fields=[*saved],
        )

    def _attempt(self, waiting: Sequence[Waiting]) -> list[bytes] | None:
        batch = Batch(self.underlying, self.engine, self.clock, self._hash)
        batch.fresh_until = self.fresh_until
        try:
            answers = batch.apply_all(waiting, self._store)
            self._commit(batch)
        except OUTAGES:
            raise
        except Exception:
            logger.exception("%s: a batch of %d failed, and was discarded", self.underlying, len(waiting))
            self._load()
            return None
        self._engine_seconds += batch.engine_seconds
        self._checkpoint_due |= any(isinstance(each.command, EndDay) for each in waiting)
        self._announce(batch)
        return answers

    def _set_aside(self, waiting: Waiting) -> list[bytes]:
        kind, command = type_of(waiting.command), waiting.command
        raise_alert(
            "set_aside",
            f"{self.underlying} {self.engine.number}",
            f"A {kind} from {command.sender} raised an error and was set aside. See the worker's log.",
            underlying=self.underlying,
            firm=command.firm,
        )
        refused = [waiting._replace(set_aside=_SET_ASIDE)]
        if (answers := self._attempt(refused)) is None:
            # Even a refusal fails, so the fault is in the class itself: a timer, say.
            self._rebuild(head_of(self.underlying), "it kept raising errors")
            answers = self._attempt(refused)
        if answers is None:
            raise RuntimeError(f"{self.underlying} fails even after being rebuilt")
        return answers

    def _load(self) -> None:
        head, began = head_of(self.underlying), time.thread_time()
        try:
            self.engine = recovery.load_engine(self.underlying, head, self._store)
        except OUTAGES:
            raise
        except Exception as error:
            logger.exception("%s cannot be replayed", self.underlying)
            cause = error if isinstance(error, recovery.Diverged) else "its replay raised an error"
            self._rebuild(head, str(cause))
            return
        self._hash, self._engine_seconds = head.hash, time.thread_time() - began
        saved = Checkpoint.objects.filter(underlying=self.underlying).values_list("number", flat=True)
        self._checkpointed = saved.first() or 0

    def _report_lost_commits(self, head: Head) -> bool:
        if through := recovery.lost_through(self.underlying, head):
            raise_alert(
                "commits_lost",
                f"{self.underlying} {through} {head.hash}",
                f"{self.underlying} had answered through command {through}, but the database now ends at "
                f"{head.number}, as after a failover. Members may have been told of orders and trades that "
                "are no longer on record.",
                underlying=self.underlying,
            )
        return bool(through)

    def _rebuild(self, head: Head, cause: str) -> None:
        """What was recorded stands: journal the recorded state, and go on from there, halted."""
        reason = f"Rebuilt from its recorded orders, tickets and routes, because {cause}."
        raise_alert(
            "class_rebuilt",
            f"{self.underlying} {head.number}",
            f"{self.underlying} is halted. {reason} Check it, then reopen it.",
            underlying=self.underlying,
        )
        restore = recovery.recorded_state(self.underlying, head, reason)
        restore.sender = SYSTEM.name
        self.engine = Engine()
        batch = Batch(self.underlying, self.engine, self.clock, head.hash)
        batch.committed.after = head.number
        batch.journal(restore)
        self._commit(batch)
        self._checkpointed, self._checkpoint_due = head.number, True
        self._announce(batch)

    def _commit(self, batch: Batch) -> None:
        try:
            if tables := batch.rows.tables():
                self._store.commit(tables)
        except psycopg.errors.UniqueViolation as error:
            if head_of(self.underlying).number != batch.committed.after:
                raise Superseded(self.underlying) from error
            raise
        except psycopg.errors.ProgramLimitExceeded as error:
            # psycopg counts this among its outages, but the same rows would fail for ever.
            raise ValueError("A row is too big for the database") from error
        self._hash = batch.committed.hash

    def _announce(self, batch: Batch) -> None:
        if batch.committed.through > batch.committed.after:
            self._publish(batch.committed)
