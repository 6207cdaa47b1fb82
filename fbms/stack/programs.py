"""Finds the servers' programs: the machine's own, then conda-forge's, then the optional extra's."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from fbms.stack import conda, extra, remedies
from fbms.stack.account import Account
from fbms.stack.folder import StackError
from fbms.stack.needs import Need

DEBIAN_POSTGRES = Path("/usr/lib/postgresql")


class Missing(StackError):
    def __init__(self, needs: Sequence[Need], passed_over: Sequence[str]) -> None:
        self.needs, self._passed_over = needs, passed_over

    def __str__(self) -> str:
        wanted = ", and ".join(map(str, self.needs))
        return "\n".join([f"This needs {wanted}.", *self._passed_over, remedies.advice(self.needs)])


def find(needs: Sequence[Need], account: Account, cleanup: ExitStack) -> dict[Need, Path]:
    """A program for each need, which the account can run. It may last only as long as `cleanup`."""
    found = {}
    passed_over: list[str] = []
    for need in needs:
        faults = {}
        for program in _candidates(need, account, cleanup):
            if not (fault := _fault(program, need, account)):
                found[need] = program
                break
            faults[program] = f"{program} {fault}."
        else:
            passed_over += faults.values()
    if missing := [need for need in needs if need not in found]:
        raise Missing(missing, passed_over)
    return found


def _candidates(need: Need, account: Account, cleanup: ExitStack) -> Iterator[Path]:
    """Lazily, so that nothing is installed or copied until what comes before it has failed."""
    for folder in _own_folders():
        yield from _programs_in(folder, need)
    try:
        yield from _programs_in(conda.programs_of(need.conda_package), need)
    except StackError as error:
        print(error, file=sys.stderr)
    yield from _programs_in(extra.programs_of(need, account, cleanup), need)


def _own_folders() -> list[Path]:
    on_path = [Path(folder) for folder in os.get_exec_path() if os.path.isabs(folder)]
    debian = sorted(DEBIAN_POSTGRES.glob("[1-9][0-9]/bin"), reverse=True)
    active = [Path(prefix) / "bin"] if (prefix := os.environ.get("CONDA_PREFIX")) else []
    return [*on_path, *debian, *active]


def _programs_in(folder: Path | None, need: Need) -> Iterator[Path]:
    for name in need.programs:
        if folder and os.path.isfile(folder / name):
            # A link leads to the program's fellows, unless it is to one that goes by its name, as Redis does.
            real = (folder / name).resolve()
            yield real if real.name == name else folder / name


def _fault(program: Path, need: Need, account: Account) -> str:
    if program.name == "postgres" and not program.with_name("initdb").exists():
        return "has no initdb beside it"
    try:
        said = subprocess.run(
            [program, "--version"], cwd="/", capture_output=True, text=True, timeout=30, **account.options
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        whom = f" by the servers' account, user {account.ids[0]}" if account.ids else ""
        return f"cannot be run{whom} ({getattr(error, 'strerror', 'it hangs')})"
    if not (version := re.search(r"(?:\(PostgreSQL\) | v=)(\d+)", said.stdout)):
        return f"does not tell its version ({said.stderr.strip() or said.stdout.strip()})"
    return "" if need.accepts(int(version[1])) else f"is version {version[1]}"
