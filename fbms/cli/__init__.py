"""The `fbms` command."""

import argparse
import difflib
import errno
import os
import runpy
import sys
from importlib import metadata, util
from pathlib import Path
from pkgutil import iter_modules, resolve_name

from fbms.common.errors import Explained

# Those with a function start without Django: they need no database, or they choose which one to use.
_COMMANDS = {
    "demo": ("fbms.practice.demo:main", "Run everything here, with a practice market"),
    "up": ("fbms.stack.up:main", "Run everything here, with no practice data"),
    "replay": ("fbms.replay:main", "Run a file of commands through the engine"),
    "import_series": ("fbms.cli.import_series:main", "List series from a chain file"),
    "verify": (None, "Check that the records are whole and unchanged"),
    "archive": (None, "Move closed days out of the database"),
    "cat": (None, "Write a firm's file for the Consolidated Audit Trail"),
    "backup": ("fbms.stack.backups:backup", "Write the whole database to a file"),
    "restore": ("fbms.stack.backups:restore", "Load a backup into an empty floor"),
    "createsuperuser": (None, "Make an admin"),
    "changepassword": (None, "Set a user's password"),
    "migrate": (None, "Bring the database up to this release"),
    "dbshell": ("fbms.stack.dbshell:main", "Open psql on the floor's database"),
    "web": ("fbms.stack.services:web", "Run only a web server"),
    "fix": ("fbms.stack.services:fix", "Run only the FIX service"),
    "matching": ("fbms.stack.services:matching", "Run only a matching worker"),
    "jobs": ("fbms.stack.services:jobs", "Run only a worker for scheduled and long jobs"),
    "beat": ("fbms.stack.services:beat", "Run only the scheduler"),
    "runserver": ("fbms.stack.runserver:main", "Serve a floor over plain HTTP, starting it if need be"),
}
_NEED_NO_FLOOR = ("check", "help", "makemigrations", "spectacular")
# These exit 1 for what they find, so a script must not read a failure to run as a finding.
_REPORT_FINDINGS = ("verify", "cat")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fbms.settings")
    name, *arguments = sys.argv[1:] or ["--help"]
    try:
        return _run(name, *arguments)
    except Explained as error:
        why = str(error)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        why = f"The disk is full. Make room, and start again. ({error})"
    print(why, file=sys.stderr)
    sys.exit(2 if name in _REPORT_FINDINGS else 1)


def _run(name: str, *arguments: str) -> None:
    if name in ("version", "--version", "-V") or arguments == ("--version",):
        print(f"fbms {metadata.version('fbms')}")
    elif name in ("-h", "--help") or (name == "help" and not arguments):
        print("usage: fbms COMMAND [--help]\n       fbms --version\n")
        print(*(f"  {command:17}{purpose}" for command, (_, purpose) in _COMMANDS.items()), sep="\n")
        print("\nDjango's other commands work too, and take --data DIR. `fbms help --commands` lists them.")
    elif name == "help" and not arguments[0].startswith("-"):
        _run(arguments[0], "--help")
    elif name in _COMMANDS and (function := _COMMANDS[name][0]):
        sys.exit(resolve_name(function)([*arguments]))
    elif name in (*_COMMANDS, "help") or name in (others := _django_commands()):
        _run_django(name, [*arguments])
    elif name.startswith("-"):
        raise Explained(f"Put the command first: fbms COMMAND {name} … `fbms --help` lists the commands.")
    else:
        raise Explained(
            f"Unknown command: {name!r}. {_suggest(name, others)}`fbms --help` lists the commands."
        )


def _suggest(typed: str, others: set[str]) -> str:
    typed = typed.lower().replace("-", "_")
    begun = [name for name in _COMMANDS if typed and name.startswith(typed)]
    near = begun or difflib.get_close_matches(typed, {*_COMMANDS, *others, "help", "version"}, n=1)
    return f"Did you mean {' or '.join(near)}? " if near else ""


def _django_commands() -> set[str]:
    """Found without setting Django up, which would fix its settings before we know the floor's."""
    apps = runpy.run_module(os.environ["DJANGO_SETTINGS_MODULE"])["INSTALLED_APPS"]
    specs = (util.find_spec(app.partition(".apps.")[0]) for app in ("django.core", *apps))
    folders = [folder for spec in specs if spec for folder in spec.submodule_search_locations or ()]
    return {module.name for module in iter_modules(f"{folder}/management/commands" for folder in folders)}


def _run_django(name: str, arguments: list[str]) -> None:
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from fbms.stack.attach import attach

    parser = argparse.ArgumentParser(f"fbms {name}", add_help=False, allow_abbrev=False)
    parser.add_argument("--data", type=Path)
    options, rest = parser.parse_known_args(arguments)
    asks_help = "--help" in rest or "-h" in rest
    if options.data or not (name in _NEED_NO_FLOOR or asks_help):
        attach(options.data, upgrade=name == "verify" and not asks_help)
    try:
        execute_from_command_line(["fbms", name, *rest])
    except OperationalError as error:
        raise Explained(f"Cannot use the database: {error}") from None
    finally:
        if asks_help and name not in _NEED_NO_FLOOR:
            print("\nIt also takes --data DIR, the floor's data folder.")
