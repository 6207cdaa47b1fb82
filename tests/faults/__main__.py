import argparse
import logging
import os
import tempfile
from pathlib import Path

from tests.faults.machine import Machine
from tests.support.own_floor import leave_database, point_django_at
from tests.support.stack import RunningFloor

parser = argparse.ArgumentParser("python -m tests.faults")
parser.add_argument("--faults", type=int, default=102)
parser.add_argument("--classes", type=int, default=200, help="small ones, beside the two busy ones")
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()
logging.getLogger("psycopg.pool").setLevel(logging.ERROR)  # every fault closes its connections

with tempfile.TemporaryDirectory(prefix="fbms-faults-") as data:
    point_django_at(Path(data))
    from tests.faults.run import run

    machine = Machine(Path(data))
    with RunningFloor("up", data, environment=os.environ | machine.environment) as floor:
        try:
            run(floor, machine, options.seed, options.faults, options.classes)
        except Exception:
            for name in ("matching", "web"):
                print(f"The end of the {name} log:\n{floor.log(name)[-4000:]}")
            raise
        finally:
            leave_database()
