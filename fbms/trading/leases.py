"""Which worker serves which lane: Postgres advisory locks, on a session that a frozen worker loses."""

import logging
import os
import socket
import threading
from dataclasses import dataclass
from math import ceil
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

HELD_LOCKS = f"""
SELECT classid::bigint, objid::bigint FROM pg_locks
WHERE locktype = 'advisory' AND granted AND classid IN ({LANE_LOCKS}, {WORKER_LOCKS})
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
_BEAT = """
INSERT INTO trading_lanebeat (lane, at, worker) SELECT unnest(%s::smallint[]), %s, %s
ON CONFLICT (lane) DO UPDATE SET at = excluded.at, worker = excluded.worker
"""


@dataclass
class Lease:
    lane: int
    held: bool = True
    serving: bool = False
    # Counted in renewals, not by the clock, so that a worker woken from a freeze is not taken for stuck.
    stalled_seconds: float = 0

    def note_progress(self) -> None:
        self.serving, self.stalled_seconds = True, 0


class Leases:
    """One worker's locks. Postgres ends their session if `renew` is not called for `SILENCE_SECONDS`."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._session: psycopg.Connection[Any] | None = None
        self._leases: dict[int, Lease] = {}
        self._fair_share = 0
        self._closing = False

    def acquire(self, lane: int) -> Lease | None:
        with self._guard:
            if self._closing or lane in self._leases or len(self._leases) >= self._fair_share:
                return None
            if self._ask("SELECT pg_try_advisory_lock(%s, %s)", LANE_LOCKS, lane) != [(True,)]:
                return None
            self._leases[lane] = Lease(lane)
            return self._leases[lane]

    def release(self, lease: Lease) -> None:
        with self._guard:
            del self._leases[lease.lane]
            if self._session:
                self._ask("SELECT pg_advisory_unlock(%s, %s)", LANE_LOCKS, lease.lane)

    def renew(self) -> list[int]:
        """Keep our locks, give up a lane if we have more than our share, and list the unserved lanes."""
        with self._guard:
            for lease in self._leases.values():
                lease.stalled_seconds += RENEW_SECONDS * lease.serving
            locks = self._ask(HELD_LOCKS)
            if not locks or self._closing:
                return []
            self._fair_share = ceil(settings.LANES / sum(space == WORKER_LOCKS for space, _ in locks))
            held = [lease for lease in self._leases.values() if lease.held]
            for lease in held[self._fair_share :]:
                lease.held = False
            serving = [
                lease.lane for lease in held if lease.serving and lease.stalled_seconds <= _BUSY_SECONDS
            ]
            self._ask(_BEAT, serving, clock.now(), f"{socket.gethostname()} {os.getpid()}")
            return [lane for lane in range(settings.LANES) if (LANE_LOCKS, lane) not in locks]

    def stuck_lanes(self) -> list[int]:
        return [lease.lane for lease in [*self._leases.values()] if lease.stalled_seconds > STUCK_SECONDS]

    def close(self) -> None:
        self._closing = True
        self._end_all()

    def _ask(self, query: str, *arguments: object) -> list[Any]:
        try:
            if self._session is None:
                timeout = f"{SILENCE_SECONDS}s"
                self._session = connect("leases", idle_session_timeout=timeout, synchronous_commit="off")
                self._session.execute("SELECT pg_advisory_lock_shared(%s, 0)", [WORKER_LOCKS])
            cursor = self._session.execute(query.encode(), arguments or None)
            return cursor.fetchall() if cursor.description else []
        except psycopg.Error as error:
            if self._session:
                logger.warning("Lost the lanes' locks: %s", error)
                self._session.close()
            self._session = None
            self._end_all()
            return []

    def _end_all(self) -> None:
        for lease in [*self._leases.values()]:
            lease.held = False
