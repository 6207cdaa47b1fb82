"""The one writer of a class: applies its commands, and commits them before anyone is told."""

import logging
from collections.abc import Callable, Sequence

import psycopg
from django.db.models import Model

from book.refusal import Refusal
from fbms.alerts.raising import raise_alert
from fbms.engine.codec import type_of
from fbms.engine.commands import ChangeRules, Command
from fbms.engine.machine import Engine
from fbms.engine.versions import RULES_VERSION
from fbms.members.actors import SYSTEM
from fbms.trading import recovery
from fbms.trading.batch import Batch, Waiting
from fbms.trading.checkpoints import Checkpoints
from fbms.trading.class_clock import ClassClock
from fbms.trading.looked_up import LookedUp
from fbms.trading.projection import Row
from fbms.trading.publishing import Committed
from fbms.trading.reading import Head, head_of, latest_numbers
from fbms.trading.server_faults import SERVER_FAULTS, Superseded
from fbms.trading.store import Store

logger = logging.getLogger(__name__)

_SET_ASIDE = Refusal(
    "set_aside", "A fault in the system stopped this command. The supervisors have been told."
)


class ClassWriter:
    def __init__(
        self,
        underlying: str,
        store: Store,
        publish: Callable[[Committed], None],
        note_loading: Callable[[], None] = lambda: None,
    ) -> None:
        self.underlying = underlying
        self._store, self._publish, self._note_loading = store, publish, note_loading
        self.checkpoints = Checkpoints(underlying)
        self.clock = ClassClock()
        self.fresh_until: int | None = None  # when the quotes go stale, unless the lane says otherwise first
        self._swept: set[str] = set()
        head = head_of(underlying)
        self.lost_commits = self._report_lost_commits(head)
        self._load(head)
        if self.engine.market.rules != RULES_VERSION:
            self.write_own(ChangeRules(version=RULES_VERSION))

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

    def begin(self, waiting: Sequence[Waiting], known: LookedUp) -> Batch | None:
        """Applies the commands in memory, to be committed or else discarded. None if one of them raised."""
        batch = Batch(self.underlying, self.engine, self.clock, self._hash)
        batch.fresh_until, batch.swept = self.fresh_until, self._swept
        try:
            batch.apply_all(waiting, known)
        except SERVER_FAULTS:
            raise
        except Exception:
            logger.exception("%s: a batch of %d failed, and was discarded", self.underlying, len(waiting))
            self.discard()
            return None
        return batch

    def note_committed(self, batch: Batch) -> None:
        self._hash, self._swept = batch.committed.hash, batch.swept
        self.checkpoints.note_work(batch.seconds, urgent=batch.ends_the_day)

    def discard(self) -> None:
        """Forget all that is not committed."""
        self._load(head_of(self.underlying))

    def _attempt(self, waiting: Sequence[Waiting]) -> list[bytes] | None:
        batch = self.begin(waiting, LookedUp(self._store, [each.command for each in waiting]))
        if batch is None:
            return None
        if not commit_together([batch], self._store):
            self.discard()
            return None
        self.note_committed(batch)
        self._announce(batch)
        return batch.answers

    def _set_aside(self, waiting: Waiting) -> list[bytes]:
        kind, command = type_of(waiting.command), waiting.command
        raise_alert(
            "set_aside",
            f"{self.underlying} {self.engine.number}",
            f"The {kind} from {command.sender} raised an error and was set aside. See the worker's log.",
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

    def _load(self, head: Head) -> None:
        try:
            self.engine, replay_seconds = recovery.load_engine(
                self.underlying, head, self._store, self._note_loading
            )
        except SERVER_FAULTS:
            raise
        except Exception as error:
            logger.exception("%s cannot be replayed", self.underlying)
            cause = error if isinstance(error, recovery.Diverged) else "its replay raised an error"
            self._rebuild(head, str(cause))
            return
        self._hash = head.hash
        self.checkpoints.note_work(replay_seconds)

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
        _commit([batch], self._store)
        self._hash = batch.committed.hash
        self.checkpoints.note_work(0, urgent=True)
        self._announce(batch)

    def _announce(self, batch: Batch) -> None:
        if batch.committed.through > batch.committed.after:
            self._publish(batch.committed)


def commit_together(batches: Sequence[Batch], store: Store) -> bool:
    """In one statement. If it fails, each batch's writer must discard it."""
    try:
        _commit(batches, store)
    except SERVER_FAULTS:
        raise
    except Exception:
        logger.exception("A commit failed in %s", ", ".join(batch.committed.underlying for batch in batches))
        return False
    return True


def _commit(batches: Sequence[Batch], store: Store) -> None:
    tables: dict[type[Model], list[Row]] = {}
    for batch in batches:
        for model, rows in batch.rows.tables().items():
            tables.setdefault(model, []).extend(rows)
    try:
        if tables:
            store.commit(tables)
    except psycopg.errors.UniqueViolation as error:
        began_at = {batch.committed.underlying: batch.committed.after for batch in batches}
        if latest_numbers(began_at) != began_at:
            raise Superseded(", ".join(began_at)) from error
        raise
    except psycopg.errors.ProgramLimitExceeded as error:
        # psycopg counts this among its outages, but the same rows would fail for ever.
        raise ValueError("A row is too big for the database") from error
