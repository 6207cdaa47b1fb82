"""The first stop signal unwinds the program, which exits with 0. Later ones leave the unwinding alone."""

import signal
import time

_stopping = False


def stop_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _stop)


def note_stopping() -> None:
    global _stopping
    _stopping = True


def pause() -> None:
    """For waiting loops. Python drops what is raised in a finalizer or a fork hook, so raise it again."""
    if _stopping:
        raise SystemExit(0)
    time.sleep(0.05)


def _stop(*_: object) -> None:
    if not _stopping:
        note_stopping()
        raise SystemExit(0)
