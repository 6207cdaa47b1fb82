"""The tables of the app `oversight`. Lower layers define the alerts and the trail."""

from fbms.alerts.models import Alert, AlertNote, Malfunction
from fbms.oversight.models.surveillance import (
    AccountDay,
    AwaitedClearing,
    MarkedSeries,
    SnapshotTaken,
    SurveyCursor,
)
from fbms.oversight.models.verification import Verification
from fbms.trail.models import TrailEntry

__all__ = [
    "AccountDay",
    "Alert",
    "AlertNote",
    "AwaitedClearing",
    "Malfunction",
    "MarkedSeries",
    "SnapshotTaken",
    "SurveyCursor",
    "TrailEntry",
    "Verification",
]
