import json
import re
import subprocess
import sys
import venv
import zipfile
from contextlib import chdir
from importlib.metadata import PathDistribution, distribution
from pathlib import Path

import httpx
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.client import Client
from tests.support.stack import RunningFloor

PROJECT = Path(__file__).parents[2]


def needs_of(package, extras=()):
    """The names of all that installing it would bring."""
    for need in map(Requirement, package.requires or ()):
        if not need.marker or any(need.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield canonicalize_name(need.name)
            yield from needs_of(distribution(need.name), need.extras)


def install_wheel(home):
    """In a new environment, with what it declares and none of the test tools. Gives those packages' names."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home], cwd=PROJECT, check=True
    )
    venv.create(home, symlinks=True)
    [wheel], [site] = home.glob("*.whl"), home.glob("lib/*/site-packages")
    zipfile.ZipFile(wheel).extractall(site)
    needs = set(needs_of(PathDistribution(next(site.glob("*.dist-info")))))
    for package in map(distribution, needs):
        for name in {file.parts[0] for file in package.files}:
            if not (site / name).exists():
                (site / name).symlink_to(package.locate_file(name))
    return needs


def test_the_wheel_runs_the_demo_from_any_folder_with_its_pages_and_styles(tmp_path):
    needs = install_wheel(tmp_path / "venv")
    python = [tmp_path / "venv" / "bin" / "python", "-P"]  # as the `fbms` script starts
    (tmp_path / "redis.py").write_text("raise SystemExit('a file of the user was imported')")
    with chdir(tmp_path), RunningFloor("demo", "data", "--quiet", python=python) as demo:
        page = httpx.get(f"{demo.url}/sign-in/", trust_env=False).text
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert {httpx.get(demo.url + asset, trust_env=False).status_code for asset in assets} == {200}
        token = json.loads(Path("data/logins.json").read_text())["broker"]["token"]
        assert Client(demo.url, token).rows("series")
    pinned = set(re.findall(r"(?m)^([\w-]+)==", (PROJECT / "requirements.txt").read_text()))
    assert needs - pinned <= {"async-timeout"}  # only before Python 3.11.3
