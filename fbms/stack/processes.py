"""Child processes that are restarted when they die, and never outlive their parent."""

import ctypes
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from fbms.stack.folder import StackError, write_private
from fbms.stack.logs import rotate_if_large
from fbms.stack.stopping import pause

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_FIRST_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 15
_RAN_WELL_SECONDS = 10
_FULL_BYTES = 1 << 20
_START_SECONDS = 90
_STOP_SECONDS = 5


def say(text: str) -> None:
    """Unbuffered, and dropped if our output is on a full disk or has no reader."""
    with suppress(OSError):
        os.write(1, f"{text}\n".encode(errors="replace"))


@dataclass
class Child:
    name: str
    command: Sequence[str | Path]
    logs: Path
    stop_signal: signal.Signals = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    _process: subprocess.Popen[bytes] | None = None
    _started_at: float = 0
    _restart_at: float | None = None
    _pause: float = _FIRST_PAUSE_SECONDS
    _pid_written: bool = False

    @property
    def log(self) -> Path:
        return self.logs / f"{self.name}.log"

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """Call it from the main thread: the child is signalled when the thread that made it ends."""
        self._started_at, self._restart_at = time.monotonic(), None
        with self._open_log() as log:
            self._process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=self._die_with_parent,
                **self.options,
            )
        self._pid_written = False
        self._write_pid()

    def tend(self) -> None:
        """Restarts it when that is due. Nothing here fails for want of disk."""
        rotate_if_large(self.log)
        if self.running:
            self._write_pid()
        elif self._restart_at is None:
            self._plan_restart(f"ended ({self._process and self._process.returncode})")
        if self._restart_at is not None and time.monotonic() >= self._restart_at:
            try:
                self.start()
            except OSError as error:
                self._plan_restart(f"cannot be started ({error})")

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
            self._forget_pid()

    def failure(self) -> StackError:
        text = self.log.read_text(errors="replace") if self.log.exists() else ""
        last_lines = "\n".join(text.splitlines()[-12:])
        if shutil.disk_usage(self.logs).free < _FULL_BYTES:
            last_lines += f"\nThe disk that holds {self.logs.parent} is full. Make room, and start again."
        return StackError(f"The {self.name} process did not start. Its log, {self.log}, ends:\n{last_lines}")

    def _plan_restart(self, cause: str) -> None:
        """The pause counts from its last start, and doubles while it keeps ending soon."""
        now = time.monotonic()
        if now - self._started_at >= _RAN_WELL_SECONDS:
            self._pause = _FIRST_PAUSE_SECONDS
        self._restart_at = self._started_at + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
        wait = round(self._restart_at - now)
        say(f"The {self.name} process {cause}; restarting it{f' in {wait} s' if wait > 0 else ''}.")

    def _open_log(self) -> BinaryIO:
        try:
            log = self.log.open("ab")
        except OSError as error:
            say(f"The {self.name} process runs without its log, {self.log}: {error.strerror}.")
            return open(os.devnull, "ab")
        # The child and all its own children hold this until they end. See `DataFolder.claim`.
        fcntl.flock(log, fcntl.LOCK_SH)
        return log

    def _write_pid(self) -> None:
        if self._process and not self._pid_written:
            try:
                write_private(self.logs / f"{self.name}.pid", str(self._process.pid))
                self._pid_written = True
            except OSError:
                self._forget_pid()  # an old id may be another program's by now

    def _forget_pid(self) -> None:
        with suppress(OSError):
            (self.logs / f"{self.name}.pid").unlink()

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
                child.tend()
            pause()

    def _children(self) -> list[Child]:
        return [child for group in self._groups for child in group]
