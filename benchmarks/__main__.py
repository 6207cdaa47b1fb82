import argparse
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.wire import Figure, show
from tests.support.own_floor import leave_database, point_django_at
from tests.support.stack import RunningFloor

IN_THE_ENGINE = ("engine", "stalls")
ON_A_FLOOR = ("orders", "fix", "exchange", "size", "importing", "audit", "cat", "upgrade")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(IN_THE_ENGINE + ON_A_FLOOR))
    parser.add_argument("--scale", type=float, default=1.0, help="of the sizes and durations")
    parser.add_argument(
        "--chain", type=Path, help="real quotes for the calculator, in place of simulated ones"
    )
    options = parser.parse_args()
    names = options.names or IN_THE_ENGINE + ON_A_FLOOR
    for name in (name for name in names if name in IN_THE_ENGINE):
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}", f"--scale={options.scale}"], check=True)
    if on_a_floor := [name for name in names if name not in IN_THE_ENGINE]:
        with tempfile.TemporaryDirectory(prefix="fbms-bench-") as data:
            point_django_at(Path(data))
            with RunningFloor("up", data, environment=os.environ) as floor:
                for name in on_a_floor:
                    show(_measure(name, floor, options))
                leave_database()


def _measure(name: str, floor: RunningFloor, options: argparse.Namespace) -> list[Figure]:
    measure = import_module(f"benchmarks.{name}").measure
    if name == "orders":
        return measure(floor.url, options.scale, options.chain)
    return measure(floor if name in ("size", "exchange") else floor.url, options.scale)


if __name__ == "__main__":
    main()
