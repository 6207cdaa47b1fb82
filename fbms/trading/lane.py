"""A matching lane: serves its classes' requests in rounds, with one commit for many classes."""

import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing

import psycopg
from django.db import connection

from fbms.common import clock, limits
from fbms.trading import disk, health, metrics
from fbms.trading.backlog import Backlog
from fbms.trading.batch import Batch
from fbms.trading.inbox import Inbox, Reply
from fbms.trading.leases import LaneLease
from fbms.trading.loaded_classes import LoadedClasses
from fbms.trading.looked_up import LookedUp
from fbms.trading.preloading import Preloader
from fbms.trading.publishing import Committed, publish
from fbms.trading.rounds import Round
from fbms.trading.store import Store
from fbms.trading.writer import ClassWriter, commit_together

logger = logging.getLogger(__name__)
_LONGEST_WAIT_SECONDS = 0.25
_BETWEEN_CHORES_SECONDS = 0.002
_IDLE_AFTER_SECONDS = 0.05
_COMMIT_EVERY = 40 * clock.SECOND // 1000
_TOO_OLD = f"It waited more than {limits.TOO_OLD_SECONDS} s, so it was not traded. You may send it again."
_BUSY = "Your firm has too many commands waiting. Send the same request again shortly."
_STOPPED = "A fault has stopped this class, and the supervisors have been told. Send the same request later."


def serve(lease: LaneLease) -> None:
    """Until the lease ends or a server fails. Either way the engines' memory goes with it."""
    with ExitStack() as stack:
        stack.callback(connection.close)
        store = stack.enter_context(closing(Store(f"lane {lease.lane}")))
        inbox = stack.enter_context(closing(Inbox(lease.lane)))
        inbox.release_abandoned()
        if health.disk_faults():
            lease.fresh_at = None
        lane = Lane(lease, inbox, store, publish)
        logger.info("Serving lane %d", lease.lane)
        while lease.held:
            lease.note_progress()
            lane.step()
            connection.close()  # back to the pool, if it was used


class Lane:
    """A class is loaded by its first command, or else when there is time, so none waits for the others."""

    def __init__(
        self, lease: LaneLease, inbox: Inbox, store: Store, announce: Callable[[Committed], None]
    ) -> None:
        self._lease, self._inbox, self._store = lease, inbox, store
        self._classes = LoadedClasses(lease, store, announce)
        self._preloader = Preloader(lease.lane)
        self._backlog = Backlog()
        self._backlog_gauge = metrics.BACKLOG.labels(lease.lane)
        self._served_at = 0

    def step(self) -> None:
        classes, taken = self._classes, self._inbox.take(self._seconds_to_wait())
        taken_at = clock.steady()
        if self._store.reconnect_if_hung_up():
            classes.check_against_the_database()
        if turned_away := [request for request in taken if not self._backlog.add(request)]:
            self._inbox.reply((request.reply_to, Reply([], _BUSY)) for request in turned_away)
        if requests := self._backlog.next_round():
            self._serve(Round(requests))
            self._served_at = clock.steady()
            self._backlog_gauge.set(len(self._backlog.requests))
        classes.fire_timers()
        # While the database cannot be reached or has no room, no maker can change its quotes.
        classes.freshness.note_served(0 if disk.is_full() else min(taken_at, self._lease.renewed_at))
        idle = clock.steady() - self._served_at >= _IDLE_AFTER_SECONDS * clock.SECOND
        self._preloader.work(classes.prepare, classes.freshness.stale, idle)
        if idle:
            classes.save_one()
        self._lease.fresh_at = classes.fresh_at

    def _serve(self, current: Round) -> None:
        try:
            self._write(current)
        except psycopg.errors.DiskFull:
            health.note_no_room()
            for underlying in current.unanswered:
                current.answer(underlying, None, disk.FULL)
            self._reply(current)
            raise

    def _write(self, current: Round) -> None:
        """Classes share a commit until it has taken long enough, or a timer is due."""
        classes, begun = self._classes, list[tuple[ClassWriter, Batch]]()
        looked_up, commit_by = self._look_up(current), clock.steady() + _COMMIT_EVERY
        for underlying in sorted(current.by_class, key=classes.urgency):
            if begun and clock.steady() >= min(commit_by, classes.next_due):
                if not self._commit(begun, current):
                    looked_up = self._look_up(current)
                classes.fire_timers()
                begun, commit_by = [], clock.steady() + _COMMIT_EVERY
            batch = None
            if writer := classes.prepare(underlying):
                with classes.containing_faults(underlying):
                    batch = writer.begin(current.by_class[underlying], looked_up)
            if writer and batch:
                begun.append((writer, batch))
            else:
                # Its own look-up must see what the others have done, and theirs what it has.
                self._commit(begun, current)
                self._write_alone(underlying, current)
                begun, looked_up = [], self._look_up(current)
        self._commit(begun, current)

    def _look_up(self, current: Round) -> LookedUp:
        return LookedUp(
            self._store, [each.command for name in current.unanswered for each in current.by_class[name]]
        )

    def _commit(self, begun: list[tuple[ClassWriter, Batch]], current: Round) -> bool:
        """False if the classes had to be written again, one by one."""
        if not commit_together([batch for _, batch in begun], self._store):
            for writer, _ in begun:
                with self._classes.containing_faults(writer.underlying):
                    writer.discard()
            for writer, _ in begun:
                self._write_alone(writer.underlying, current)
            self._reply(current)
            return False
        for writer, batch in begun:
            writer.note_committed(batch)
            current.answer(writer.underlying, batch.answers, disk.FULL if batch.disk_full else _TOO_OLD)
        self._reply(current, [batch.committed for _, batch in begun])
        for writer, _ in begun:
            self._classes.after_commit(writer)
        return True

    def _write_alone(self, underlying: str, current: Round) -> None:
        answers = None
        if writer := self._classes.prepare(underlying):
            with self._classes.containing_faults(underlying):
                answers = writer.write(current.by_class[underlying])
                self._classes.after_commit(writer)
        current.answer(underlying, answers, _STOPPED if answers is None else _TOO_OLD)

    def _reply(self, current: Round, commits: Iterable[Committed] = ()) -> None:
        finished = current.take_finished()
        self._inbox.reply([(request.reply_to, reply) for request, reply in finished], commits)
        metrics.note_served(self._lease.lane, [request for request, _ in finished])

    def _seconds_to_wait(self) -> float:
        if self._backlog.requests:
            return 0
        has_chores = self._classes.has_unsaved or self._preloader.has_work(self._classes.freshness.stale)
        until_a_timer = (self._classes.next_due - clock.steady()) / clock.SECOND
        return max(min(_BETWEEN_CHORES_SECONDS if has_chores else _LONGEST_WAIT_SECONDS, until_a_timer), 0)
