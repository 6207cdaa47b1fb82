"""`fbms runserver`, for those who know Django's. Its own server has no sockets, and no worker behind it."""

import argparse
import os
from contextlib import ExitStack
from pathlib import Path

from django.conf import settings

from fbms.stack import entrance, services, up
from fbms.stack.attach import attach, chosen_folder
from fbms.stack.processes import say
from fbms.stack.stopping import stop_on_signals

_DJANGOS_FLAGS = ("--noreload", "--nothreading", "--nostatic", "--insecure", "--skip-checks")


def main(arguments: list[str]) -> int:
    options = _parse(arguments)
    if (folder := chosen_folder(options.data)) and folder.claim():
        folder.release()
        options.data = folder.path
        return up.run(options)
    way_in = entrance.Entrance(options)
    way_in.open(ExitStack())  # The web server takes the sockets over, and closes them.
    stop_on_signals()
    attach(options.data)
    os.environ.setdefault("FBMS_SECRET_KEY", settings.SECRET_KEY)
    os.environ.setdefault("REDIS_URL", settings.REDIS_URL)
    say(f"{way_in.announcement}\nThis is one more web server of that floor. Ctrl-C stops it.")
    return services.web(way_in.web_arguments)


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "fbms runserver", description="Serve a running floor. If it is not running, this is `fbms up`."
    )
    parser.add_argument("address", nargs="?", metavar="[HOST:]PORT", help="short for --host and --port")
    parser.add_argument("--data", type=Path, metavar="DIR", help="the floor's data folder")
    parser.add_argument(*_DJANGOS_FLAGS, action="store_true", help=argparse.SUPPRESS)
    entrance.add_arguments(parser)
    options = parser.parse_args(arguments)
    if options.address:
        host, _, port = options.address.rpartition(":")
        parser.parse_args([f"--host={host or options.host}", f"--port={port}"], options)
    # Whoever sets it has already decided how traffic is protected.
    options.plain_http |= "FBMS_HTTPS" in os.environ and not options.tls_cert
    return options
