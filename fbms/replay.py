"""`fbms replay`: one class's commands through the engine, with no server."""

import argparse
import codecs
import sys
from collections.abc import Iterable

import msgspec

from fbms.engine.codec import Malformed, decode_command, encode
from fbms.engine.commands import Tick
from fbms.engine.events import ComplexTrade, Event, Rejected
from fbms.engine.machine import Engine
from fbms.engine.padding import unpad_symbols
from fbms.engine.versions import KNOWN_VERSIONS, RULES_VERSION


def replay(lines: Iterable[bytes], rules: int = RULES_VERSION) -> int:
    """Print each command's events, and return how many lines were malformed."""
    engine = Engine()
    engine.market.rules = rules
    malformed = 0
    for line_number, line in enumerate(lines, 1):
        text = line.removeprefix(codecs.BOM_UTF8).strip()
        if not text:
            continue
        try:
            command = decode_command(text)
            if not command.sender:  # what a floor has journalled must be decided as it was
                unpad_symbols(command)
            events = engine.apply(command)
        except Malformed as error:
            malformed += 1
            message = f"line {line_number}: {error}"
            print(f"fbms replay: {message}", file=sys.stderr)
            engine.apply(Tick())  # changes nothing, and keeps later commands' numbers in step
            events = [Rejected(reason="malformed", message=message, command=engine.number)]
        sys.stdout.buffer.write(b"".join([printed(event) + b"\n" for event in events]))
    return malformed


def printed(event: Event) -> bytes:
    """Readers take `symbol` for a series, so a complex trade prints its key as `strategy`."""
    if not isinstance(event, ComplexTrade):
        return encode(event)
    fields = msgspec.to_builtins(event)
    return encode({"strategy" if name == "symbol" else name: value for name, value in fields.items()})


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fbms replay", description="Run one class's commands.")
    parser.add_argument("file", help="commands as JSON Lines, or - for standard input")
    parser.add_argument(
        "--rules",
        type=int,
        choices=KNOWN_VERSIONS,
        default=RULES_VERSION,
        help="the version of the rules to start with: 1 for a journal begun under release 0.1.0",
    )
    options = parser.parse_args(arguments)
    path = options.file
    try:
        with sys.stdin.buffer if path == "-" else open(path, "rb") as lines:
            return 1 if replay(lines, options.rules) else 0
    except BrokenPipeError:
        return 0
    except OSError as error:
        print(f"fbms replay: cannot read {path}: {error.strerror}", file=sys.stderr)
        return 1
