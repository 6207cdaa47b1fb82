"""The tables of the app `oversight`. Lower layers define the alerts, the trail and what follows a trade."""

from fbms.alerts.models import Alert, AlertNote, Malfunction
from fbms.oversight.models.surveillance import (
    AccountDay,
    AwaitedClearing,
    MarkedSeries,
    SnapshotTaken,
    SurveyCursor,
)
from fbms.oversight.models.verification import Verification
from fbms.posttrade.models import ArchivedCost, AwaitedRecount, Break
from fbms.trail.models import LedgerEntry, TrailEntry

__all__ = [
    "AccountDay",
    "Alert",
    "AlertNote",
    "ArchivedCost",
    "AwaitedClearing",
    "AwaitedRecount",
    "Break",
    "LedgerEntry",
    "Malfunction",
    "MarkedSeries",
    "SnapshotTaken",
    "SurveyCursor",
    "TrailEntry",
    "Verification",
]
