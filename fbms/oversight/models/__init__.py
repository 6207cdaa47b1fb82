from fbms.oversight.models.alerts import Alert, AlertNote, Malfunction
from fbms.oversight.models.surveillance import (
    AccountDay,
    AwaitedClearing,
    MarkedSeries,
    SnapshotTaken,
    SurveyCursor,
)
from fbms.oversight.models.trail import TrailEntry, Verification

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
