"""Prints all that a program can name: flags, routes, and the fields of every message."""

import io
import os
import re
import sys
from contextlib import redirect_stdout, suppress
from unittest import mock

import django
import msgspec.inspect


def _help(*arguments):
    from fbms import cli

    said, asked = io.StringIO(), ["fbms", *arguments, "--help"]
    with mock.patch.object(sys, "argv", asked), redirect_stdout(said), suppress(SystemExit):
        cli.main()
    return said.getvalue()


def _flags():
    for command in {"verify", *re.findall(r"(?m)^  (\w+)  ", _help())}:
        yield f"fbms {command}"
        yield from (f"fbms {command} {flag}" for flag in re.findall(r"\[(--[\w-]+)", _help(command)))


def _routes():
    from django.urls import get_resolver

    def walk(prefix, patterns):
        for each in patterns:
            path = prefix + re.sub(r"<[^>]+>", "*", str(each.pattern))
            yield from walk(path, each.url_patterns) if hasattr(each, "url_patterns") else [f"route /{path}"]

    return (path for path in walk("", get_resolver().url_patterns) if not path.startswith("route /admin/"))


def _messages():
    from drf_spectacular.generators import SchemaGenerator

    from fbms.api import rows
    from fbms.engine.codec import COMMANDS, EVENTS
    from fbms.terminal.live import messages

    for path, methods in SchemaGenerator().get_schema(public=True)["paths"].items():
        for method, operation in methods.items():
            yield from (f"{method} {path}?{each['name']}" for each in operation.get("parameters", ()))
    socket = {
        each.tag: each.cls for each in msgspec.inspect.type_info(messages.decode_message.__self__.type).types
    }
    listed = {name: getattr(rows, name) for name in ("SeriesRow", "PrintRow", "TradeRow")}
    for group, kinds in (("command", COMMANDS), ("event", EVENTS), ("socket", socket), ("row", listed)):
        for name, kind in kinds.items():
            yield from _shape(
                f"{group} {name}", msgspec.inspect.type_info(kind), group in ("command", "socket")
            )


def _shape(path, kind, is_sent):
    """A program may rely on leaving out a field that it sends, and on each word that a field takes."""
    yield path
    if isinstance(kind, msgspec.inspect.StructType):
        for field in kind.fields:
            yield from _shape(f"{path}.{field.encode_name}", field.type, is_sent)
            if is_sent and not field.required:
                yield f"{path}.{field.encode_name} may be left out"
    elif isinstance(kind, msgspec.inspect.LiteralType):
        yield from (f"{path} = {value}" for value in kind.values)
    inner = getattr(kind, "item_type", None) or getattr(kind, "type", None)
    for each in getattr(kind, "types", [inner] if inner else []):
        yield from _shape(path, each, is_sent)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "fbms.settings"
    django.setup()
    print(*sorted({*_flags(), *_routes(), *_messages()}), sep="\n")
