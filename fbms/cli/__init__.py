"""The `fbms` command."""

import argparse
import errno
import os
import sys
from pathlib import Path
from pkgutil import resolve_name

from fbms.common.errors import Explained

# These start without Django: they need no database, or they choose which one to use.
_COMMANDS = {
    "demo": ("fbms.practice.demo:main", "Run everything here, with a practice market"),
    "up": ("fbms.stack.up:main", "Run everything here, with no practice data"),
    "replay": ("fbms.replay:main", "Run a file of commands through the engine"),
    "import_series": ("fbms.cli.import_series:main", "List series from a chain file"),
    "backup": ("fbms.stack.backups:backup", "Write the whole database to a file"),
    "restore": ("fbms.stack.backups:restore", "Load a backup into an empty floor"),
    "web": ("fbms.stack.services:web", "Run only a web server"),
    "matching": ("fbms.stack.services:matching", "Run only a matching worker"),
    "jobs": ("fbms.stack.services:jobs", "Run only a worker for scheduled and long jobs"),
    "beat": ("fbms.stack.services:beat", "Run only the scheduler"),
}
_NEED_NO_FLOOR = ("check", "help", "makemigrations", "spectacular", "version", "--version")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fbms.settings")
    name, *arguments = sys.argv[1:] or ["--help"]
    try:
        if name in _COMMANDS:
            sys.exit(resolve_name(_COMMANDS[name][0])(arguments))
        if name in ("-h", "--help"):
            print("usage: fbms COMMAND [--help]\n")
            print(*(f"  {command:15}{purpose}" for command, (_, purpose) in _COMMANDS.items()), sep="\n")
            print("\nDjango's commands work too, and take --data DIR. `fbms help` lists them.")
        else:
            _run_django(name, arguments)
    except Explained as error:
        sys.exit(str(error))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        sys.exit(f"The disk is full. Make room, and start again. ({error})")


def _run_django(name: str, arguments: list[str]) -> None:
    from django.core.management import execute_from_command_line

    from fbms.stack.attach import attach

    parser = argparse.ArgumentParser(f"fbms {name}", add_help=False, allow_abbrev=False)
    parser.add_argument("--data", type=Path)
    options, rest = parser.parse_known_args(arguments)
    if options.data or not (name in _NEED_NO_FLOOR or "--help" in rest or "-h" in rest):
        attach(options.data)
    execute_from_command_line(["fbms", name, *rest])
