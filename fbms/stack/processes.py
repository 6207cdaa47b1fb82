"""Child processes that are restarted when they die, and never outlive their parent."""

import ctypes
import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fbms.stack.folder import StackError, write_private
from fbms.stack.stopping import pause

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_RESTART_PAUSE_SECONDS = 0.5
_START_SECONDS = 90
_STOP_SECONDS = 5


@dataclass
class Child:
    name: str
    command: Sequence[str | Path]
    logs: Path
    stop_signal: signal.Signals = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    _process: subprocess.Popen[bytes] | None = None
    _started_at: float = 0

    @property
    def log(self) -> Path:
        return self.logs / f"{self.name}.log"

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """Call it from the main thread: the child is signalled when the thread that made it ends."""
        with self.log.open("ab") as log:
            # The child and all its own children hold this until they end. See `DataFolder.claim`.
            fcntl.flock(log, fcntl.LOCK_SH)
            self._process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=self._die_with_parent,
                **self.options,
            )
        self._started_at = time.monotonic()
        write_private(self.logs / f"{self.name}.pid", str(self._process.pid))

    def restart_if_dead(self) -> None:
        if (
            self._process
            and not self.running
            and time.monotonic() - self._started_at > _RESTART_PAUSE_SECONDS
        ):
            print(f"The {self.name} process ended ({self._process.returncode}); restarting it.", flush=True)
            self.start()

    def signal_stop(self) -> None:
        if self._process and self.running:
            self._process.send_signal(self.stop_signal)
            self._process.send_signal(signal.SIGCONT)

    def finish(self) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_SECONDS)
            if self.running:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()
            (self.logs / f"{self.name}.pid").unlink(missing_ok=True)

    def failure(self) -> StackError:
        last_lines = "\n".join(self.log.read_text(errors="replace").splitlines()[-12:])
        return StackError(f"The {self.name} process did not start. Its log, {self.log}, ends:\n{last_lines}")

    def _die_with_parent(self) -> None:
        if _prctl:
            _prctl(_PR_SET_PDEATHSIG, self.stop_signal)


class ProcessGroup:
    """Groups start in order, and stop in the reverse."""

    def __init__(self) -> None:
        self._groups: list[Sequence[Child]] = []

    def __enter__(self) -> "ProcessGroup":
        return self

    def __exit__(self, *_: object) -> None:
        while self._groups:
            group = self._groups.pop()
            for child in group:
                child.signal_stop()
            for child in group:
                child.finish()

    def start(self, *group: Child) -> None:
        self._groups.append(group)
        for child in group:
            child.start()

    def wait_out(self, problem: Callable[[], str]) -> None:
        """Wait until `problem` has nothing to say."""
        deadline = time.monotonic() + _START_SECONDS
        while found := problem():
            for child in self._children():
                if not child.running:
                    raise child.failure()
            if time.monotonic() > deadline:
                raise StackError(f"The floor did not start within {_START_SECONDS} s: {found}")
            pause()

    def keep_alive(self) -> None:
        while True:
            for child in self._children():
                child.restart_if_dead()
            pause()

    def _children(self) -> list[Child]:
        return [child for group in self._groups for child in group]
