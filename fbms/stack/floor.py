"""Runs a whole floor on this machine, until it is told to stop."""

import argparse
import errno
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import django

from fbms.stack.folder import DataFolder, StackError
from fbms.stack.processes import Child, ProcessGroup
from fbms.stack.servers import start_servers
from fbms.stack.stopping import note_stopping, stop_on_signals


@dataclass
class Floor:
    folder: DataFolder
    processes: ProcessGroup
    listener: socket.socket

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.listener.getsockname()[1]}"

    def child(self, name: str, *arguments: str, module: str = "fbms") -> Child:
        """It imports from where we do. Python and Celery would look in the user's current folder first."""
        options = {"cwd": self.folder.logs, "env": os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}}
        return Child(name, [sys.executable, "-m", module, *arguments], self.folder.logs, options=options)

    def start_matching(self) -> None:
        from fbms.trading.health import failing_parts

        self.processes.start(self.child("matching", "matching"))
        self.processes.wait_out(lambda: ", ".join(failing_parts()))

    def start_web(self) -> None:
        """The web server inherits the port, so a restart refuses no connection."""
        web = self.child("web", "web", "--fd", str(self.listener.fileno()))
        web.options["pass_fds"] = [self.listener.fileno()]
        self.processes.start(web)
        self.processes.wait_out(self._web_problem)

    def serve(self, *others: Child) -> None:
        from django.db import connection

        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]
        self.processes.start(self.child("jobs", "jobs"), self.child("beat", "beat"), *others)
        self.processes.keep_alive()

    def _web_problem(self) -> str:
        try:
            with closing(HTTPConnection(self.url.removeprefix("http://"), timeout=1)) as web:
                web.request("GET", "/healthz")
                return "" if web.getresponse().status == 200 else "/healthz reports a fault"
        except OSError as error:
            return f"the web server does not answer ({error})"


def floor_arguments(command: str, description: str, default_data: Path) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"fbms {command}", description=description)
    parser.add_argument("--data", type=Path, default=default_data, metavar="DIR", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
    return parser


@contextmanager
def open_floor(data: Path, port: int, practice: bool = False) -> Iterator[Floor]:
    """Starts the servers, sets Django up and migrates. A stop signal unwinds it all, and exits with 0."""
    stop_on_signals()
    folder = DataFolder(data)
    with ExitStack() as cleanup:
        if not folder.claim():
            raise StackError(
                f"The data folder {folder.path} is in use by another fbms. Stop it, or use --data."
            )
        listener = cleanup.enter_context(_bind(port))
        saved = folder.saved_environment()
        if practice and saved and not saved.get("FBMS_PRACTICE"):
            raise StackError(
                f"The data folder {folder.path} holds a real floor. Give the demo another --data."
            )
        os.environ["FBMS_PRACTICE"] = "1" if practice else saved.get("FBMS_PRACTICE", "")
        os.environ.setdefault("FBMS_SECRET_KEY", folder.secret_key())
        os.environ.setdefault("FBMS_HTTPS", "0")
        processes = start_servers(folder, cleanup)
        folder.save_environment()
        cleanup.callback(note_stopping)
        _migrate()
        yield Floor(folder, processes, listener)


def _bind(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port), backlog=1024)
    except (OSError, OverflowError) as error:
        cause = "is in use" if getattr(error, "errno", 0) == errno.EADDRINUSE else f"cannot be used ({error})"
        raise StackError(f"Port {port} {cause}. Choose another with --port.") from None


def _migrate() -> None:
    django.setup()
    from django.core.management import call_command

    call_command("migrate", verbosity=0, skip_checks=True)
