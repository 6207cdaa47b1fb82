"""The data folder: one floor's embedded servers, secret key and logs."""

import fcntl
import hashlib
import json
import os
import re
import secrets
import tempfile
import time
from pathlib import Path

from fbms.common.errors import Explained

DEFAULT_FLOOR = Path(".data/floor")
DEFAULT_DEMO = Path(".data/demo")

_SAVED = ("DATABASE_URL", "REDIS_URL", "FBMS_EMBEDDED", "FBMS_SECRET_KEY", "FBMS_PRACTICE", "FBMS_LANES")
# A Unix socket's whole path has about 100 bytes, and this one also goes into URLs.
_PLAIN_SHORT_PATH = re.compile(r"[A-Za-z0-9_./-]{1,70}")
_LEFTOVER_SECONDS = 20


class StackError(Explained):
    """The floor cannot start. The message says why, and what to do."""


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.postgres = self.path / "postgres"
        self.valkey = self.path / "valkey"
        self.logs = self.path / "logs"
        self._environment = self.path / "environment.json"
        self._lock: int | None = None

    @property
    def exists(self) -> bool:
        return self._environment.exists()

    @property
    def last_started(self) -> float:
        return self._environment.stat().st_mtime

    def claim(self) -> bool:
        """False if another process has the folder. The claim ends with this process.

        Afterwards no child of an earlier owner runs, even if that owner was killed a moment ago.
        """
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            lock = os.open(self.path / "lock", os.O_CREAT | os.O_RDWR, 0o600)
        except OSError as error:
            raise StackError(f"Cannot use the data folder {self.path}: {error.strerror}.") from None
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
            return False
        self._lock = lock
        for private in (self.valkey, self.logs):
            private.mkdir(0o700, exist_ok=True)
        deadline = time.monotonic() + _LEFTOVER_SECONDS
        while running := [log for log in self.logs.glob("*.log") if _is_locked(log)]:
            if time.monotonic() > deadline:
                where = running[0].with_suffix(".pid")
                raise StackError(f"An earlier {where.stem} process still runs. Its id is in {where}.")
            time.sleep(0.05)
        return True

    def release(self) -> None:
        if self._lock is not None:
            if self._short_path != self.path:
                self._short_path.unlink(missing_ok=True)
            os.close(self._lock)
            self._lock = None

    def embedded_urls(self) -> dict[str, str]:
        short = self._short_path
        if short != self.path:
            short.parent.mkdir(0o700, exist_ok=True)
            if short.parent.lstat().st_uid != os.getuid():
                raise StackError(f"{short.parent} belongs to another user. Remove it, or set TMPDIR.")
            if not short.is_symlink():
                short.symlink_to(self.path)
        return {
            "DATABASE_URL": f"postgresql:///postgres?user=fbms&host={short}/postgres",
            "REDIS_URL": f"unix://{short}/valkey/socket",
        }

    def saved_environment(self) -> dict[str, str]:
        saved: dict[str, str] = json.loads(self._environment.read_text()) if self.exists else {}
        return saved

    def save_environment(self) -> None:
        """So that other commands can find the floor, and the next start has the same secret key."""
        environment = {name: os.environ[name] for name in _SAVED if name in os.environ}
        write_private(self._environment, json.dumps(environment, indent=2))

    def secret_key(self) -> str:
        return self.saved_environment().get("FBMS_SECRET_KEY") or secrets.token_urlsafe(50)

    @property
    def _short_path(self) -> Path:
        if _PLAIN_SHORT_PATH.fullmatch(str(self.path)):
            return self.path
        name = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        temporary = Path(tempfile.gettempdir())
        if not _PLAIN_SHORT_PATH.fullmatch(f"{temporary}/fbms-{os.getuid()}/{name}"):
            temporary = Path("/tmp")
        return temporary / f"fbms-{os.getuid()}" / name


def _is_locked(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def write_private(path: Path, text: str) -> None:
    """Whole or not at all, and never readable by others."""
    descriptor, new = tempfile.mkstemp(dir=path.parent)
    try:
        with open(descriptor, "w") as file:
            file.write(f"{text}\n")
        os.replace(new, path)
    finally:
        Path(new).unlink(missing_ok=True)
