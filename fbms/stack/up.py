"""`fbms up`: the whole stack on this machine, with no practice data."""

from fbms.stack.floor import floor_arguments, open_floor
from fbms.stack.folder import DEFAULT_FLOOR


def main(arguments: list[str]) -> int:
    options = floor_arguments("up", "Run a floor on this machine.", DEFAULT_FLOOR).parse_args(arguments)
    with open_floor(options.data, options.port) as floor:
        from fbms.backoffice.first_admin import set_up_path

        floor.start_matching()
        floor.start_web()
        lines = [f"FBMS is running at {floor.url}"]
        if path := set_up_path():
            lines.append(f"It has no admin yet. Make the first at {floor.url}{path}")
        print("\n".join([*lines, "Ctrl-C stops it."]), flush=True)
        floor.serve()
    return 0
