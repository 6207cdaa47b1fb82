from fbms.oversight.models.alerts import Alert, Malfunction
from fbms.oversight.models.trail import TrailEntry

__all__ = ["Alert", "Malfunction", "TrailEntry"]
