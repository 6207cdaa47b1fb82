import argparse
import os
import tempfile
from pathlib import Path

from tests.support.own_floor import leave_database, point_django_at
from tests.support.stack import RunningFloor

parser = argparse.ArgumentParser("python -m tests.faults")
parser.add_argument("--faults", type=int, default=104)
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

with tempfile.TemporaryDirectory(prefix="fbms-faults-") as data:
    point_django_at(Path(data))
    from tests.faults.run import run

    with RunningFloor("up", data, environment=os.environ) as floor:
        try:
            run(floor, options.seed, options.faults)
        except Exception:
            for name in ("matching", "web"):
                print(f"The end of the {name} log:\n{floor.log(name)[-4000:]}")
            raise
        finally:
            leave_database()
