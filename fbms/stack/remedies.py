"""The commands that would install what is missing."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec

from fbms.stack import extra
from fbms.stack.needs import Need


def advice(needs: Sequence[Need]) -> str:
    if all(map(debian_has, needs)):
        command = ["sudo"] * (os.geteuid() != 0) + debian_command(needs)
    elif all(map(extra.would_meet, needs)):
        command = extra_command(needs)
    else:
        return "Put that on the PATH; or micromamba, mamba or conda, with which fbms installs it."
    return f"Run this, and start again:\n  {shlex.join(command)}"


def debian_has(need: Need) -> bool:
    if not shutil.which("apt-cache"):
        return False
    command = ["apt-cache", "show", "--no-all-versions", need.debian_package]
    shown = subprocess.run(command, capture_output=True, text=True).stdout
    version = re.search(r"(?m)^Version: (?:\d+:)?(\d+)", shown)
    return version is not None and need.accepts(int(version[1]))


def debian_command(needs: Sequence[Need]) -> list[str]:
    return [
        "apt-get",
        "install",
        "--yes",
        "--no-install-recommends",
        *(need.debian_package for need in needs),
    ]


def extra_command(needs: Sequence[Need]) -> list[str]:
    packages = [need.extra_package for need in needs]
    if not find_spec("pip") and shutil.which("uv"):
        return ["uv", "pip", "install", "--python", sys.executable, *packages]
    return [sys.executable, "-m", "pip", "install", *packages]
