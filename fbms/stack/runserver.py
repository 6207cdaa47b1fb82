"""`fbms runserver`, for those who know Django's. Its own server has no sockets, and no worker behind it."""

import argparse
import os
import socket
from contextlib import ExitStack
from pathlib import Path

from fbms.stack import entrance, up
from fbms.stack.attach import attach, chosen_folder
from fbms.stack.processes import say
from fbms.stack.stopping import stop_on_signals

_DJANGOS_FLAGS = ("--noreload", "--nothreading", "--nostatic", "--insecure", "--skip-checks")


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    host, _, port = options.address.rpartition(":")
    where = [f"--host={'0.0.0.0' if host == '0' else host or '127.0.0.1'}", f"--port={port}"]
    if options.plain_http or "FBMS_HTTPS" in os.environ:
        where.append("--plain-http")
    if (folder := chosen_folder(options.data)) and folder.claim():
        folder.release()
        return up.main([*where, f"--data={folder.path}"])
    parser = argparse.ArgumentParser("fbms runserver")
    entrance.add_arguments(parser)
    way_in = entrance.Entrance(parser.parse_args(where))
    stop_on_signals()
    with ExitStack() as cleanup:
        way_in.open(cleanup)
        attach(options.data)
        say(f"{way_in.announcement}\nThis is one more web server of that floor. Ctrl-C stops it.")
        from fbms.stack.web import WebServer

        WebServer("", 0, None, None).run([socket.socket(fileno=os.dup(way_in.sockets[0]))])
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "fbms runserver",
        description="Serve a running floor over plain HTTP. If it is not running, this is `fbms up`.",
    )
    parser.add_argument(
        "address", nargs="?", default="8000", metavar="[HOST:]PORT", help="default: %(default)s"
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the floor's data folder")
    parser.add_argument("--plain-http", action="store_true", help="listen beyond loopback without TLS")
    parser.add_argument(*_DJANGOS_FLAGS, action="store_true", help=argparse.SUPPRESS)
    return parser
