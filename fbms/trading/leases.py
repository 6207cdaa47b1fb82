"""Which worker serves which lane: Postgres advisory locks, on a session that a frozen worker loses."""

import logging
import os
import socket
import threading
from dataclasses import dataclass, field
from typing import Any

import psycopg
from django.conf import settings

from fbms.common import clock
from fbms.trading.store import connect

logger = logging.getLogger(__name__)

# The first halves of our advisory locks' keys. A lane's second half is its number.
LANE_LOCKS = 0x46424D53
WORKER_LOCKS = LANE_LOCKS + 1
SILENCE_SECONDS = 3
RENEW_SECONDS = 0.25
# A lane that makes no progress first stops beating, which fails the health check, and then counts as stuck.
_BUSY_SECONDS = 2
STUCK_SECONDS = 60

_NOW = "(extract(epoch FROM clock_timestamp()) * 1000000)::bigint"
_HELD_LOCKS = f"""
SELECT classid::bigint AS space, objid::bigint AS lane, pid FROM pg_locks
WHERE locktype = 'advisory' AND granted AND classid IN ({LANE_LOCKS}, {WORKER_LOCKS})
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
# A beat counts only if it is the lock holder's own, and not that of a worker which has just died.
SERVED_LANES = f"""
SELECT lane FROM trading_lanebeat JOIN ({_HELD_LOCKS}) held USING (lane)
WHERE space = {LANE_LOCKS} AND pid = session AND at > {_NOW} - {SILENCE_SECONDS * clock.SECOND}
"""
_BEAT = f"""
INSERT INTO trading_lanebeat (lane, at, worker, session, fresh_at)
SELECT lane, {_NOW}, %s, pg_backend_pid(), coalesce({_NOW} - age, 0)
FROM unnest(%s::smallint[], %s::bigint[]) AS served(lane, age)
ON CONFLICT (lane) DO UPDATE
SET at = excluded.at, worker = excluded.worker, session = excluded.session, fresh_at = excluded.fresh_at
"""
_TAKE_LANE = f"""
SELECT pg_try_advisory_lock({LANE_LOCKS}, %s),
       (SELECT {_NOW} - fresh_at FROM trading_lanebeat WHERE lane = %s)
"""


@dataclass
class LaneLease:
    """Times are by `clock.steady`. `fresh_at` is the lane's `Freshness.as_of`, handed from owner to owner."""

    lane: int
    fresh_at: int | None = None
    renewed_at: int = field(default_factory=clock.steady)
    held: bool = True
    serving: bool = False
    # Counted in renewals, not by the clock, so that a worker woken from a freeze is not taken for stuck.
    stalled_seconds: float = 0

    def note_progress(self) -> None:
        self.serving, self.stalled_seconds = True, 0

    def note_loading(self) -> None:
        """A long replay keeps the lane from serving, and so from beating, but it is not stuck."""
        self.stalled_seconds = min(self.stalled_seconds, _BUSY_SECONDS + RENEW_SECONDS)


def fair_share(lanes: int, workers: list[int], worker: int) -> int:
    """The shares differ by at most one, and add up to the lanes."""
    each, left_over = divmod(lanes, len(workers))
    return each + (sorted(workers).index(worker) < left_over)


class Leases:
    """One worker's locks. Postgres ends their session if `renew` is not called for `SILENCE_SECONDS`.

    A worker that was only paused takes them again, and keeps each lane that no other has taken meanwhile.
    """

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._session: psycopg.Connection[Any] | None = None
        self._leases: dict[int, LaneLease] = {}
        self._fair_share = 0
        self._closing = False

    def acquire(self, lane: int) -> LaneLease | None:
        with self._guard:
            if self._closing or lane in self._leases or len(self._leases) >= self._fair_share:
                return None
            [(taken, age)] = self._ask(_TAKE_LANE, lane, lane) or [(False, None)]
            if not taken:
                return None
            # If the database's clock has stepped back, the outage could be of any length.
            self._leases[lane] = LaneLease(lane, None if age is None or age < 0 else clock.steady() - age)
            return self._leases[lane]

    def release(self, lease: LaneLease) -> None:
        with self._guard:
            del self._leases[lease.lane]
            if self._session:
                self._ask("SELECT pg_advisory_unlock(%s, %s)", LANE_LOCKS, lease.lane)

    def renew(self) -> list[int]:
        """Keep our locks, give up a lane if we have more than our share, and list the unserved lanes."""
        with self._guard:
            for lease in self._leases.values():
                lease.stalled_seconds += RENEW_SECONDS
            locks = self._ask(_HELD_LOCKS)
            if self._session is None or self._closing:
                return []
            workers = [pid for space, _, pid in locks if space == WORKER_LOCKS]
            self._fair_share = fair_share(settings.LANES, workers, self._session.info.backend_pid)
            held = [lease for lease in self._leases.values() if lease.held]
            for lease in held[self._fair_share :]:
                lease.held = False
            self._beat([lease for lease in held if lease.serving and lease.stalled_seconds <= _BUSY_SECONDS])
            taken = {lane for space, lane, _ in locks if space == LANE_LOCKS}
            return [lane for lane in range(settings.LANES) if lane not in taken]

    def stuck_lanes(self) -> list[int]:
        return [lease.lane for lease in [*self._leases.values()] if lease.stalled_seconds > STUCK_SECONDS]

    def close(self) -> None:
        self._closing = True
        self._end_all()

    def _beat(self, serving: list[LaneLease]) -> None:
        now = clock.steady()
        ages = [None if (at := lease.fresh_at) is None else max(now - at, 0) for lease in serving]
        self._ask(_BEAT, f"{socket.gethostname()} {os.getpid()}", [lease.lane for lease in serving], ages)
        for lease in self._leases.values():
            lease.renewed_at = now

    def _ask(self, query: str, *arguments: object) -> list[Any]:
        """A second try, on a new session, covers the one that Postgres ended while we were paused."""
        for _ in range(2 if self._session else 1):
            try:
                self._session = self._session or self._begin_session()
                cursor = self._session.execute(query.encode(), arguments or None)
                return cursor.fetchall() if cursor.description else []
            except psycopg.Error as error:
                if self._session:
                    logger.warning("The lanes' session has ended: %s", error)
                    self._session.close()
                self._session = None
        self._end_all()
        return []

    def _begin_session(self) -> psycopg.Connection[Any]:
        session = connect("leases", idle_session_timeout=f"{SILENCE_SECONDS}s", synchronous_commit="off")
        session.execute("SELECT pg_advisory_lock_shared(%s, 0)", [WORKER_LOCKS])
        for lease in [each for each in self._leases.values() if each.held]:
            taken = session.execute("SELECT pg_try_advisory_lock(%s, %s)", [LANE_LOCKS, lease.lane])
            lease.held = taken.fetchone() == (True,)
        return session

    def _end_all(self) -> None:
        for lease in [*self._leases.values()]:
            lease.held = False
