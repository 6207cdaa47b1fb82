"""`fbms up`: the whole stack on this machine, with no practice data."""

from fbms.stack.floor import floor_arguments, open_floor
from fbms.stack.folder import DEFAULT_FLOOR


def main(arguments: list[str]) -> int:
    options = floor_arguments("up", "Run a floor on this machine.", DEFAULT_FLOOR).parse_args(arguments)
    with open_floor(options.data, options.port) as floor:
        floor.start_matching()
        floor.start_web()
        print(f"FBMS is running at {floor.url}\nCtrl-C stops it.", flush=True)
        floor.serve()
    return 0
