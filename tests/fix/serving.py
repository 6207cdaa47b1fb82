"""A FIX service beside a running floor, and connections to it for a pit's firms."""

import os
import socket
import subprocess
import sys
from itertools import count

from fbms.connections.models import Connection
from tests.fix.client import Fix


class Service:
    """It inherits its port, as under `fbms up`, so a client waits out a restart."""

    def __init__(self, log):
        self.log = log
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._made, self._clients = count(1), []

    def __enter__(self):
        command = [sys.executable, "-m", "fbms", "fix", f"--fd={self._listener.fileno()}"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                command, env=os.environ, pass_fds=[self._listener.fileno()], stderr=log
            )
        return self

    def __exit__(self, *_):
        self.hang_up()
        self.process.kill()
        self.process.wait()
        self._listener.close()

    def kill_and_restart(self):
        self.process.kill()
        self.process.wait()
        self.__enter__()

    def hang_up(self):
        while self._clients:
            self._clients.pop().close()

    def connect(self, member, kind="order_entry", log_on=True, **fields):
        """A new connection of this member's firm."""
        row = Connection(
            comp_id=f"{member.firm}-{next(self._made)}", firm=member.user.firm, kind=kind, **fields
        )
        password = row.draw_password()
        row.save()
        self._clients.append(client := Fix(self.port, row.comp_id, password))
        client.row = row
        if log_on:
            assert client.log_on()[35] == "A"
        return client
