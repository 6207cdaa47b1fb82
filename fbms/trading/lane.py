"""A matching lane: serves its classes' requests in batches, and fires their timers."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice

from django.db import connection
from msgspec import Raw

from fbms.alerts.raising import raise_alert
from fbms.common import clock, limits
from fbms.engine.commands import DropAway, DropQuotes, Tick
from fbms.listings.models import OptionClass
from fbms.trading import metrics
from fbms.trading.backlog import Backlog
from fbms.trading.batch import NOT_TAKEN, Waiting
from fbms.trading.directory import lane_of
from fbms.trading.health import drop_broken_connections
from fbms.trading.inbox import Inbox, Reply, Request
from fbms.trading.leases import Lease
from fbms.trading.models import LaneBeat
from fbms.trading.publishing import Publisher
from fbms.trading.recovery import head_of
from fbms.trading.silent_markets import silence_ends
from fbms.trading.store import Store
from fbms.trading.writer import OUTAGES, ClassWriter

logger = logging.getLogger(__name__)

# After an outage this long, makers' and away quotes are stale.
OUTAGE_SECONDS = 7
RETRY_SECONDS = 30
_IDLE_SECONDS = 0.25
_TOO_OLD = f"It waited more than {limits.TOO_OLD_SECONDS} s, so it was not traded. You may send it again."
_BUSY = "Your firm has too many commands waiting. Send the same request again shortly."
_STOPPED = "A fault has stopped this class, and the supervisors have been told. Send the same request later."


def serve(lease: Lease) -> None:
    """Until the lease ends or a server fails. Either way the engines' memory goes with it."""
    with ExitStack() as stack:
        drop_broken_connections()
        stack.callback(connection.close)
        store = stack.enter_context(closing(Store(f"lane {lease.lane}")))
        publisher = stack.enter_context(closing(Publisher()))
        inbox = stack.enter_context(closing(Inbox(lease.lane)))
        inbox.release_abandoned()
        lane = Lane(lease.lane, inbox, lambda name: ClassWriter(name, store, publisher.publish))
        lane.load()
        logger.info("Serving lane %d", lease.lane)
        while lease.held:
            lease.note_progress()
            lane.step()
            connection.close()  # back to the pool, if it was used


class Lane:
    def __init__(self, number: int, inbox: Inbox, open_writer: Callable[[str], ClassWriter]) -> None:
        self._number, self._inbox, self._open_writer = number, inbox, open_writer
        self._writers: dict[str, ClassWriter] = {}
        self._timers: dict[str, int] = {}
        self._stopped_at: dict[str, int] = {}
        self._backlog = Backlog()
        self._backlog_gauge = metrics.BACKLOG.labels(number)

    def load(self) -> None:
        last_seen = LaneBeat.objects.filter(lane=self._number).values_list("at", flat=True).first() or 0
        stale = clock.now() - last_seen > OUTAGE_SECONDS * clock.SECOND
        for pk, underlying in OptionClass.objects.values_list("pk", "underlying"):
            if lane_of(pk) == self._number:
                self._open(underlying, stale)

    def step(self) -> None:
        for request in self._inbox.take(self._seconds_to_wait()):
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
            self._stopped_at[underlying] = clock.now()
            message = f"{underlying} takes no commands, as it cannot be rebuilt. See the worker's log."
            key = f"{underlying} {head_of(underlying).number}"
            raise_alert("class_stopped", key, message, underlying=underlying)

    def _open(self, underlying: str, stale: bool) -> None:
        with self._alone(underlying):
            writer = self._writers[underlying] = self._open_writer(underlying)
            if stale and writer.engine.number:
                writer.write_own(DropQuotes())
            self._note_timer(writer)

    def _serve(self, underlying: str, requests: list[Request]) -> None:
        if underlying not in self._writers:
            stopped_at = self._stopped_at.get(underlying, 0)
            if clock.now() - stopped_at >= RETRY_SECONDS * clock.SECOND:
                self._open(underlying, stale=bool(stopped_at))
        if writer := self._writers.get(underlying):
            with self._alone(underlying):
                self._answer(writer, requests)
                self._settle(writer)
                return
        self._turn_away(requests, _STOPPED)

    def _turn_away(self, requests: list[Request], why: str) -> None:
        self._inbox.reply((request.reply_to, Reply([], why)) for request in requests)

    def _answer(self, writer: ClassWriter, requests: list[Request]) -> None:
        waiting = [Waiting(command, request.sent_at) for request in requests for command in request.commands]
        answers = iter(writer.write(waiting))
        replies = []
        for request in requests:
            own = [*islice(answers, len(request.commands))]
            replies.append((request.reply_to, Reply([*map(Raw, own)], _TOO_OLD if NOT_TAKEN in own else "")))
        self._inbox.reply(replies)
        metrics.note_served(self._number, requests)

    def _fire_timers(self) -> None:
        now = clock.now()
        for underlying in [underlying for underlying, due in self._timers.items() if due <= now]:
            metrics.TIMER_LATENESS.observe((clock.now() - self._timers[underlying]) / clock.SECOND)
            writer = self._writers[underlying]
            silent = [market for market, ends in silence_ends(writer.engine).items() if ends <= now]
            with self._alone(underlying):
                # Any command fires the engine's own timers.
                writer.write_own(DropAway(market=silent[0]) if silent else Tick())
                self._settle(writer)

    def _settle(self, writer: ClassWriter) -> None:
        writer.checkpoint_if_due()
        self._note_timer(writer)

    def _note_timer(self, writer: ClassWriter) -> None:
        timers = (writer.engine.next_timer, *silence_ends(writer.engine).values())
        if (due := min(filter(None, timers), default=None)) is None:
            self._timers.pop(writer.underlying, None)
        else:
            self._timers[writer.underlying] = due

    def _seconds_to_wait(self) -> float:
        if self._backlog.requests:
            return 0
        waits = [(due - clock.now()) / clock.SECOND for due in self._timers.values()]
        return max(min([_IDLE_SECONDS, *waits]), 0)
