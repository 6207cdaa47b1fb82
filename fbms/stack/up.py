"""`fbms up`: the whole stack on this machine, with no practice data."""

import argparse

from fbms.stack.floor import floor_arguments, open_floor
from fbms.stack.folder import DEFAULT_FLOOR
from fbms.stack.processes import say


def main(arguments: list[str]) -> int:
    return run(floor_arguments("up", "Run a floor on this machine.", DEFAULT_FLOOR).parse_args(arguments))


def run(options: argparse.Namespace) -> int:
    with open_floor(options) as floor:
        from fbms.backoffice.first_admin import set_up_path

        floor.start_matching()
        floor.start_web()
        lines = [floor.entrance.announcement]
        if path := set_up_path():
            lines.append(f"It has no admin yet. Make the first at {floor.entrance.url}{path}")
        say("\n".join([*lines, "Ctrl-C stops it."]))
        floor.serve()
    return 0
