"""`fbms dbshell`: psql on the floor's database, embedded or not."""

import argparse
import signal
from pathlib import Path

from fbms.stack import postgres_tools
from fbms.stack.attach import attach


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "fbms dbshell",
        description="Open psql on the floor's database. Other arguments go to psql: -- -c 'SELECT 1'",
        allow_abbrev=False,
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the floor's data folder")
    parser.add_argument("--database", choices=["default"], help=argparse.SUPPRESS)
    options, for_psql = parser.parse_known_args(arguments)
    attach(options.data)
    major = postgres_tools.server_version()
    # Ctrl-C is for psql, where it cancels a query.
    signal.signal(signal.SIGINT, lambda *_: None)
    return postgres_tools.run("psql", major, *(each for each in for_psql if each != "--")).returncode
