"""Runs a whole floor on this machine, until it is told to stop."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import django

from fbms.stack import entrance
from fbms.stack.entrance import Entrance
from fbms.stack.folder import DataFolder, StackError
from fbms.stack.processes import Child, ProcessGroup
from fbms.stack.servers import start_servers
from fbms.stack.stopping import note_stopping, stop_on_signals


@dataclass
class Floor:
    folder: DataFolder
    processes: ProcessGroup
    entrance: Entrance

    def child(self, name: str, *arguments: str, module: str = "fbms") -> Child:
        """It imports from where we do. Python and Celery would look in the user's current folder first."""
        options = {"cwd": self.folder.logs, "env": os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}}
        return Child(name, [sys.executable, "-m", module, *arguments], self.folder.logs, options=options)

    def start_matching(self) -> None:
        from fbms.trading.health import trading_faults

        self.processes.start(self.child("matching", "matching"))
        self.processes.wait_out(lambda: ", ".join(trading_faults()))

    def start_web(self) -> None:
        """With FIX, if that was asked for. Each inherits its port, so a restart refuses no connection."""
        edges = [web := self.child("web", "web", *self.entrance.web_arguments)]
        web.options["pass_fds"] = self.entrance.sockets
        if port := self.entrance.fix_socket:
            edges.append(
                fix := self.child("fix", "fix", f"--fd={port.fileno()}", *self.entrance.tls_arguments)
            )
            fix.options["pass_fds"] = [port.fileno()]
        self.processes.start(*edges)
        self.processes.wait_out(self._web_problem)

    def serve(self, *others: Child) -> None:
        from django.db import connection

        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]
        self.processes.start(self.child("jobs", "jobs"), self.child("beat", "beat"), *others)
        self.processes.keep_alive()

    def _web_problem(self) -> str:
        try:
            with closing(HTTPConnection(self.entrance.local_url.removeprefix("http://"), timeout=1)) as web:
                # The other parts may be well only once beat and the jobs have started.
                web.request("GET", "/healthz?only=trading")
                answer = web.getresponse()
                said = answer.read(200).decode(errors="replace")
                return "" if answer.status == 200 else f"/healthz answers {answer.status}: {said}"
        except (OSError, HTTPException) as error:
            return f"the web server does not answer ({error})"


def floor_arguments(command: str, description: str, default_data: Path) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"fbms {command}", description=description)
    parser.add_argument("--data", type=Path, default=default_data, metavar="DIR", help="default: %(default)s")
    entrance.add_arguments(parser)
    parser.add_argument("--fix-port", type=int, metavar="N", help="also take FIX there")
    return parser


@contextmanager
def open_floor(options: argparse.Namespace, practice: bool = False) -> Iterator[Floor]:
    """Starts the servers, sets Django up and migrates. A stop signal unwinds it all, and exits with 0."""
    stop_on_signals()
    folder, way_in = DataFolder(options.data), Entrance(options)
    with ExitStack() as cleanup:
        if not folder.claim():
            raise StackError(
                f"The data folder {folder.path} is in use by another fbms. Stop it, or use --data."
            )
        way_in.open(cleanup)
        saved = folder.saved_environment()
        if practice and saved and not saved.get("FBMS_PRACTICE"):
            raise StackError(
                f"The data folder {folder.path} holds a real floor. Give the demo another --data."
            )
        os.environ["FBMS_PRACTICE"] = "1" if practice else saved.get("FBMS_PRACTICE", "")
        os.environ.setdefault("FBMS_SECRET_KEY", folder.secret_key())
        processes = start_servers(folder, cleanup)
        folder.save_environment()
        cleanup.callback(note_stopping)
        _migrate()
        yield Floor(folder, processes, way_in)


def _migrate() -> None:
    django.setup()
    from django.core.management import call_command

    call_command("migrate", verbosity=0, skip_checks=True)
