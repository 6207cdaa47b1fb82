"""Installs a package from conda-forge into the user's cache, once."""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

from fbms.stack.account import open_to_others
from fbms.stack.folder import StackError

_ROOTS_CACHE = Path("/var/cache/fbms")
_WHOLE = "installed-by-fbms"


def programs_of(package: str) -> Path | None:
    """The folder of its programs, or None if they are not installed and nothing here can install them."""
    prefix = _cache() / package.replace("=", "-")
    if not (prefix / _WHOLE).exists():
        if not (installer := _installer()):
            return None
        try:
            _install_once(installer, package, prefix)
        except OSError as error:
            raise StackError(f"Cannot install {package} into {prefix}: {error.strerror}.") from None
    return prefix / "bin"


def _cache() -> Path:
    chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))
    if os.geteuid() != 0:
        return (chosen if chosen.is_absolute() else Path.home() / ".cache") / "fbms"
    # Root's home is closed to the servers' account, and a copy would still look there for its time zones.
    return chosen / "fbms" if chosen.is_absolute() and open_to_others(chosen.resolve()) else _ROOTS_CACHE


def _installer() -> str | None:
    # Where they are shell functions, these variables name the programs.
    names = ("micromamba", "mamba", "conda", os.environ.get("MAMBA_EXE"), os.environ.get("CONDA_EXE"))
    return next((found for name in names if name and (found := shutil.which(name))), None)


def _install_once(installer: str, package: str, prefix: Path) -> None:
    """In place, because the programs remember where they were put. A last mark says that it is whole."""
    for folder in reversed(prefix.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            folder.chmod(0o755)
    with prefix.with_name(f"{prefix.name}.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"Waiting for another fbms to install {package}.", file=sys.stderr, flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        if (prefix / _WHOLE).exists():
            return
        name = Path(installer).name
        print(f"Installing {package} from conda-forge into {prefix}, once, with {name}.", file=sys.stderr)
        if prefix.exists():
            shutil.rmtree(prefix)
        only_conda_forge = ("--override-channels", "--channel", "conda-forge")
        done = subprocess.run(
            [installer, "create", "--yes", "--quiet", "--prefix", prefix, *only_conda_forge, package],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            umask=0o022,
            pass_fds=[lock.fileno()],  # if we are killed, the next start still waits for the installer
        )
        if done.returncode:
            last_lines = "\n".join(done.stdout.strip().splitlines()[-8:])
            raise StackError(f"{name} could not install {package}:\n{last_lines}")
        (prefix / _WHOLE).touch()
