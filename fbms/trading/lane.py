"""A matching lane: serves its classes' requests in batches, and fires their timers."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice

import psycopg
from django.db import connection
from msgspec import Raw

from fbms.alerts.raising import raise_alert
from fbms.common import clock, limits
from fbms.engine.commands import DropAway, DropQuotes, Tick
from fbms.trading import disk, health, metrics
from fbms.trading.backlog import Backlog
from fbms.trading.batch import NOT_TAKEN, Waiting
from fbms.trading.freshness import Freshness
from fbms.trading.inbox import Inbox, Reply, Request
from fbms.trading.leases import Lease
from fbms.trading.preloading import Preloader, classes_in
from fbms.trading.publishing import Committed, publish
from fbms.trading.reading import head_of, heads_of
from fbms.trading.store import Store
from fbms.trading.writer import OUTAGES, ClassWriter, Superseded

logger = logging.getLogger(__name__)
RETRY_SECONDS = 30
_IDLE_SECONDS = 0.25
_TOO_OLD = f"It waited more than {limits.TOO_OLD_SECONDS} s, so it was not traded. You may send it again."
_BUSY = "Your firm has too many commands waiting. Send the same request again shortly."
_STOPPED = "A fault has stopped this class, and the supervisors have been told. Send the same request later."


def serve(lease: Lease) -> None:
    """Until the lease ends or a server fails. Either way the engines' memory goes with it."""
    with ExitStack() as stack:
        stack.callback(connection.close)
        store = stack.enter_context(closing(Store(f"lane {lease.lane}")))
        inbox = stack.enter_context(closing(Inbox(lease.lane)))
        inbox.release_abandoned()
        lane = Lane(lease, inbox, store, publish)
        logger.info("Serving lane %d", lease.lane)
        while lease.held:
            lease.note_progress()
            lane.step()
            connection.close()  # back to the pool, if it was used


class Lane:
    """A class is loaded by its first command, or else when there is time, so none waits for the others."""

    def __init__(
        self, lease: Lease, inbox: Inbox, store: Store, announce: Callable[[Committed], None]
    ) -> None:
        self._lease, self._inbox, self._store, self._announce = lease, inbox, store, announce
        self._writers: dict[str, ClassWriter] = {}
        self._timers: dict[str, int] = {}  # by `clock.steady`
        self._stopped_at: dict[str, int] = {}
        self._freshness = Freshness(lease.fresh_at, lambda: {*classes_in(lease.lane), *self._writers})
        self._preloader = Preloader(lease.lane)
        self._backlog = Backlog()
        self._backlog_gauge = metrics.BACKLOG.labels(lease.lane)

    def step(self) -> None:
        taken = self._inbox.take(self._seconds_to_wait())
        taken_at = clock.steady()
        self._check_the_database()
        for request in taken:
            if not self._backlog.add(request):
                self._turn_away([request], _BUSY)
        by_class: dict[str, list[Request]] = {}
        for request in self._backlog.next_round():
            by_class.setdefault(request.underlying, []).append(request)
        self._backlog_gauge.set(len(self._backlog.requests))
        self._fire_timers()
        for underlying, requests in by_class.items():
            self._serve(underlying, requests)
            self._fire_timers()
        # While the database cannot be reached, a maker's quotes never get as far as the inbox.
        self._freshness.note_served(min(taken_at, self._lease.renewed_at))
        self._preloader.work(self._prepare, self._freshness.stale, idle=not by_class)
        self._lease.fresh_at = None if self._stopped_at else self._freshness.as_of

    def _check_the_database(self) -> None:
        if self._store.reconnect_if_hung_up():
            for underlying, head in heads_of(self._writers).items():
                if head != self._writers[underlying].head:
                    raise Superseded(underlying)

    @contextmanager
    def _alone(self, underlying: str) -> Iterator[None]:
        """A fault that its writer cannot get past stops the class, and not the rest of the lane."""
        try:
            yield
        except OUTAGES:
            raise
        except Exception:
            logger.exception("%s is stopped", underlying)
            self._writers.pop(underlying, None)
            self._timers.pop(underlying, None)
            self._stopped_at[underlying] = clock.steady()
            message = f"{underlying} takes no commands, as it cannot be rebuilt. See the worker's log."
            key = f"{underlying} {head_of(underlying).number}"
            raise_alert("class_stopped", key, message, underlying=underlying)

    def _prepare(self, underlying: str) -> ClassWriter | None:
        """The class's writer, with no stale quotes in it. None while the class is stopped."""
        stopped_at = self._stopped_at.get(underlying)
        if stopped_at and clock.steady() - stopped_at < RETRY_SECONDS * clock.SECOND:
            self._freshness.take_stale(underlying)
            return None
        self._lease.note_progress()
        with self._alone(underlying):
            writer, stale = self._writers.get(underlying), False
            if writer is None:
                writer = self._writers[underlying] = ClassWriter(underlying, self._store, self._announce)
                stale = self._stopped_at.pop(underlying, None) is not None or writer.lost_commits
            # Asked last, since the loading may itself have been the outage.
            stale |= self._freshness.take_stale(underlying)
            writer.fresh_until = self._freshness.until
            if stale and writer.engine.number:
                writer.write_own(DropQuotes(before_timers=True))
            self._note_timer(writer)
        return self._writers.get(underlying)

    def _serve(self, underlying: str, requests: list[Request]) -> None:
        try:
            if writer := self._prepare(underlying):
                with self._alone(underlying):
                    self._answer(writer, requests)
                    self._settle(writer)
                    return
        except psycopg.errors.DiskFull:
            health.note_no_room()
            self._turn_away(requests, disk.FULL)
            raise
        self._turn_away(requests, _STOPPED)

    def _turn_away(self, requests: list[Request], why: str) -> None:
        self._inbox.reply((request.reply_to, Reply([], why)) for request in requests)

    def _answer(self, writer: ClassWriter, requests: list[Request]) -> None:
        waiting = [Waiting(command, request.sent_at) for request in requests for command in request.commands]
        answers = iter(writer.write(waiting))
        replies = []
        for request in requests:
            own = [*islice(answers, len(request.commands))]
            why = "" if NOT_TAKEN not in own else disk.FULL if disk.is_full() else _TOO_OLD
            replies.append((request.reply_to, Reply([*map(Raw, own)], why)))
        self._inbox.reply(replies)
        metrics.note_served(self._lease.lane, requests)

    def _fire_timers(self) -> None:
        now = clock.steady()
        for underlying, due in [each for each in self._timers.items() if each[1] <= now]:
            metrics.TIMER_LATENESS.observe((clock.steady() - due) / clock.SECOND)
            # Dropping stale quotes fires the engine's timers, as any command does.
            if (writer := self._prepare(underlying)) and self._timers.get(underlying, now + 1) <= now:
                with self._alone(underlying):
                    silent = writer.clock.silent_market(writer.engine)
                    writer.write_own(DropAway(market=silent) if silent else Tick())
                    self._settle(writer)

    def _settle(self, writer: ClassWriter) -> None:
        writer.checkpoint_if_due()
        self._note_timer(writer)

    def _note_timer(self, writer: ClassWriter) -> None:
        if (due := writer.clock.next_due(writer.engine)) is None:
            self._timers.pop(writer.underlying, None)
        else:
            self._timers[writer.underlying] = due

    def _seconds_to_wait(self) -> float:
        if self._backlog.requests:
            return 0
        longest = self._preloader.seconds_to_wait(self._freshness.stale) or _IDLE_SECONDS
        waits = [(due - clock.steady()) / clock.SECOND for due in self._timers.values()]
        return max(min([longest, *waits]), 0)
