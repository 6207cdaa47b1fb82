"""One demo, as it is installed from the wheel, and with its own TLS at another address."""

import json
import re
import ssl
import subprocess
import sys
import venv
import zipfile
from contextlib import chdir
from importlib.metadata import PathDistribution, distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.fix.client import Fix
from tests.stack.visitor import AnnouncedFloor, Visitor, check_signing_in
from tests.support.certificates import NAME, self_signed
from tests.support.client import Client
from tests.support.stack import eventually

PROJECT = Path(__file__).parents[2]
ADDRESS = "127.0.0.2"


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


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    needs, (certificate, key) = install_wheel(home / "venv"), self_signed(home)
    python = [home / "venv" / "bin" / "python", "-P"]  # as the `fbms` script starts
    (home / "redis.py").write_text("raise SystemExit('a file of the user was imported')")
    flags = ("--host", ADDRESS, "--tls-cert", certificate, "--tls-key", key, "--fix-port", 0)
    with chdir(home), AnnouncedFloor("demo", "data", *flags, python=python) as floor:
        floor.needs, floor.certificate = needs, certificate
        floor.logins = json.loads(Path("data/logins.json").read_text())
        yield floor
    assert floor.process.returncode == 0


@pytest.fixture
def visitor(demo):
    assert demo.url.startswith(f"https://{ADDRESS}:")
    return Visitor(demo.url.replace(ADDRESS, NAME), ADDRESS, demo.certificate)


def test_all_that_it_needs_is_pinned(demo):
    pinned = set(re.findall(r"(?m)^([\w-]+)==", (PROJECT / "requirements.txt").read_text()))
    assert demo.needs - pinned <= {"async-timeout"}  # only before Python 3.11.3


def test_it_has_its_pages_and_styles_and_signs_in_over_tls(demo, visitor):
    assets = re.findall(r'"(/static/[^"]+)"', visitor.request("GET", "/sign-in/").text)
    assert {visitor.request("GET", asset).status_code for asset in assets} == {200}
    check_signing_in(visitor, username="broker", password=demo.logins["broker"]["password"])


def test_each_fix_connection_logs_on_over_tls(demo):
    port = int(re.search(rf"FIX 4.2 over TLS at {ADDRESS}:(\d+)", demo.output)[1])
    secured = {"tls": ssl.create_default_context(cafile=demo.certificate), "host": ADDRESS}
    for name in ("fix", "fix2", "fix_client", "fix_drop"):
        client = Fix(port, demo.logins[name]["sender"], demo.logins[name]["password"], **secured)
        assert client.log_on()[35] == "A"
        client.close()


def test_its_simulator_trades_and_its_disk_is_watched(demo):
    supervisor = Client(demo.url, demo.logins["supervisor"]["token"])
    eventually(lambda: supervisor.rows("orders"), seconds=90)
    environment = Path(f"/proc/{demo.pid('matching')}/environ").read_text().split("\0")
    assert f"FBMS_DATA_DISK={demo.data.resolve()}" in environment
