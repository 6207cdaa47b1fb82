"""Three days of trading, archived a day at a time. It runs as a program, with Django on its own floor."""

import os
import tempfile
from pathlib import Path

from tests.support.own_floor import leave_database, point_django_at
from tests.support.stack import RunningFloor

with tempfile.TemporaryDirectory(prefix="fbms-archive-") as data:
    point_django_at(Path(data))
    from tests.oversight import archive_steps

    with RunningFloor("up", data, environment=os.environ) as floor:
        try:
            days = archive_steps.ThreeDays(floor)
            for step in archive_steps.STEPS:
                step(days)
        finally:
            leave_database()
